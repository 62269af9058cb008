package bound

import (
	"context"
	"math"
	"slices"

	"muster/planner/mission"
	"muster/planner/task"
)

// Refute spends up to about two seconds more than [Upper] on proofs that some
// checks are impossible, and is meant for those that a plan falls short of.
// Indices in the result are into checks. When ctx ends it returns the proofs
// found so far.
func Refute(ctx context.Context, m *mission.Mission, checks []*task.Check) Result {
	const effort = 10
	work := effort * (groupWork + groupWorkAgent*float64(len(m.Agents)))
	p := newProblem(m, checks)
	open := slices.DeleteFunc(slices.Concat(p.anchored...), func(k int) bool {
		return ctx.Err() == nil && p.refuteByReach(k)
	})
	p.solve(ctx, p.surround(open, work), work)

	// A check that is impossible alone would hide the conflicts among the rest.
	alone := p.result(0).Impossible
	for i := range p.anchored {
		p.anchored[i] = slices.DeleteFunc(p.anchored[i], func(k int) bool { return alone[k] })
	}
	total := 0.0
	for _, g := range p.solveGroups(ctx, work) {
		total += g.bound
	}
	return p.result(total)
}

// refuteByReach records and reports that a check holds on no sequence of the
// states that its agents can reach at each step.
func (p *problem) refuteByReach(k int) bool {
	mk := p.newMarket(&component{agents: p.checks[k].Scope, checks: []int{k}}, false)
	if len(mk.buyers) == 0 || !math.IsInf(mk.buyers[0].buy(mk.prices, mk.slope), 1) {
		return false
	}
	p.conflicts = append(p.conflicts, []int{k})
	return true
}

// surround gives each check a group of its own, with as many as the work
// allows of the agents that it depends on. The groups overlap, so their
// bounds do not add up; only their proofs count.
func (p *problem) surround(checks []int, work float64) []*group {
	const passes = 3 // no price, the highest price, and one to spare
	return p.fit(work/passes, func(limit float64) (groups []*group) {
		for _, k := range checks {
			if g := p.grow(k, limit); len(g.members) > 0 {
				groups = append(groups, g)
			}
		}
		return groups
	})
}

func (p *problem) grow(check int, limit float64) *group {
	g := &group{checks: []int{check}}
	for queue := p.links(nil, g.checks); len(queue) > 0; queue = queue[1:] {
		if slices.Contains(g.members, queue[0]) {
			continue
		}
		if g.members = append(g.members, queue[0]); p.passWork(g) > limit {
			g.members = g.members[:len(g.members)-1]
			break
		}
		queue = append(queue, p.links(queue[:1], nil)...)
	}
	return g
}
