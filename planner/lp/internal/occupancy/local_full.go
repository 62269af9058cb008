package occupancy

import (
	"context"
	"slices"

	"muster/planner/lp/internal/linear"
)

// LocalInFull designs the paper's program for local policies with nothing
// merged. Each check has a variable for each step, state of its automaton and
// joint state of its scope. These agree with each agent's own flow, and with
// the other checks on the joint states of the agents that both see.
func LocalInFull(f *Fleet) *Design {
	sizes, scopes, identity := f.ownFlowSizes(), make([][]int, len(f.checks)), make([][][]int, len(f.checks))
	states := map[*dynamics][]int{}
	for k, c := range f.checks {
		scopes[k] = c.Scope
		for _, agent := range c.Scope {
			d := f.agents[agent]
			if states[d] == nil {
				states[d] = upTo(len(d.model.States))
			}
			identity[k] = append(identity[k], states[d])
		}
		for step := 0; step <= f.mission.Horizon; step++ {
			n := float64(c.Automaton.States(step))
			for _, agent := range c.Scope {
				n *= float64(len(f.agents[agent].states[step]))
			}
			sizes[c.Agent] = sizes[c.Agent].plus(Size{n, n * float64(1+2*len(c.Scope))})
		}
	}
	holders := holdersOf(scopes, len(f.agents))
	return f.localDesign(sizes, identity, func(ctx context.Context, b *block, check int) error {
		// Agreement on one agent follows from agreement with its flow.
		overlaps := slices.DeleteFunc(overlapsOf(check, scopes, holders), func(o overlap) bool { return len(o.places) < 2 })
		return f.addFullTable(ctx, b, check, overlaps)
	})
}

func (f *Fleet) addFullTable(ctx context.Context, b *block, check int, overlaps []overlap) error {
	c, w := f.checks[check], newFlow(f, b, []int{check})
	radices := make([]int, len(c.Scope))
	for slot, agent := range c.Scope {
		radices[slot] = len(f.agents[agent].model.States)
	}
	var entries []linear.Entry
	return w.walk(func(int) error { return ctx.Err() }, func(from int, n node) {
		step := int(n.step)
		f.jointStates(c.Scope, step, func(states []int) {
			entries = entries[:0]
			for slot, agent := range c.Scope {
				entries = b.inClass(entries, agent, check, step, states[slot], 1)
			}
			for _, o := range overlaps {
				topic := (1+min(check, o.with))*len(f.checks) + max(check, o.with)
				row := b.agree(f.checks[o.with].Agent, topic, step, o.code(states, radices))
				entries = append(entries, linear.Entry{Row: row, Value: side(check, o.with)})
			}
			w.read(from, c.SlotLetter(states), entries)
		})
	})
}
