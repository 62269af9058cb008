package logic

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// ErrTooLarge means that a formula's automaton would pass a size limit.
var ErrTooLarge = errors.New("the formula's automaton is too large")

// MaxPropositions is how many separate facts a formula may read at one step:
// one for each bit of a [Letter].
const MaxPropositions = 64

// Letter is what an automaton reads at one step: bit k is proposition k.
type Letter uint64

// Proposition is a fact about a single step. Either Formula, a label, a value
// or an exists with no temporal operator inside, holds at Agent; or, when
// Formula is nil, Hops lead from Agent to Target.
type Proposition struct {
	Agent   int
	Formula *Formula
	Hops    []Test
	Target  int
}

// Holds reports whether the proposition is true at a step of a trace.
func (p Proposition) Holds(trace Trace, step int) bool {
	if p.Formula != nil {
		return Holds(p.Formula, trace, p.Agent, step)
	}
	return slices.Contains(Reach(trace, p.Hops, p.Agent, step), p.Target)
}

// Grounded is a formula read at one agent of a graph. Each exists that has a
// temporal operator inside is spelled out over the agents that it can reach,
// which leaves plain temporal logic over propositions.
type Grounded struct {
	Propositions []Proposition
	terms        []term // operands come first, so the root is last
}

// term is a subformula at one agent.
type term struct {
	formula     *Formula
	agent       int
	proposition int   // -1 unless the term is one
	operands    []int // for exists, the operand at each agent that it may reach
	guards      []int // for exists, the proposition that it does reach it, or -1 for always
}

// Ground reads f at an agent of a graph.
func Ground(f *Formula, graph Graph, agent int) (*Grounded, error) {
	g := grounder{graph: graph, known: map[reading]int{}}
	g.term(f, agent)
	if len(g.Propositions) > MaxPropositions {
		return nil, fmt.Errorf("%w: it reads more than %d separate facts at each step", ErrTooLarge, MaxPropositions)
	}
	return &g.Grounded, nil
}

type reading struct {
	formula *Formula
	agent   int
}

type grounder struct {
	Grounded
	graph Graph
	known map[reading]int
}

func (g *grounder) term(f *Formula, agent int) int {
	if k, ok := g.known[reading{f, agent}]; ok || len(g.Propositions) > MaxPropositions {
		return k
	}
	t := term{formula: f, agent: agent, proposition: -1}
	switch {
	case f.Op == OpLabel || f.Op == OpValue || f.Op == OpExists && !f.Temporal():
		t.proposition = g.proposition(Proposition{Agent: agent, Formula: f})
	case f.Op == OpExists:
		conditional := slices.ContainsFunc(f.Hops, func(hop Test) bool { return !hop.Any() })
		for _, other := range reach(g.graph, f.Hops, agent, func(Test, int, int) bool { return true }) {
			guard := -1
			if conditional {
				guard = g.proposition(Proposition{Agent: agent, Hops: f.Hops, Target: other})
			}
			t.operands, t.guards = append(t.operands, g.term(f.Left, other)), append(t.guards, guard)
		}
	case f.Right != nil:
		t.operands = []int{g.term(f.Left, agent), g.term(f.Right, agent)}
	case f.Left != nil:
		t.operands = []int{g.term(f.Left, agent)}
	}
	g.known[reading{f, agent}] = len(g.terms)
	g.terms = append(g.terms, t)
	return len(g.terms) - 1
}

func (g *grounder) proposition(p Proposition) int {
	k := slices.IndexFunc(g.Propositions, func(q Proposition) bool {
		return p.Agent == q.Agent && p.Target == q.Target && slices.Equal(p.Hops, q.Hops) && same(p.Formula, q.Formula)
	})
	if k >= 0 || len(g.Propositions) > MaxPropositions {
		return k
	}
	g.Propositions = append(g.Propositions, p)
	return len(g.Propositions) - 1
}

func same(f, g *Formula) bool {
	if f == nil || g == nil || f == g {
		return f == g
	}
	return f.Op == g.Op && f.Name == g.Name && f.Test == g.Test && f.From == g.From && f.To == g.To &&
		f.Count == g.Count && slices.Equal(f.Hops, g.Hops) && same(f.Left, g.Left) && same(f.Right, g.Right)
}

// String prints the terms, one a line, with p0, p1, ... for the propositions.
// It names no agent: two groundings that print alike have the same automaton.
func (g *Grounded) String() string {
	var text strings.Builder
	for k, t := range g.terms {
		if f := t.formula; t.proposition >= 0 {
			fmt.Fprintf(&text, "%d: p%d\n", k, t.proposition)
		} else {
			fmt.Fprintf(&text, "%d: op%d[%d,%d] %d %v %v\n", k, f.Op, f.From, f.To, f.Count, t.operands, t.guards)
		}
	}
	return text.String()
}
