package occupancy

import (
	"math"
	"slices"

	"muster/planner/lp/internal/linear"
	"muster/planner/policy"
)

// mostSights is the most joint states of the agents observed that a policy
// lists in order to cover every one.
const mostSights = 4096

// policies reads each earner's policy. It observes the members, remembers the
// automata's states, and draws its own part of the joint action.
func (p *product) policies(s linear.Solution) []*policy.Policy {
	r, all := p.reading(s), make([]*policy.Policy, p.earners)
	for k := range all {
		agent := p.members[k]
		actOf := func(a arc) int { return p.actOf(a, k) }
		switch {
		case len(p.members) == 1:
			all[k] = p.fleet.ownStatePolicy(agent, r, actOf, true)
		case p.block.switches != nil:
			all[k] = p.fleet.ownStatePolicy(agent, r, actOf, false)
		default:
			all[k] = p.rules(agent, r, actOf)
		}
	}
	return all
}

func (p *product) actOf(a arc, earner int) int { return int(p.acts[int(a.label)*p.earners+earner]) }

func (p *product) rules(agent int, r *reading, actOf func(arc) int) *policy.Policy {
	d, tallies := newDraft(p.members), make([]tally, len(p.nodes))
	for k, a := range p.arcs {
		r.count(&tallies[a.node], k, p.fleet.agents[agent].acts[actOf(a)].choice.Action)
	}
	for k, n := range p.nodes {
		if tallies[k] != nil {
			d.Rules = append(d.Rules, policy.Rule{Step: int(n.step), Memory: int(n.memory), See: p.statesAt(n),
				Decision: d.decision(tallies[k].chances(), int(n.next))})
		}
	}
	// A real robot can end up where the model never does.
	if sizes, few := p.fleet.sights(p.members, 16*mostSights); few {
		alone, own := p.fleet.selfish(agent)[min(1, p.last)], slices.Index(p.members, agent)
		tuples(sizes, func(states []int) {
			d.Rules = append(d.Rules, policy.Rule{Step: policy.Any, Memory: policy.Any, See: slices.Clone(states),
				Decision: d.decision(surely(alone[states[own]]), policy.Keep)})
		})
	}
	return d.Policy
}

// sights returns the agents' numbers of states, and whether their product is
// within a limit.
func (f *Fleet) sights(agents []int, limit float64) (sizes []int, few bool) {
	n := 1.0
	for _, agent := range agents {
		sizes = append(sizes, len(f.agents[agent].model.States))
		n *= float64(len(f.agents[agent].model.States))
	}
	return sizes, n <= limit
}

// ownStatePolicy reads a policy that observes its own agent only. It can
// remember only if the flow's memory follows from that agent's states.
func (f *Fleet) ownStatePolicy(agent int, r *reading, actOf func(arc) int, remember bool) *policy.Policy {
	own, d := f.agents[agent], newDraft([]int{agent})
	t := &policy.Table{Steps: f.mission.Horizon + 1, Memories: 1, States: len(own.model.States)}
	if remember {
		t.Memories = slices.Max(lengths(r.flow.memories.tuples))
	}
	tallies := make([]tally, t.Steps*t.Memories*t.States)
	next := make([]int, len(tallies))
	for k, a := range r.flow.arcs {
		n, act := r.flow.nodes[a.node], own.acts[actOf(a)]
		cell := int(n.step)*t.Memories*t.States + act.state
		if remember {
			cell += int(n.memory) * t.States
			next[cell] = int(n.next)
		}
		r.count(&tallies[cell], k, act.choice.Action)
	}
	alone := f.selfish(agent)
	for cell, tally := range tallies {
		do, after := surely(alone[cell/t.States/t.Memories][cell%t.States]), policy.Keep
		if tally != nil {
			if do = tally.chances(); t.Memories > 1 {
				after = next[cell]
			}
		}
		t.Cells = append(t.Cells, int32(d.decision(do, after)))
	}
	d.Table = t
	return d.Policy
}

// selfish returns, by step and state, the allowed action that earns an agent the
// most from there on if it ignores its tasks and no neighbour shows anything.
// It serves in states that a program knows nothing about.
func (f *Fleet) selfish(agent int) [][]int {
	d := f.agents[agent]
	actions := make([][]int, f.mission.Horizon+1)
	nothing, later := make([]int, len(d.model.Counted)), make([]float64, len(d.model.States))
	for step := f.mission.Horizon; step >= 0; step-- {
		now := slices.Repeat([]float64{math.Inf(-1)}, len(later))
		actions[step] = make([]int, len(later))
		for _, a := range d.acts {
			if !f.mission.Allowed(agent, step, a.state, a.choice) {
				continue
			}
			row := a.choice.Row(nothing)
			if row == nil {
				row = &a.choice.Rows[0]
			}
			worth := row.Reward
			for _, to := range row.To {
				worth += to.P * later[to.State]
			}
			if worth > now[a.state] {
				now[a.state], actions[step][a.state] = worth, a.choice.Action
			}
		}
		later = now
	}
	return actions
}
