// Package prism writes, in the PRISM language, the Markov chain that decides
// one task at one agent, so that PRISM or Storm can confirm a certificate.
//
// The chain has a clock, a module for each agent that matters to the task, and
// the task's automaton. It shares only that automaton with the certifier: the
// modules come straight from the mission and the policies, with no states
// merged, and the automaton's letters straight from the formula.
package prism

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// Property asks a model checker for the probability that the task holds.
const Property = `P=? [ F "held" ]`

// ErrTooLarge means that no model checker could be expected to read the chain.
var ErrTooLarge = errors.New("the chain is too large to export")

const (
	// maxDrawnIn bounds the agents that are in the chain only because others
	// depend on them. Each multiplies the states, usually by three or more.
	maxDrawnIn = 12

	// maxCases bounds the combinations of step, memory and observed states that
	// policies are asked about, and maxExpression the bytes of one expression.
	maxCases      = 1 << 22
	maxExpression = 1 << 22
)

// Write writes the chain of a check under the policies, one per agent, which
// must be ones that the certifier accepts. Remarks go into the opening comment.
// Nothing is written if the error wraps [ErrTooLarge].
func Write(w io.Writer, m *mission.Mission, policies []*policy.Policy, check *task.Check, remarks ...string) error {
	c := &chain{Mission: m, check: check, members: map[int]*member{}}
	if err := c.gather(policies); err != nil {
		return err
	}
	if err := c.explore(); err != nil {
		return err
	}
	c.comment("The task %s at %s, in the mission %s:", check.Task.Name, m.Agents[check.Agent].Name, m.Name)
	c.comment("  %s", check.Task.Formula)
	for _, remark := range remarks {
		c.comment("%s", remark)
	}
	c.comment("Check the property  %s", Property)
	c.line("\ndtmc\n")
	c.writeClock()
	for _, a := range c.order {
		c.writeMember(a)
	}
	if err := c.writeAutomaton(); err != nil {
		return err
	}
	_, err := io.WriteString(w, c.text.String())
	return err
}

// chain is a model while it is written.
type chain struct {
	*mission.Mission
	check   *task.Check
	members map[int]*member // by agent
	order   []*member

	// coupled means that some member's moves depend on its neighbours. They may
	// depend on the actions that those have drawn, so a step then has two phases.
	coupled bool

	text strings.Builder
}

// gather finds the agents that the task sees, and all that they depend on.
func (c *chain) gather(policies []*policy.Policy) error {
	queue := slices.Clone(c.check.Scope)
	for k := 0; k < len(queue); k++ {
		i := queue[k]
		if c.members[i] != nil {
			continue
		}
		if len(c.order) == len(c.check.Scope)+maxDrawnIn {
			return fmt.Errorf("%w: the %d agents that the task sees depend on more than %d others, through their dynamics or their policies",
				ErrTooLarge, len(c.check.Scope), maxDrawnIn)
		}
		a := newMember(&c.Agents[i], i, policies[i])
		c.members[i], c.order = a, append(c.order, a)
		if queue = append(queue, a.policy.Observes...); len(a.Model.Counted) > 0 {
			queue, c.coupled = append(queue, a.Neighbors...), true
		}
	}
	return nil
}

func (c *chain) writeClock() {
	c.comment("At each [move] the automaton reads the agents' states, and they all move at once.")
	if c.coupled {
		c.comment("Before it, at [choose], they all draw their actions.")
	}
	c.line("module time\n  t : [0..%d] init 0;", c.Horizon+1)
	if c.coupled {
		c.line("  chosen : bool init false;\n  [choose] !chosen & q>1 -> (chosen'=true);")
		c.line("  [move] chosen & t<=%d -> (t'=t+1) & (chosen'=false);", c.Horizon)
	} else {
		c.line("  [move] t<=%d -> (t'=t+1);", c.Horizon)
	}
	c.line("endmodule\n")
}

func (c *chain) line(format string, args ...any) { fmt.Fprintf(&c.text, format+"\n", args...) }

func (c *chain) comment(format string, args ...any) {
	c.line("// %s", printable(fmt.Sprintf(format, args...)))
}
