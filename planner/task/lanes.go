package task

import (
	"slices"

	"muster/planner/logic"
)

// Lanes is a set of up to 64 runs that are followed together, one bit each.
type Lanes uint64

// Case says in which runs an agent is in one state.
type Case struct {
	State int
	Lanes Lanes
}

// LaneMonitor follows one check through 64 runs at once. It costs about what
// following a single run does.
type LaneMonitor struct {
	// Held and Broken are the runs in which the task is known to hold, and not to.
	Held, Broken Lanes

	check       *Check
	open, after []Case // by automaton state
}

// Reset starts the monitor on 64 new runs.
func (m *LaneMonitor) Reset(c *Check) {
	m.check, m.Held, m.Broken, m.after = c, 0, 0, m.after[:0]
	m.arrive(c.Automaton.Start(), ^Lanes(0))
	m.open, m.after = m.after, m.open
}

// Observe takes a step's cases, indexed by agent.
func (m *LaneMonitor) Observe(step int, cases [][]Case) {
	if len(m.open) == 0 {
		return
	}
	var room [fewGates]Lanes
	values := room[:0]
	for k := range m.check.circuit.gates {
		values = append(values, m.check.circuit.gates[k].lanes(m.check.Scope, cases, values))
	}
	m.after = m.after[:0]
	for _, c := range m.open {
		m.follow(m.check.Automaton.Root(step, logic.State(c.State)), c.Lanes, values)
	}
	m.open, m.after = m.after, m.open
}

func (m *LaneMonitor) follow(b logic.Branch, lanes Lanes, values []Lanes) {
	for lanes != 0 {
		if q, ok := b.Reached(); ok {
			m.arrive(q, lanes)
			return
		}
		proposition, no, yes := m.check.Automaton.Fork(b)
		holds := values[m.check.circuit.outputs[proposition]]
		m.follow(yes, lanes&holds, values)
		b, lanes = no, lanes&^holds
	}
}

func (m *LaneMonitor) arrive(q logic.State, lanes Lanes) {
	switch {
	case q == logic.Accepted:
		m.Held |= lanes
	case q.Open():
		m.after = AddCase(m.after, int(q), lanes)
	default:
		m.Broken |= lanes
	}
}

// AddCase adds some runs to the case of a state.
func AddCase(cases []Case, state int, lanes Lanes) []Case {
	for k := range cases {
		if cases[k].State == state {
			cases[k].Lanes |= lanes
			return cases
		}
	}
	return append(cases, Case{state, lanes})
}

func (g *gate) lanes(scope []int, cases [][]Case, values []Lanes) (holds Lanes) {
	switch {
	case g.own != nil:
		for _, c := range cases[scope[g.a]] {
			if g.own.holds[c.State] {
				holds |= c.Lanes
			}
		}
		return holds
	case g.pair != nil:
		for _, a := range cases[scope[g.a]] {
			row := g.pair.row(a.State)
			for _, b := range cases[scope[g.b]] {
				if row[b.State] {
					holds |= a.Lanes & b.Lanes
				}
			}
		}
		return holds
	}
	switch g.need {
	case len(g.inputs):
		holds = ^Lanes(0)
		for _, input := range g.inputs {
			holds &= values[input]
		}
	case 1:
		for _, input := range g.inputs {
			holds |= values[input]
		}
	default:
		holds = g.threshold(values)
	}
	if g.negate {
		return ^holds
	}
	return holds
}

func (g *gate) threshold(values []Lanes) Lanes {
	var room [8]Lanes
	enough := slices.Grow(room[:0], g.need+1)[:g.need+1] // enough[n]: n or more inputs so far hold
	enough[0] = ^Lanes(0)
	for _, input := range g.inputs {
		for n := g.need; n > 0; n-- {
			enough[n] |= enough[n-1] & values[input]
		}
	}
	return enough[g.need]
}
