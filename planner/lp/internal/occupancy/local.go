package occupancy

import (
	"context"

	"muster/planner/logic"
	"muster/planner/lp/internal/linear"
	"muster/planner/task"
)

// Local designs the program for local policies, reduced. Each agent has its own
// flow. Each check has a table per step of the classes that the agents in its
// scope are in, which agrees with each of their flows, and delivers letters to
// the flow of its automaton.
//
// Merging states into classes and drawing the table as a diagram leave the
// optimum as it is. Unlike in [LocalInFull], tables are not compared with each
// other, which can only raise it.
func Local(f *Fleet) *Design {
	if cells, ok := f.letterCells(); !ok {
		return newDesign(f, []Size{cells}, nil)
	}
	tables, shapes := make([]*letterTable, len(f.checks)), map[int]*letterTable{}
	sizes, classOf := f.ownFlowSizes(), make([][][]int, len(f.checks))
	for k, c := range f.checks {
		if shapes[c.Shape] == nil {
			shapes[c.Shape] = newLetterTable(c, f.alphabet(k))
		}
		tables[k], classOf[k] = shapes[c.Shape], shapes[c.Shape].classOf
		sizes[c.Agent] = sizes[c.Agent].plus(tables[k].size)
	}
	d := f.localDesign(sizes, classOf, func(ctx context.Context, b *block, check int) error {
		return tables[check].add(ctx, f, b, check)
	})
	d.Reduced = true
	return d
}

// localDesign gives each agent its own flow, and the tables of its checks.
// classOf is by check, slot and state.
func (f *Fleet) localDesign(sizes []Size, classOf [][][]int, addTable func(context.Context, *block, int) error) *Design {
	type watcher struct{ check, slot int }
	watchers := make([][]watcher, len(f.agents))
	for k, c := range f.checks {
		for slot, agent := range c.Scope {
			watchers[agent] = append(watchers[agent], watcher{k, slot})
		}
	}
	return newDesign(f, sizes, func(ctx context.Context, b *block) error {
		own := newProduct(f, []int{b.agent}, 1)
		own.share = func(entries []linear.Entry, step int, moves []move) []linear.Entry {
			state := f.agents[b.agent].acts[moves[0].act].state
			for _, w := range watchers[b.agent] {
				entries = b.inClass(entries, f.checks[w.check].Agent, w.check, step, classOf[w.check][w.slot][state], -1)
			}
			return entries
		}
		err := own.build(ctx, b, nil)
		for _, check := range f.owned[b.agent] {
			if err == nil {
				err = addTable(ctx, b, check)
			}
		}
		return err
	})
}

// inClass appends the entry by which b agrees with a peer on a class. Class 0
// needs no row: both distributions sum to 1.
func (b *block) inClass(entries []linear.Entry, peer, topic, step, class int, sign float64) []linear.Entry {
	if class == 0 {
		return entries
	}
	return append(entries, linear.Entry{Row: b.agree(peer, topic, step, int64(class)), Value: sign})
}

func (f *Fleet) ownFlowSizes() []Size {
	sizes, known := make([]Size, len(f.agents)), map[*dynamics]Size{}
	for i, d := range f.agents {
		if _, ok := known[d]; !ok {
			known[d] = newProduct(f, []int{i}, 1).size(nil, Size{})
		}
		sizes[i] = known[d]
	}
	return sizes
}

// mostCells is how many cells of tables may be worked out in order to learn a
// program's size, in well under a second.
const mostCells = 2e6

// letterCells returns the size of the checks' tables with a variable for each
// cell, and whether they are few enough to be turned into diagrams.
func (f *Fleet) letterCells() (size Size, few bool) {
	distinct, seen := 0.0, map[int]bool{}
	for _, c := range f.checks {
		cells := 1.0
		for slot := range c.Scope {
			cells *= float64(len(c.Representatives(slot)))
		}
		size = size.plus(Size{cells, cells * float64(1+len(c.Scope))}.times(float64(f.mission.Horizon + 1)))
		if !seen[c.Shape] {
			seen[c.Shape], distinct = true, distinct+cells
		}
	}
	return size, distinct <= mostCells
}

// letterTable gives a check's letter from the classes of its scope.
type letterTable struct {
	classOf [][]int // by slot and state
	diagram *diagram
	letters []logic.Letter // by view
	size    Size
}

func newLetterTable(c *task.Check, a *alphabet) *letterTable {
	t := &letterTable{}
	sizes, states, views := make([]int, len(c.Scope)), make([]int, len(c.Scope)), numbering[logic.Letter]{}
	for slot := range c.Scope {
		_, sizes[slot] = c.Classes(slot)
	}
	cells := tabulate(sizes, func(classes []int) int {
		for slot, class := range classes {
			states[slot] = c.Representatives(slot)[class]
		}
		letter := a.plain(c.SlotLetter(states))
		view, fresh := views.of(letter)
		if fresh {
			t.letters = append(t.letters, letter)
		}
		return view
	})
	for slot := range c.Scope {
		classOf, _ := c.Classes(slot)
		t.classOf = append(t.classOf, cells.merge(slot, classOf))
	}
	t.diagram = cells.diagram()
	branches, _ := t.diagram.size()
	for step := 0; step <= c.Automaton.Last(); step++ {
		t.size = t.size.plus(branches).plus(Size{1, 3}.times(float64(len(t.letters) * c.Automaton.States(step))))
	}
	return t
}

func (t *letterTable) add(ctx context.Context, f *Fleet, b *block, check int) error {
	scope, w := f.checks[check].Scope, newFlow(f, b, []int{check})
	var outlets []outlet
	return w.walk(func(step int) error {
		possible := make([][]bool, len(scope))
		for slot, agent := range scope {
			possible[slot] = classesAmong(f.agents[agent].states[step], t.classOf[slot])
		}
		outlets = t.diagram.add(b, b.newRoot(), step, possible, func(entries []linear.Entry, slot, class int) []linear.Entry {
			return b.inClass(entries, scope[slot], check, step, class, 1)
		})
		return ctx.Err()
	}, func(from int, _ node) {
		for _, o := range outlets {
			w.read(from, t.letters[o.view], []linear.Entry{{Row: o.row, Value: 1}})
		}
	})
}

// read adds a column in which the flow of one automaton reads a letter.
func (w *flow) read(from int, letter logic.Letter, entries []linear.Entry) {
	n := w.nodes[from]
	next := w.memories.next(int(n.step), int(n.memory), []logic.Letter{letter})
	if int(n.step) == w.last {
		entries = w.finish(entries, next)
	} else {
		entries = w.arrive(entries, int(n.step), next, 0, 1, 1)
	}
	w.add(from, 0, 0, entries)
}
