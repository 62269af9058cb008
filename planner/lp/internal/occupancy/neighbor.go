package occupancy

import (
	"context"
	"slices"

	"muster/planner/lp/internal/linear"
)

// Neighbor designs the paper's program for neighbouring policies. Each agent's
// block is the product of its neighbourhood and its tasks' automata, and earns
// its own reward. Blocks whose neighbourhoods overlap agree at each step on the
// joint moves of the agents in both.
//
// A neighbour's transition can depend on agents outside the neighbourhood. The
// block may then pick any row of the neighbour's table that they could bring
// about. Moves include the row, so agreement with the neighbour's own block,
// which sees all of them, settles how often each is used.
func Neighbor(f *Fleet) *Design {
	products, groups, sizes := make([]*product, len(f.agents)), make([][]int, len(f.agents)), make([]Size, len(f.agents))
	for i := range f.agents {
		groups[i] = f.around(i, f.mission.Agents[i].Neighbors)
		products[i] = newProduct(f, groups[i], 1)
		sizes[i] = products[i].size(f.owned[i], Size{})
	}
	holders := holdersOf(groups, len(f.agents))
	return newDesign(f, sizes, func(ctx context.Context, b *block) error {
		p, overlaps := products[b.agent], overlapsOf(b.agent, groups, holders)
		values := make([]int, len(p.members))
		radices := make([]int, len(p.members))
		for k, agent := range p.members {
			radices[k] = len(f.agents[agent].acts) * f.agents[agent].mostRows()
		}
		p.share = func(entries []linear.Entry, step int, moves []move) []linear.Entry {
			for k, m := range moves {
				values[k] = m.row*len(f.agents[p.members[k]].acts) + m.act
			}
			for _, o := range overlaps {
				row := b.agree(o.with, 0, step, o.code(values, radices))
				entries = append(entries, linear.Entry{Row: row, Value: side(b.agent, o.with)})
			}
			return entries
		}
		return p.build(ctx, b, f.owned[b.agent])
	})
}

func (d *dynamics) mostRows() (most int) {
	for _, a := range d.acts {
		most = max(most, len(a.choice.Rows))
	}
	return most
}

// overlap is the agents that one group has in common with another, as places in
// the first, by ascending agent.
type overlap struct {
	with   int
	places []int
}

// code numbers the values that the common agents have, the same in both groups.
// If it overflows, unlike values may be agreed on as one, which only relaxes.
func (o overlap) code(values, radices []int) (code int64) {
	for _, k := range o.places {
		code = code*int64(radices[k]) + int64(values[k])
	}
	return code
}

// holdersOf returns, by agent, the groups that it is in.
func holdersOf(groups [][]int, agents int) [][]int {
	holders := make([][]int, agents)
	for g, group := range groups {
		for _, agent := range group {
			holders[agent] = append(holders[agent], g)
		}
	}
	return holders
}

func overlapsOf(g int, groups, holders [][]int) (overlaps []overlap) {
	index := numbering[int]{}
	for _, agent := range slices.Sorted(slices.Values(groups[g])) {
		for _, other := range holders[agent] {
			if other == g {
				continue
			}
			k, fresh := index.of(other)
			if fresh {
				overlaps = append(overlaps, overlap{with: other})
			}
			overlaps[k].places = append(overlaps[k].places, slices.Index(groups[g], agent))
		}
	}
	return overlaps
}
