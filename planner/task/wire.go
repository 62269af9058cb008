package task

import (
	"fmt"
	"maps"
	"slices"

	"muster/planner/logic"
)

// One task at one agent may see at most MaxScope agents, and make at most
// maxTests tests of labels and edges at each step.
const (
	MaxScope = 256
	maxTests = 1 << 17
)

// The gates that every circuit starts with.
const (
	never  = 0
	always = 1
)

// wirer builds a circuit whose gates name agents rather than slots. It folds
// constants as it goes, so that agents that cannot matter stay out of scope.
type wirer struct {
	tables   *tables
	gates    []gate
	formulas map[formulaAt]int
	edges    map[edgeAt]int
	tests    int
}

type formulaAt struct {
	formula *logic.Formula
	agent   int
}

type edgeAt struct {
	condition logic.Test
	a, b      int
}

// wire returns the circuit of some propositions, and the agents in its slots.
func wire(t *tables, agent int, propositions []logic.Proposition) (*circuit, []int, error) {
	w := wirer{t, []gate{never: {need: 1}, always: {}}, map[formulaAt]int{}, map[edgeAt]int{}, 0}
	outputs := make([]int, len(propositions))
	for k, p := range propositions {
		if p.Formula != nil {
			outputs[k] = w.formula(p.Formula, p.Agent)
		} else {
			outputs[k] = w.reach(p.Hops, p.Agent)[p.Target]
		}
	}
	if w.tests > maxTests {
		return nil, nil, fmt.Errorf("%w: it makes more than %d tests at each step; use fewer hops", logic.ErrTooLarge, maxTests)
	}
	c, scope := w.finish(agent, outputs)
	if len(scope) > MaxScope {
		return nil, nil, fmt.Errorf("%w: it looks at %d agents, and the limit is %d", logic.ErrTooLarge, len(scope), MaxScope)
	}
	return c, scope, nil
}

func (w *wirer) add(g gate, value truth) int {
	switch w.tests++; {
	case value == yes:
		return always
	case value == no || w.tests > maxTests:
		return never
	}
	w.gates = append(w.gates, g)
	return len(w.gates) - 1
}

func (w *wirer) atLeast(need int, inputs ...int) int {
	open := make([]int, 0, len(inputs))
	for _, input := range inputs {
		if input == always {
			need--
		} else if input != never {
			open = append(open, input)
		}
	}
	switch {
	case need <= 0:
		return always
	case need > len(open):
		return never
	case len(open) == 1:
		return open[0]
	}
	return w.add(gate{need: need, inputs: open}, maybe)
}

func (w *wirer) not(input int) int {
	if input <= always {
		return always - input
	}
	return w.add(gate{need: 1, inputs: []int{input}, negate: true}, maybe)
}

func (w *wirer) formula(f *logic.Formula, agent int) int {
	g, ok := w.formulas[formulaAt{f, agent}]
	if !ok && w.tests <= maxTests {
		g = w.build(f, agent)
		w.formulas[formulaAt{f, agent}] = g
	}
	return g
}

func (w *wirer) build(f *logic.Formula, agent int) int {
	if !looksOut(f) {
		table := w.tables.ownTable(f, agent)
		return w.add(gate{own: table, a: agent}, table.value)
	}
	switch f.Op {
	case logic.OpNot:
		return w.not(w.formula(f.Left, agent))
	case logic.OpAnd:
		return w.atLeast(2, w.formula(f.Left, agent), w.formula(f.Right, agent))
	case logic.OpOr:
		return w.atLeast(1, w.formula(f.Left, agent), w.formula(f.Right, agent))
	case logic.OpImplies:
		return w.atLeast(1, w.not(w.formula(f.Left, agent)), w.formula(f.Right, agent))
	}
	reached := w.reach(f.Hops, agent)
	var inputs []int
	for _, other := range slices.Sorted(maps.Keys(reached)) {
		inputs = append(inputs, w.atLeast(2, reached[other], w.formula(f.Left, other)))
	}
	return w.atLeast(f.Count, inputs...)
}

func looksOut(f *logic.Formula) bool {
	return f != nil && (f.Op == logic.OpExists || looksOut(f.Left) || looksOut(f.Right))
}

// reach returns, for each agent that the hops may lead to, the gate that says they do.
func (w *wirer) reach(hops []logic.Test, agent int) map[int]int {
	reached := map[int]int{agent: always}
	for _, hop := range hops {
		ways := map[int][]int{}
		for _, a := range slices.Sorted(maps.Keys(reached)) {
			if w.tests > maxTests {
				return nil
			}
			for _, b := range w.tables.mission.Agents[a].Neighbors {
				if way := w.atLeast(2, reached[a], w.edge(hop, a, b)); way != never {
					ways[b] = append(ways[b], way)
				}
			}
		}
		clear(reached)
		for _, b := range slices.Sorted(maps.Keys(ways)) {
			reached[b] = w.atLeast(1, ways[b]...)
		}
	}
	return reached
}

func (w *wirer) edge(condition logic.Test, a, b int) int {
	if !condition.Spatial() {
		return w.add(gate{}, known(condition.Any() || edgeValue(w.tables.mission, condition, a, b)))
	}
	key := edgeAt{condition, min(a, b), max(a, b)}
	g, ok := w.edges[key]
	if !ok {
		table := w.tables.pairTable(condition, a, b)
		g = w.add(gate{pair: table, a: a, b: b}, table.value)
		w.edges[key] = g
	}
	return g
}

// finish keeps the gates that the outputs depend on, and gives their agents slots.
func (w *wirer) finish(agent int, outputs []int) (*circuit, []int) {
	c, scope := &circuit{}, []int(nil)
	slots := map[int]int{}
	slot := func(agent int) int {
		n := number(slots, agent)
		if n == len(scope) {
			scope, c.models = append(scope, agent), append(c.models, w.tables.mission.Agents[agent].Model)
		}
		return n
	}
	slot(agent)
	kept := make([]int, len(w.gates)) // 1 + the gate's place in the circuit
	var keep func(k int) int
	keep = func(k int) int {
		if kept[k] == 0 {
			g := w.gates[k]
			for i, input := range g.inputs {
				g.inputs[i] = keep(input)
			}
			if g.own != nil {
				g.a = slot(g.a)
			} else if g.pair != nil {
				g.a, g.b = slot(g.a), slot(g.b)
			}
			c.gates = append(c.gates, g)
			kept[k] = len(c.gates)
		}
		return kept[k] - 1
	}
	for _, g := range outputs {
		c.outputs = append(c.outputs, keep(g))
	}
	c.prepareClasses()
	return c, scope
}
