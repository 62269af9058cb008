package admm

import (
	"math"
	"slices"
)

// These were chosen by trial on the paper's three studies.
const (
	sweeps     = 10  // of the inner method, in each iteration
	relaxation = 1.6 // how far each sweep overshoots; it converges below 2

	// A column's give tends to (x + smallAmount) / (reduced cost/β + smallPrice).
	smallAmount, smallPrice = 5e-4, 0.02
	leastGive               = 1e-7

	firstReview = 6 // the iteration after which the gives are first revised
)

// quadratic is the program that an agent solves in each iteration:
//
//	maximise c·x − β/2 ‖B x − v‖²  subject to  A x = b, x ≥ 0.
//
// It uses Douglas-Rachford splitting, which alternates between x ≥ 0 alone and
// the rest alone, which is a linear system. Only v changes between iterations,
// so it carries on from where it was.
//
// Occupancies span many orders of magnitude, and with one step size for all, the
// method takes thousands of iterations to notice that it is cheating on the
// small ones. So each column has its own, its give, which is revised at ever
// longer intervals to suit the sizes that its amount and reduced cost have.
type quadratic struct {
	*system
	factors *cholesky // of C diag(give) Cᵀ, plus 1 on the diagonal for the rows of B
	beta    float64

	// By column. Where point is positive it is x; elsewhere x is 0, and it is the
	// reduced cost times give/β.
	point, give []float64
	gain        []float64 // c·give/β

	// By row.
	soft       []bool    // it is one of B
	target     []float64 // b or v
	multiplier []float64 // its price over β
	pull       []float64 // C p, for the next sweep

	iteration, review int
}

// newQuadratic starts at x = 0, with no prices.
func newQuadratic(p *Problem, s *system, beta float64) *quadratic {
	rows, columns := len(p.RHS), len(p.Cost)
	q := &quadratic{system: s, factors: newCholesky(s.pattern), beta: beta, review: firstReview,
		point: make([]float64, columns), give: slices.Repeat([]float64{1}, columns), gain: make([]float64, columns),
		soft: make([]bool, rows), target: make([]float64, rows), multiplier: make([]float64, rows), pull: make([]float64, rows)}
	for j, original := range s.order {
		q.gain[j] = p.Cost[original] / beta
		q.point[j] = min(q.gain[j], 0)
	}
	for row, rhs := range p.RHS {
		q.target[s.place[row]] = rhs
	}
	for _, l := range p.Links {
		for _, row := range l.Rows {
			q.soft[s.place[row]] = true
		}
	}
	q.prepare()
	return q
}

// prepare works out what the sweeps need, for the current gives.
func (q *quadratic) prepare() {
	q.factors.factorise(func(k int32, work []float64) {
		if q.addNormal(k, q.give, work); q.soft[k] || work[k] == 0 {
			work[k]++
		}
	})
	for row, terms := range q.byRow {
		q.pull[row] = 0
		for _, t := range terms {
			q.pull[row] += t.value * (math.Abs(q.point[t.column]) + q.gain[t.column])
		}
	}
}

// revise moves each give halfway, in ratio, to the one that suits it now. It
// keeps x and the prices as they are.
func (q *quadratic) revise() {
	for j, point := range q.point {
		suits := max((positive(point)+smallAmount)/(positive(-point)/q.give[j]+smallPrice), leastGive)
		change := math.Sqrt(suits / q.give[j])
		if q.give[j], q.gain[j] = q.give[j]*change, q.gain[j]*change; point < 0 {
			q.point[j] *= change
		}
	}
	q.prepare()
}

// improve does one iteration's work, and returns the last sweep's residuals.
func (q *quadratic) improve() (r Residuals) {
	if q.iteration++; q.iteration > q.review {
		q.review += firstReview + q.review/4
		q.revise()
	}
	for range sweeps {
		r = q.sweep()
	}
	return r
}

// sweep finds the x nearest to p = |point| + gain that meets the rows of A, with
// those of B as penalties, and moves point by how far that is from x ≥ 0:
//
//	x = p − diag(give) Cᵀλ,  where  factors·λ = C p − target.
func (q *quadratic) sweep() Residuals {
	lambda, pull := q.multiplier, q.pull
	for row, target := range q.target {
		lambda[row], pull[row] = pull[row]-target, 0
	}
	q.factors.solve(lambda)
	var gaps, moves float64
	for j, point := range q.point {
		rows, values := q.Column(j)
		charge := 0.0
		for k, row := range rows {
			charge += values[k] * lambda[row]
		}
		before := positive(point)
		gap := before - point + q.gain[j] - q.give[j]*charge
		point += relaxation * gap
		moved, p := positive(point)-before, math.Abs(point)+q.gain[j]
		for k, row := range rows {
			pull[row] += values[k] * p
		}
		q.point[j], gaps, moves = point, gaps+gap*gap, moves+moved*moved
	}
	return Residuals{gaps, q.beta * moves}
}

// positive is max(x, 0) without a branch.
func positive(x float64) float64 { return (x + math.Abs(x)) / 2 }

// aim sets v in one of the problem's rows.
func (q *quadratic) aim(row int32, v float64) { q.target[q.place[row]] = v }

// activity returns B x in one of the problem's rows.
func (q *quadratic) activity(row int32) float64 {
	return q.target[q.place[row]] + q.multiplier[q.place[row]]
}

func (q *quadratic) solution() Solution {
	s := Solution{X: make([]float64, len(q.point)), Prices: make([]float64, len(q.place))}
	for j, point := range q.point {
		s.X[q.order[j]] = positive(point)
	}
	for row, place := range q.place {
		s.Prices[row] = q.beta * q.multiplier[place]
	}
	return s
}
