package admm

import (
	"math"
	"slices"
)

const (
	sweeps     = 10
	stiffness  = 1.0
	relaxation = 1.6
)

// quadratic is the program that an agent solves in each iteration:
//
//	maximise c·x − β/2 ‖B x − v‖²  subject to  A x = b, x ≥ 0.
//
// It uses Douglas-Rachford splitting, which alternates between the program
// without x ≥ 0, a linear system whose matrix never changes, and x ≥ 0 alone.
// Only v changes between iterations, so it carries on from where it was.
type quadratic struct {
	*system
	rho    float64   // the weight of the distance between the two sides
	cost   []float64 // c
	target []float64 // by row: b or v

	point      []float64 // x where positive; elsewhere x is 0 and this is its reduced cost over rho
	multiplier []float64 // by row: its price over rho
	value      float64
}

func newQuadratic(p *Problem, s *system, beta float64) *quadratic {
	return &quadratic{system: s, rho: stiffness * beta, cost: p.Cost, target: slices.Clone(p.RHS),
		point: make([]float64, len(p.Cost)), multiplier: make([]float64, len(p.RHS))}
}

func (q *quadratic) improve() (r Residuals) {
	for range sweeps {
		r = q.sweep()
	}
	return r
}

// sweep finds the x nearest to p = |point| + c/ρ that meets the rows of A, with
// the rows of B as penalties. With C for both kinds, that is x = p − Cᵀλ where
// (C Cᵀ + ρ/β on the rows of B) λ = C p − target.
func (q *quadratic) sweep() (r Residuals) {
	lambda, perRho := q.multiplier, 1/q.rho
	for row, target := range q.target {
		lambda[row] = -target
	}
	for j, point := range q.point {
		p := math.Abs(point) + q.cost[j]*perRho
		rows, values := q.column(j)
		for k, row := range rows {
			lambda[row] += values[k] * p
		}
	}
	q.factors.solve(lambda)
	value := 0.0
	for j, point := range q.point {
		x := math.Abs(point) + q.cost[j]*perRho
		rows, values := q.column(j)
		for k, row := range rows {
			x -= values[k] * lambda[row]
		}
		gap := x - positive(point)
		q.point[j] = point + relaxation*gap
		moved := positive(q.point[j]) - positive(point)
		r.Primal, r.Dual, value = r.Primal+gap*gap, r.Dual+moved*moved, value+q.cost[j]*x
	}
	q.value, r.Dual = value, q.rho*r.Dual
	return r
}

// positive is max(x, 0) without a branch.
func positive(x float64) float64 { return (x + math.Abs(x)) / 2 }

// activity returns a row of B x.
func (q *quadratic) activity(row int32) float64 { return q.target[row] + stiffness*q.multiplier[row] }

func (q *quadratic) solution() Solution {
	s := Solution{X: make([]float64, len(q.point)), Prices: make([]float64, len(q.multiplier)), Value: q.value}
	for j, point := range q.point {
		s.X[j] = positive(point)
	}
	for row, lambda := range q.multiplier {
		s.Prices[row] = q.rho * lambda
	}
	return s
}
