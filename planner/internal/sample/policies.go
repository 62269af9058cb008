package sample

import (
	"math/rand/v2"

	"muster/planner/mission"
	"muster/planner/policy"
)

// Policies returns random policies, which have two memories and now and then
// mix two actions. Nosy ones also look at a neighbour.
func Policies(m *mission.Mission, r *rand.Rand, nosy bool) (policies []*policy.Policy) {
	for i, a := range m.Agents {
		p, others := &policy.Policy{Observes: []int{i}}, 1
		if nosy && len(a.Neighbors) > 0 {
			p.Observes, others = append(p.Observes, a.Neighbors[0]), len(m.Agents[a.Neighbors[0]].Model.States)
		}
		for n := range 2 * len(a.Model.States) * others {
			state := n / 2 / others
			choices := a.Model.States[state].Choices
			order := r.Perm(len(choices))
			do := []policy.Chance{{Action: choices[order[0]].Action, P: 1}}
			if len(order) > 1 && r.IntN(3) == 0 {
				do = []policy.Chance{{Action: do[0].Action, P: 0.75}, {Action: choices[order[1]].Action, P: 0.25}}
			}
			see := []int{state, n / 2 % others}[:len(p.Observes)]
			p.Rules = append(p.Rules, policy.Rule{Step: policy.Any, Memory: n % 2, See: see, Decision: n})
			p.Decisions = append(p.Decisions, policy.Decision{Do: do, Next: r.IntN(3) - 1})
		}
		policies = append(policies, p)
	}
	return policies
}
