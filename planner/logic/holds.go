package logic

import "slices"

// Graph says who neighbours whom. Agents are numbered from 0.
type Graph interface {
	Neighbors(agent int) []int
}

// Trace is one whole run of a fleet, from step 0 to Last.
type Trace interface {
	Graph
	Last() int
	// Atom reports whether a label or value formula holds at an agent and step.
	Atom(f *Formula, agent, step int) bool
	// Edge reports whether a condition other than "any" holds between two
	// neighbours at a step.
	Edge(condition Test, a, b, step int) bool
}

// Holds reports whether f holds at an agent and step of a trace. It follows the
// definition and nothing else, so it is slow, and it is what automata are tested
// against. The trace must reach step+f.Horizon().
func Holds(f *Formula, trace Trace, agent, step int) bool {
	at := func(g *Formula, t int) bool { return Holds(g, trace, agent, t) }
	switch f.Op {
	case OpFalse, OpTrue:
		return f.Op == OpTrue
	case OpLabel, OpValue:
		return trace.Atom(f, agent, step)
	case OpNot:
		return !at(f.Left, step)
	case OpAnd:
		return at(f.Left, step) && at(f.Right, step)
	case OpOr:
		return at(f.Left, step) || at(f.Right, step)
	case OpImplies:
		return !at(f.Left, step) || at(f.Right, step)
	case OpExists:
		count := 0
		for _, other := range Reach(trace, f.Hops, agent, step) {
			if Holds(f.Left, trace, other, step) {
				count++
			}
		}
		return count >= f.Count
	}
	from, to := f.Window(step, trace.Last())
	if f.Op == OpUntil {
		for t := step; t <= to; t++ {
			if t >= from && at(f.Right, t) {
				return true
			}
			if !at(f.Left, t) {
				break
			}
		}
		return false
	}
	always := f.Op == OpAlways
	for t := from; t <= to; t++ {
		if at(f.Left, t) != always {
			return !always
		}
	}
	return always
}

// Reach returns, in ascending order, the agents reached from one by crossing,
// for each hop in turn, an edge on which that hop's condition holds at a step.
func Reach(trace Trace, hops []Test, agent, step int) []int {
	return reach(trace, hops, agent, func(hop Test, a, b int) bool {
		return hop.Any() || trace.Edge(hop, a, b, step)
	})
}

func reach(graph Graph, hops []Test, agent int, open func(hop Test, a, b int) bool) []int {
	frontier := []int{agent}
	for _, hop := range hops {
		var next []int
		for _, a := range frontier {
			for _, b := range graph.Neighbors(a) {
				if open(hop, a, b) {
					next = append(next, b)
				}
			}
		}
		slices.Sort(next)
		frontier = slices.Compact(next)
	}
	return frontier
}
