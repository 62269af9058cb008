package occupancy

import (
	"slices"

	"muster/planner/lp/internal/linear"
	"muster/planner/policy"
)

// situation is what a star's policy tells apart at a step.
type situation struct{ state, visible int }

// policies reads the agent's policy. It observes the members if their joint
// states are few enough to list, and has no memory, which would multiply the
// rules by the automata's states.
func (s *star) policies(solution linear.Solution) []*policy.Policy {
	r, own := s.reading(solution), s.fleet.agents[s.agent()]
	sizes, few := s.fleet.sights(s.members, mostSights)
	if !few || s.block.switches != nil {
		actOf := func(a arc) int { return s.labels[a.label].act }
		return []*policy.Policy{s.fleet.ownStatePolicy(s.agent(), r, actOf, false)}
	}
	tallies := map[situation][]tally{} // by step
	for k, a := range s.arcs {
		l := s.labels[a.label]
		at := situation{own.acts[l.act].state, s.views[l.view].visible}
		if tallies[at] == nil {
			tallies[at] = make([]tally, s.last+1)
		}
		r.count(&tallies[at][s.nodes[a.node].step], k, own.acts[l.act].choice.Action)
	}
	d, alone := newDraft(s.members), s.fleet.selfish(s.agent())[min(1, s.last)]
	rules := map[situation][]policy.Rule{}
	tuples(sizes, func(states []int) {
		at := situation{states[0], s.views[s.viewOf(states)].visible}
		if rules[at] == nil {
			rules[at] = d.schedule(tallies[at], alone[at.state])
		}
		see := slices.Clone(states)
		for _, rule := range rules[at] {
			rule.See = see
			d.Rules = append(d.Rules, rule)
		}
	})
	return []*policy.Policy{d.Policy}
}

// viewOf returns a view that the members' states can give.
func (s *star) viewOf(states []int) int {
	t := s.table
	for k, member := range s.members {
		t = t.given(s.classOf[k][s.fleet.agents[member].first[states[k]]])
	}
	return int(t.cells[0])
}

// schedule returns the rules for one situation, given its tally at each step:
// the exceptions, and then the commonest decision for any step. Step 0 has no
// say in that, because it may be committed to a move that is otherwise barred.
func (d draft) schedule(tallies []tally, otherwise int) (rules []policy.Rule) {
	usual, votes := -1, map[int]int{}
	for step, t := range tallies {
		if t == nil {
			continue
		}
		decision := d.decision(t.chances(), policy.Keep)
		rules = append(rules, policy.Rule{Step: step, Memory: policy.Any, Decision: decision})
		if step > 0 {
			if votes[decision]++; votes[decision] > votes[usual] {
				usual = decision
			}
		}
	}
	if usual < 0 {
		usual = d.decision(surely(otherwise), policy.Keep)
	}
	rules = slices.DeleteFunc(rules, func(r policy.Rule) bool { return r.Decision == usual })
	return append(rules, policy.Rule{Step: policy.Any, Memory: policy.Any, Decision: usual})
}
