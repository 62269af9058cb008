package task

import (
	"slices"

	"muster/planner/logic"
	"muster/planner/mission"
)

// Monitor follows every task of a mission through one run, a step at a time.
// It gives a verdict at the first step at which the propositions seen settle it.
type Monitor struct {
	mission *mission.Mission
	checks  []*Check
	step    int
	states  []logic.State
	seen    [][]logic.Letter
}

// NewMonitor returns a monitor that has seen no step.
func NewMonitor(m *mission.Mission) (*Monitor, error) {
	checks, err := Compile(m)
	if err != nil {
		return nil, err
	}
	monitor := &Monitor{mission: m, checks: checks}
	for _, c := range checks {
		monitor.states = append(monitor.states, c.Automaton.Start())
		monitor.seen = append(monitor.seen, slices.Clone(c.past))
	}
	return monitor, nil
}

// Checks returns the tasks and agents that are followed; k below indexes it.
func (m *Monitor) Checks() []*Check { return m.checks }

// Step returns how many steps have been observed.
func (m *Monitor) Step() int { return m.step }

// Observe takes every agent's state at the next step. Where a state is -1, for
// unknown, only what holds whatever it is counts as true. Steps past the
// mission's horizon are ignored.
func (m *Monitor) Observe(states []int) {
	if m.step > m.mission.Horizon {
		return
	}
	for k, c := range m.checks {
		if m.states[k].Open() {
			letter := c.Letter(states)
			m.states[k] = c.Automaton.Next(m.step, m.states[k], letter)
			m.seen[k] = append(m.seen[k], letter)
		}
	}
	m.step++
}

// Verdict returns what the steps so far say about check k.
func (m *Monitor) Verdict(k int) logic.Verdict { return m.states[k].Verdict() }

// Obligation says what check k still asks, or is empty once it is decided. In
// a continued mission, steps are numbered from the start of its past.
func (m *Monitor) Obligation(k int) string {
	if !m.states[k].Open() {
		return ""
	}
	c := m.checks[k]
	return c.grounded.Obligation(m.seen[k], len(c.past)+m.mission.Horizon, len(m.mission.Past)-len(c.past),
		func(agent int) string { return m.mission.Agents[agent].Name })
}
