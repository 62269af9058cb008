package local

import (
	"cmp"
	"math"
	"slices"

	"muster/planner/internal/chain"
	"muster/planner/internal/index"
	"muster/planner/internal/parallel"
	"muster/planner/policy"
)

// policies turns each agent's behaviour into a table. Agents that behave alike share one.
func (p *problem) policies(behaviours []*behaviour) []*policy.Policy {
	var distinct index.Index
	var firsts []int
	tableOf := make([]int32, len(behaviours))
	for i, b := range behaviours {
		var fresh bool
		if tableOf[i], fresh = distinct.Number(b.id); fresh {
			firsts = append(firsts, i)
		}
	}
	tables := make([]*tabulator, len(firsts))
	parallel.For(len(firsts), func(_, n int) { tables[n] = p.tabulate(firsts[n], behaviours[firsts[n]]) })
	policies := make([]*policy.Policy, len(behaviours))
	for i, n := range tableOf {
		policies[i] = &policy.Policy{Observes: []int{i}, Decisions: tables[n].decisions, Table: tables[n].table}
	}
	return policies
}

// tabulator writes a behaviour as a table over step, memory and state.
type tabulator struct {
	*behaviour
	occupancy [][]float64
	table     *policy.Table
	decisions []policy.Decision
	known     index.Index

	// A memory says which node each state stands for. memories[step][memory]
	// maps states to nodes, and after[step][node] is the memory that a node leaves.
	memories [][]map[int]int
	after    [][]int
}

func (p *problem) tabulate(agent int, b *behaviour) *tabulator {
	t := &tabulator{behaviour: b, occupancy: b.chain.Occupancy()}
	t.table = &policy.Table{Steps: len(b.chain), Memories: t.assignMemories(), States: len(p.Agents[agent].Model.States)}
	t.table.Cells = make([]int32, t.table.Steps*t.table.Memories*t.table.States)

	// A real robot can end up where the model never puts it. From there it
	// heads for where the plan is likely to be: closeness is the expected
	// overlap with the plan from a state and step on.
	closeness, later := make([]float64, t.table.States), make([]float64, t.table.States)
	for step := len(b.chain) - 1; step >= 0; step-- {
		closeness, later = later, closeness
		likeliest := t.byLikelihood(step)
		for state, moves := range p.movesAt(agent, step) {
			var action int
			action, closeness[state] = rejoin(moves, later)
			if n := slices.IndexFunc(likeliest, func(n int) bool { return b.chain[step][n].State == state }); n >= 0 {
				t.fillState(step, state, t.decision(b.do[step][likeliest[n]], t.after[step][likeliest[n]]))
			} else {
				t.fillState(step, state, t.decision([]policy.Chance{{Action: action, P: 1}}, t.after[step][likeliest[0]]))
			}
		}
		for n, node := range b.chain[step] {
			closeness[node.State] += t.occupancy[step][n]
		}
		for memory, nodes := range t.memories[step] {
			for _, n := range likeliest {
				if at, ok := nodes[b.chain[step][n].State]; ok && at == n {
					*t.cell(step, memory, b.chain[step][n].State) = t.decision(b.do[step][n], t.after[step][n])
				}
			}
		}
	}
	return t
}

// rejoin returns the move that leads to the most closeness, and how much.
func rejoin(moves []move, later []float64) (action int, best float64) {
	best = math.Inf(-1)
	for _, m := range moves {
		if value := m.worth(later); value > best+tie {
			action, best = m.action, value
		}
	}
	return action, best
}

func (t *tabulator) cell(step, memory, state int) *int32 {
	return &t.table.Cells[(step*t.table.Memories+memory)*t.table.States+state]
}

func (t *tabulator) fillState(step, state int, decision int32) {
	for memory := range t.table.Memories {
		*t.cell(step, memory, state) = decision
	}
}

func (t *tabulator) byLikelihood(step int) []int {
	nodes := upTo(len(t.chain[step]))
	slices.SortStableFunc(nodes, func(a, b int) int { return cmp.Compare(t.occupancy[step][b], t.occupancy[step][a]) })
	return nodes
}

// assignMemories lets nodes leave the same memory unless they disagree on what
// some next state stands for. It returns how many memories any step needs.
func (t *tabulator) assignMemories() (most int) {
	t.memories = [][]map[int]int{{{t.chain[0][0].State: 0}}}
	for step, layer := range t.chain {
		var memories []map[int]int
		after := make([]int, len(layer))
		for _, n := range t.byLikelihood(step) {
			arcs := layer[n].Arcs
			after[n] = slices.IndexFunc(memories, func(nodes map[int]int) bool {
				return !slices.ContainsFunc(arcs, func(arc chain.Arc) bool {
					at, ok := nodes[t.chain[step+1][arc.To].State]
					return ok && at != arc.To
				})
			})
			if after[n] < 0 {
				after[n], memories = len(memories), append(memories, map[int]int{})
			}
			for _, arc := range arcs {
				memories[after[n]][t.chain[step+1][arc.To].State] = arc.To
			}
		}
		t.memories, t.after, most = append(t.memories, memories), append(t.after, after), max(most, len(memories))
	}
	return most
}

func (t *tabulator) decision(do []policy.Chance, next int) int32 {
	hash := uint64(next)
	for _, c := range do {
		hash = index.Mix(index.Mix(hash, uint64(c.Action)<<32), math.Float64bits(c.P))
	}
	n, fresh := t.known.Number(hash)
	if fresh {
		t.decisions = append(t.decisions, policy.Decision{Do: do, Next: next})
	}
	return n
}
