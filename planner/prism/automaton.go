package prism

import (
	"fmt"
	"strconv"

	"muster/planner/logic"
)

var errLongExpression = fmt.Errorf("%w: its formula takes an expression of more than %d MB", ErrTooLarge, maxExpression>>20)

func (c *chain) writeAutomaton() error {
	if err := c.writePropositions(); err != nil {
		return err
	}
	type transition struct {
		from int
		to   string
	}
	var transitions groups[transition]
	automaton, most := c.check.Automaton, int(logic.Accepted)
	for step := 0; step <= automaton.Last(); step++ {
		for q := int(logic.Accepted) + 1; q < automaton.States(step); q++ {
			to, ok := successor(automaton, automaton.Root(step, logic.State(q)))
			if !ok {
				return errLongExpression
			}
			transitions.add(transition{q, to}, step)
			most = max(most, q)
		}
	}
	c.comment("The task's automaton: 0 is broken, 1 is held, and the open states are numbered afresh at each step.")
	c.line("module automaton\n  q : [0..%d] init %d;", most, automaton.Start())
	for _, k := range transitions.keys {
		c.line("  [move] %s -> (q'=%s);", guard(is("q", k.from), among("t", transitions.values[k])), k.to)
	}
	if len(transitions.keys) == 0 {
		c.line("  [move] false -> true;")
	}
	c.line("  [] q<=1 -> true;\nendmodule\n")
	c.line("label \"held\" = %s;\nlabel \"broken\" = %s;", is("q", int(logic.Accepted)), is("q", int(logic.Rejected)))
	return nil
}

// successor is the state that a branch leads to, as an expression over the
// propositions. ok is false if that is too long.
func successor(automaton *logic.Automaton, b logic.Branch) (e string, ok bool) {
	if q, reached := b.Reached(); reached {
		return strconv.Itoa(int(q)), true
	}
	proposition, unless, when := automaton.Fork(b)
	first, ok := successor(automaton, when)
	if !ok {
		return "", false
	}
	second, ok := successor(automaton, unless)
	return fmt.Sprintf("(p%d ? %s : %s)", proposition, first, second), ok && len(first)+len(second) <= maxExpression
}
