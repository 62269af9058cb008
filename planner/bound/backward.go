package bound

import (
	"math"
	"slices"

	"muster/planner/logic"
	"muster/planner/mission"
)

// response is the controller's best answer to prices on the checks: the policy
// that maximises the expected reward plus the price of each check that holds.
// Tables are indexed by joint state times the layer's width plus progress.
type response struct {
	*joint
	values  []float64 // before step 1 is read
	goOn    [][]int32 // by step: the progress chosen after reading it
	chosen  [][]int32 // by step: the option chosen, over the next layer's progresses
	scratch [3][]float64

	known   [][]int32 // by step: 1 + the place in chances, or 0
	chances []float64
}

func newResponse(j *joint) *response {
	r := &response{joint: j}
	for step := range j.horizon + 2 {
		r.goOn = append(r.goOn, make([]int32, j.states*j.width(step)))
		r.known = append(r.known, make([]int32, j.states*j.width(step)))
		r.chosen = append(r.chosen, make([]int32, j.states*j.width(min(step+1, j.horizon+1))))
	}
	return r
}

func (j *joint) width(step int) int { return len(j.layers[step].tuples) }

func resize(values *[]float64, n int) []float64 {
	*values = slices.Grow((*values)[:0], n)[:n]
	return *values
}

// solve runs the backward pass. It returns false if stop ended it.
func (r *response) solve(prices []float64, stop func() bool) bool {
	end := r.layers[r.horizon+1].tuples
	resize(&r.values, r.states*len(end))
	for n := range r.values {
		r.values[n] = 0
		for k, q := range end[n%len(end)] {
			if q == logic.Accepted {
				r.values[n] += prices[k]
			}
		}
	}
	for step := r.horizon; step >= 1; step-- {
		if stop() {
			return false
		}
		r.backUp(step, r.averageOthers(r.width(step+1)))
	}
	for _, known := range r.known {
		clear(known)
	}
	r.chances = r.chances[:0]
	return true
}

// averageOthers takes the expectation of values over the outcome of each move
// of every member but the last, one member at a time. The result is indexed by
// their joint move, the last member's state and the progress.
func (r *response) averageOthers(width int) []float64 {
	from := resize(&r.scratch[0], len(r.values))
	copy(from, r.values)
	outer, inner := 1, r.states*width
	for k, m := range r.movers[:len(r.movers)-1] {
		inner /= len(m.States)
		to := resize(&r.scratch[(k+1)%2], outer*len(m.moves)*inner)
		for o := range outer {
			for n := range m.moves {
				average(to[(o*len(m.moves)+n)*inner:][:inner], from[o*len(m.States)*inner:], m.moves[n].To)
			}
		}
		from, outer = to, outer*len(m.moves)
	}
	return from
}

// average sets mean to the expectation of the rows, each as long as it is.
func average(mean, rows []float64, outcomes []mission.Outcome) {
	clear(mean)
	for _, to := range outcomes {
		for n, v := range rows[to.State*len(mean):][:len(mean)] {
			mean[n] += to.P * v
		}
	}
}

// backUp replaces values by those before a step is read.
func (r *response) backUp(step int, averaged []float64) {
	before, after := r.width(step), r.width(step+1)
	values, room := resize(&r.values, r.states*before), resize(&r.scratch[2], 2*after)
	best, mean := room[:after], room[after:]
	for s := range r.states {
		r.choose(r.options[s], averaged, best, mean, r.chosen[step][s*after:][:after])
		for q, next := range r.layers[step].next[r.sight[s]] {
			pick := next[0]
			for _, other := range next[1:] {
				if best[other] > best[pick] {
					pick = other
				}
			}
			values[s*before+q], r.goOn[step][s*before+q] = best[pick], pick
		}
	}
}

// choose finds the best option for each progress. Most of the time goes here.
func (r *response) choose(options []option, averaged, best, mean []float64, chosen []int32) {
	if len(options) == 0 {
		clear(best) // no policy may come here, so any value is valid
		return
	}
	width, last := len(best), r.movers[len(r.movers)-1]
	chosen = chosen[:width]
	for q := range best {
		best[q] = math.Inf(-1)
	}
	for n, o := range options {
		rows, to := averaged[int(o.others)*len(last.States)*width:], last.moves[o.last].To
		a, pa := rows[to[0].State*width:][:width], to[0].P
		b, pb := a, 0.0
		if len(to) == 2 {
			b, pb = rows[to[1].State*width:][:width], to[1].P
		} else if len(to) > 2 {
			average(mean, rows, to)
			a, pa = mean[:width], 1
		}
		for q := range best {
			if v := o.reward + pa*a[q] + pb*b[q]; v > best[q] {
				best[q], chosen[q] = v, int32(n)
			}
		}
	}
}

// open returns the value of the best first move of a case, and the chance that
// each check then holds.
func (r *response) open(c *startCase) (value float64, holds []float64) {
	holds = make([]float64, len(r.views))
	var best option
	for n, o := range c.options {
		v := o.reward
		r.outcomes(o, func(s int, p float64) { v += p * r.values[s*r.width(1)+int(c.progress)] })
		if n == 0 || v > value {
			value, best = v, o
		}
	}
	if len(c.options) > 0 && len(holds) > 0 {
		r.outcomes(best, func(s int, p float64) {
			at := r.follow(1, s, c.progress)
			for k := range holds {
				holds[k] += p * r.chances[at+k]
			}
		})
	}
	return value, holds
}

// follow returns where chances holds the probability of each check under the
// response, from a joint state and progress at a step.
func (r *response) follow(step, state int, progress int32) int {
	cell := state*r.width(step) + int(progress)
	if at := r.known[step][cell]; at > 0 {
		return int(at - 1)
	}
	at := len(r.chances)
	r.known[step][cell] = int32(at + 1)
	for _, q := range r.layers[step].tuples[progress] {
		if r.chances = append(r.chances, 0); step > r.horizon && q == logic.Accepted {
			r.chances[len(r.chances)-1] = 1
		}
	}
	if step > r.horizon || len(r.options[state]) == 0 {
		return at
	}
	next := r.goOn[step][cell]
	r.outcomes(r.options[state][r.chosen[step][state*r.width(step+1)+int(next)]], func(s int, p float64) {
		from := r.follow(step+1, s, next)
		for k := range r.views {
			r.chances[at+k] += p * r.chances[from+k]
		}
	})
	return at
}
