package chain

import (
	"math/rand/v2"

	"muster/planner/task"
)

// Walker follows a chain in 64 independent runs at once.
type Walker struct {
	chain    Chain
	at, next []task.Case // by node
}

// Reset puts every run at the start of a chain.
func (w *Walker) Reset(c Chain) {
	w.chain, w.at = c, append(w.at[:0], task.Case{Lanes: ^task.Lanes(0)})
}

// Step appends to cases the runs' states at a step, and then moves them on. It
// is called for each step in turn.
func (w *Walker) Step(step int, cases []task.Case, random *rand.PCG) []task.Case {
	w.next = w.next[:0]
	for _, c := range w.at {
		node := &w.chain[step][c.State]
		cases = task.AddCase(cases, node.State, c.Lanes)
		left, rest := c.Lanes, 1.0
		for k := 0; left != 0 && k < len(node.Arcs); k++ {
			arc, taken := node.Arcs[k], left
			if k < len(node.Arcs)-1 {
				taken = some(left, arc.P/rest, random)
			}
			if taken != 0 {
				w.next = task.AddCase(w.next, arc.To, taken)
			}
			left, rest = left&^taken, rest-arc.P
		}
	}
	w.at, w.next = w.next, w.at
	return cases
}

// some picks each of the lanes independently with probability p. It compares a
// uniform number per lane with p, one binary digit at a time, and each digit
// settles half the lanes that are left.
func some(lanes task.Lanes, p float64, random *rand.PCG) (picked task.Lanes) {
	if p >= 1 {
		return lanes
	}
	for lanes != 0 && p > 0 {
		digits := task.Lanes(random.Uint64())
		if p *= 2; p >= 1 {
			p--
			picked |= lanes &^ digits
			lanes &= digits
		} else {
			lanes &^= digits
		}
	}
	return picked
}
