package occupancy

import (
	"iter"
	"math"
	"slices"
)

// Correlated reports whether a solution of the joint program lets more than one
// agent's action depend on chance at some node. Agents that draw their own random
// numbers cannot follow it there.
func (p *Program) Correlated(s Solution) bool {
	joint := p.blocks[0].joint
	for arcs := range joint.byNode() {
		used := slices.DeleteFunc(slices.Clone(arcs), func(a arc) bool { return s[0].X[a.column] <= negligible })
		drawing := -1
		for _, a := range used {
			member, n := joint.departure(used[0], a)
			if n > 1 || n == 1 && drawing >= 0 && member != drawing {
				return true
			}
			drawing = max(drawing, member)
		}
	}
	return false
}

// Uncorrelated marks the columns to leave out of the joint program so that none
// of its solutions is correlated. Each node keeps the joint action that is worth
// most at a solution's prices multiplied by caution, and the ways in which one
// agent can depart from it: the agent that can do so most cheaply.
func (p *Program) Uncorrelated(s Solution, caution float64) (banned []bool) {
	b, prices := p.blocks[0], slices.Clone(s[0].Prices)
	for _, g := range b.goals {
		prices[g.row] *= caution
	}
	worth, _ := b.appraise(prices)
	banned = make([]bool, len(b.Cost))
	for arcs := range b.joint.byNode() {
		best := arcs[0]
		for _, a := range arcs {
			if worth[a.column] > worth[best.column] {
				best = a
			}
		}
		free, second := -1, math.Inf(-1)
		for _, a := range arcs {
			if member, n := b.joint.departure(best, a); n == 1 && worth[a.column] > second {
				free, second = member, worth[a.column]
			}
		}
		for _, a := range arcs {
			member, n := b.joint.departure(best, a)
			banned[a.column] = n > 1 || n == 1 && member != free
		}
	}
	return banned
}

// departure returns how many members act differently in two arcs, and the last
// of them or −1.
func (p *product) departure(a, b arc) (member, n int) {
	member = -1
	for k := range p.members {
		if p.actOf(a, k) != p.actOf(b, k) {
			member, n = k, n+1
		}
	}
	return member, n
}

// byNode yields the arcs of each node.
func (w *flow) byNode() iter.Seq[[]arc] {
	return func(yield func([]arc) bool) {
		for from, to := 0, 0; from < len(w.arcs); from = to {
			for to < len(w.arcs) && w.arcs[to].node == w.arcs[from].node {
				to++
			}
			if !yield(w.arcs[from:to]) {
				return
			}
		}
	}
}
