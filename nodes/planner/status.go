package planner

import (
	"fmt"
	"slices"
	"strings"

	"muster/msgs"
)

// coverage finds the agents that have left the newest plan, reading each of
// their steps once.
type coverage struct {
	read   []int    // by agent, the steps read
	faults []string // by agent, how it first left the plan
	logged []string // the agents astray at the last status
}

// status publishes what the planner is doing.
func (n *node) status() {
	s := n.describe()
	if len(s.Astray) > 0 && !slices.Equal(s.Astray, n.coverage.logged) {
		n.Log().Warn(s.Summary)
	}
	n.coverage.logged = s.Astray
	n.publishStatus(s)
}

func (n *node) describe() *msgs.Status {
	s := &msgs.Status{Header: msgs.Header{Stamp: msgs.TimeAt(n.Now())}, Pending: uint32(len(n.desk.pending()))}
	if n.running == nil {
		s.Phase, s.Summary = msgs.StatusPlanning, "making the first plan"
		return s
	}
	s.Run, s.Revision, s.Certified = n.state.Running.Run, n.state.revision().Number, n.running.Certified
	if n.clock.Run() == "" {
		s.Phase, s.Unconfirmed = msgs.StatusWaiting, n.unready()
		s.Summary = "waiting for " + list(n.explain(s.Unconfirmed))
		return s
	}
	step := min(max(n.clock.Step(), 0), n.mission.Horizon)
	s.Phase, s.Step = msgs.StatusRunning, uint32(step)
	if n.clock.Step() >= n.mission.Horizon {
		s.Phase = msgs.StatusFinished
	}
	parts := []string{fmt.Sprintf("step %d of %d, revision %d", step, n.mission.Horizon, s.Revision)}
	if !s.Certified {
		parts = append(parts, "the plan is not certified")
	}
	s.Summary = strings.Join(append(parts, n.cover(s)...), "; ")
	return s
}

// explain adds to each agent's name what is wrong with it.
func (n *node) explain(agents []string) []string {
	explained := make([]string, len(agents))
	for k, agent := range agents {
		why := "not confirmed yet"
		if e := n.ledger.Entry(agent); n.ledger.Silent(agent) {
			why = "silent"
		} else if e.Report.Problem != "" {
			why = e.Report.Problem
		}
		explained[k] = fmt.Sprintf("%s (%s)", agent, why)
	}
	return explained
}

// cover fills in who is not following the plan, and says so in words.
func (n *node) cover(s *msgs.Status) (sentences []string) {
	agents := n.running.Course.Mission().Agents
	var astray []int
	var reasons []string
	for i := range agents {
		name, fault := agents[i].Name, n.fault(i)
		if !n.ledger.Holds(name, s.Revision) {
			s.Unconfirmed = append(s.Unconfirmed, name)
			if fault == "" && n.clock.Step() >= n.running.Switch() && n.listened() {
				fault = "it has not confirmed the plan"
			}
		}
		if fault != "" {
			astray, s.Astray, reasons = append(astray, i), append(s.Astray, name), append(reasons, fmt.Sprintf("%s (%s)", name, fault))
		}
	}
	if len(astray) == 0 {
		if len(s.Unconfirmed) > 0 {
			sentences = append(sentences, "not confirmed yet by "+list(s.Unconfirmed))
		}
		return sentences
	}
	for _, i := range n.running.Affected(astray) {
		s.Uncovered = append(s.Uncovered, agents[i].Name)
	}
	return []string{"off the plan: " + list(reasons), "the certificate no longer covers " + list(s.Uncovered)}
}

// fault says how an agent has left the newest plan, if it has.
func (n *node) fault(agent int) string {
	c, agents := &n.coverage, n.running.Course.Mission().Agents
	if c.read == nil {
		c.read, c.faults = make([]int, len(agents)), make([]string, len(agents))
	}
	e := n.ledger.Entry(agents[agent].Name)
	if e == nil {
		return ""
	}
	guessed := n.state.Guessed[agents[agent].Name]
	for ; c.faults[agent] == "" && c.read[agent] < len(e.Steps); c.read[agent]++ {
		switch step, s := c.read[agent], e.Steps[c.read[agent]]; {
		case step < len(guessed) && (s.State != guessed[step].State || s.Action != guessed[step].Action):
			c.faults[agent] = fmt.Sprintf("the plan guessed its step %d wrongly", step)
		case step < n.running.Switch():
		case s.Revision != n.state.revision().Number:
			c.faults[agent] = fmt.Sprintf("it missed the switch at step %d", n.running.Switch())
		case s.Fault != "":
			c.faults[agent] = s.Fault
		case !n.running.Course.Possible(n.ledger.History, agent, step):
			c.faults[agent] = fmt.Sprintf("the model does not allow for it being in %s at step %d", s.State, step)
		}
	}
	return c.faults[agent]
}
