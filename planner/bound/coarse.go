package bound

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/task"
)

const (
	// Two agents with more than largeModel states each seldom fit in one group.
	largeModel = 30

	// mostBlocks is how many merged states still leave room to pair agents.
	// Past it, states of different reward are merged too.
	mostBlocks = 12
)

// worthCoarsening reports whether a mission is one that [coarsen] takes, and
// has a model too large for the groups.
func worthCoarsening(m *mission.Mission) bool {
	return !m.Coupled() && !m.Continued() &&
		slices.ContainsFunc(m.Agents, func(a mission.Agent) bool { return len(a.Model.States) > largeModel })
}

// coarsen relaxes a mission of independent agents so that its size does not
// depend on the map's. States that have the same reward and pass the same tests
// become one, which has the moves of them all, and conditions on distance go
// the task's way. A controller can imitate any run of the mission in the result,
// so its bounds and proofs hold for the mission. The checks keep their order.
func coarsen(m *mission.Mission, checks []*task.Check) (*mission.Mission, []*task.Check, error) {
	coarse := &mission.Mission{Horizon: m.Horizon, Edges: m.Edges, Agents: slices.Clone(m.Agents)}
	formulas := map[*logic.Formula]*logic.Formula{}
	var atoms []*logic.Formula
	for _, c := range checks {
		f := c.Task.Formula
		if formulas[f] == nil {
			formulas[f] = withoutDistance(f, true)
			f.Walk(func(g *logic.Formula) {
				same := func(a *logic.Formula) bool { return a.Name == g.Name && a.Test == g.Test }
				if (g.Op == logic.OpLabel || g.Op == logic.OpValue) && !slices.ContainsFunc(atoms, same) {
					atoms = append(atoms, g)
				}
			})
		}
		coarse.Tasks = append(coarse.Tasks, mission.Task{
			Name: c.Task.Name, Agents: []int{c.Agent}, Formula: formulas[f], Probability: c.Task.Probability,
		})
	}
	type merged struct {
		model   *mission.Model
		blockOf []int
	}
	models := map[*mission.Model]merged{}
	for i := range coarse.Agents {
		a := &coarse.Agents[i]
		to, ok := models[a.Model]
		if !ok {
			if to.blockOf = blocks(a.Model, atoms, true); slices.Max(to.blockOf) >= mostBlocks {
				to.blockOf = blocks(a.Model, atoms, false)
			}
			to.model = merge(a.Model, to.blockOf)
			models[a.Model] = to
		}
		a.Model, a.Start = to.model, to.blockOf[a.Start]
	}
	coarseChecks, err := task.Compile(coarse)
	return coarse, coarseChecks, err
}

// withoutDistance returns a formula with no condition on distance and the same
// horizon. If weaker it holds wherever f does, and otherwise only where f does.
func withoutDistance(f *logic.Formula, weaker bool) *logic.Formula {
	if f == nil {
		return nil
	}
	g := *f
	g.Left = withoutDistance(f.Left, weaker != (f.Op == logic.OpNot || f.Op == logic.OpImplies))
	g.Right = withoutDistance(f.Right, weaker)
	if !slices.ContainsFunc(f.Hops, logic.Test.Spatial) {
		return &g
	}
	g.Hops = slices.Clone(f.Hops)
	for k, hop := range g.Hops {
		if hop.Spatial() {
			g.Hops[k] = logic.Test{}
		}
	}
	if weaker {
		return &g
	}
	return &logic.Formula{Op: logic.OpAnd, Left: &logic.Formula{Op: logic.OpFalse}, Right: &g}
}

// blocks numbers a model's states, in order of first appearance, by the atoms
// that hold in them and perhaps by their best reward.
func blocks(model *mission.Model, atoms []*logic.Formula, byReward bool) (blockOf []int) {
	numbers := map[string]int{}
	for _, s := range model.States {
		var key []byte
		for _, atom := range atoms {
			key = fmt.Append(key, s.Satisfies(atom))
		}
		if byReward {
			best := math.Inf(-1)
			for _, c := range s.Choices {
				best = max(best, c.Rows[0].Reward)
			}
			key = fmt.Append(key, best)
		}
		if _, ok := numbers[string(key)]; !ok {
			numbers[string(key)] = len(numbers)
		}
		blockOf = append(blockOf, numbers[string(key)])
	}
	return blockOf
}

// merge returns the model whose states are the blocks. Of the moves that lead
// from a block to the same blocks, it keeps the one that pays most.
func merge(model *mission.Model, blockOf []int) *mission.Model {
	merged := &mission.Model{Actions: []string{""}} // nothing counts or commits to an action here
	for state, s := range model.States {
		if blockOf[state] == len(merged.States) {
			merged.States = append(merged.States, mission.State{Labels: s.Labels, Values: s.Values, Area: -1})
		}
		block := &merged.States[blockOf[state]]
		for _, c := range s.Choices {
			if c.Barred {
				continue
			}
			row := mission.Row{To: lump(c.Rows[0].To, blockOf), Reward: c.Rows[0].Reward}
			k := slices.IndexFunc(block.Choices, func(c mission.Choice) bool { return slices.Equal(c.Rows[0].To, row.To) })
			if k < 0 {
				block.Choices = append(block.Choices, mission.Choice{Rows: []mission.Row{row}})
			} else if kept := &block.Choices[k].Rows[0]; row.Reward > kept.Reward {
				kept.Reward = row.Reward
			}
		}
	}
	return merged
}

// lump returns a distribution over states as one over blocks, in their order.
func lump(to []mission.Outcome, blockOf []int) (lumped []mission.Outcome) {
	chances := map[int]float64{}
	for _, o := range to {
		chances[blockOf[o.State]] += o.P
	}
	for _, block := range slices.Sorted(maps.Keys(chances)) {
		lumped = append(lumped, mission.Outcome{State: block, P: chances[block]})
	}
	return lumped
}
