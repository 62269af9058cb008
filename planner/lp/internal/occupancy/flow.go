package occupancy

import (
	"slices"

	"muster/planner/logic"
	"muster/planner/lp/internal/linear"
)

// flow follows probability through the steps. Each node has a row, "what leaves
// equals what arrives", and each way of leaving a node is a column.
type flow struct {
	block    *block
	memories *memories
	goals    []int32 // by check, its row
	last     int

	nodes []node    // by ascending step
	index [][]int32 // of the next step: by memory and position, a node or 0
	arcs  []arc     // by ascending node
}

// node is a step, a memory and a position, which numbers the states followed.
type node struct {
	step, memory, position, row int32
	next                        int32 // in a product, the memory that follows
}

// arc is a column that leaves a node. What its label means is up to the builder.
type arc struct {
	node, column, label int32
}

// newFlow starts a flow at position 0, and requires the given checks of it.
func newFlow(f *Fleet, b *block, checks []int) *flow {
	w := &flow{block: b, memories: newMemories(f, checks), last: f.mission.Horizon}
	for _, check := range checks {
		w.goals = append(w.goals, b.require(f, check))
	}
	w.nodes = []node{{row: b.row(0, 1)}}
	return w
}

// walk calls leave on every node, in order of step, while leave adds more. It
// calls begin before the nodes of each step, and stops if that fails.
func (w *flow) walk(begin func(step int) error, leave func(index int, n node)) error {
	step := int32(-1)
	for k := 0; k < len(w.nodes); k++ {
		if w.nodes[k].step != step {
			step, w.index = w.nodes[k].step, nil
			if err := begin(int(step)); err != nil {
				return err
			}
		}
		before := len(w.arcs)
		if leave(k, w.nodes[k]); len(w.arcs) == before {
			w.block.deadEnds = append(w.block.deadEnds, w.nodes[k].row)
		}
	}
	w.block.nodes += len(w.nodes)
	w.index, w.memories.numbers = nil, nil
	return nil
}

// arrive appends the entry that sends probability p from a step to a node of
// the next, of which there are the given number of positions.
func (w *flow) arrive(entries []linear.Entry, step, memory, position, positions int, p float64) []linear.Entry {
	for len(w.index) <= memory {
		w.index = append(w.index, make([]int32, positions))
	}
	k := &w.index[memory][position]
	if *k == 0 {
		*k = int32(len(w.nodes))
		w.nodes = append(w.nodes, node{int32(step + 1), int32(memory), int32(position), w.block.row(step+1, 0), 0})
	}
	return append(entries, linear.Entry{Row: w.nodes[*k].row, Value: -p})
}

// finish appends the entries that credit the checks which the last step leaves
// accepted.
func (w *flow) finish(entries []linear.Entry, memory int) []linear.Entry {
	for k, q := range w.memories.tuples[w.last+1][memory] {
		if q == logic.Accepted {
			entries = append(entries, linear.Entry{Row: w.goals[k], Value: 1})
		}
	}
	return entries
}

// add adds a column that leaves a node and has the other given entries.
func (w *flow) add(from, label int, reward float64, entries []linear.Entry) {
	home := w.nodes[from].row
	column := w.block.column(home, reward, append(entries, linear.Entry{Row: home, Value: 1})...)
	w.arcs = append(w.arcs, arc{int32(from), column, int32(label)})
}

// failed reports whether some check is already broken at a node.
func (w *flow) failed(n node) bool {
	return slices.Contains(w.memories.tuples[n.step][n.memory], logic.Rejected)
}
