// Package task compiles a mission's tasks into checks: for each task and
// agent, the automaton of the formula, and a circuit that turns the states of
// the agents it can see into the letter that the automaton reads.
package task

import (
	"fmt"
	"slices"

	"muster/planner/logic"
	"muster/planner/mission"
)

// Check is one task at one agent. It is immutable.
type Check struct {
	Task  *mission.Task
	Agent int

	// Scope lists the agents whose states can change the letter, after Agent,
	// which is always first. A position in Scope is called a slot.
	Scope     []int
	Automaton *logic.Automaton

	// Shape is equal for checks of one mission that differ only in Task and in
	// which agents fill the slots, so that work on one serves for the others.
	Shape int

	circuit  *circuit
	grounded *logic.Grounded
	past     []logic.Letter
}

// Error is a task that cannot be compiled at one of its agents.
type Error struct {
	Task  *mission.Task
	Agent string
	Err   error
}

func (e *Error) Error() string { return fmt.Sprintf("task %s at %s: %v", e.Task.Name, e.Agent, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// Compile returns one check per task and agent, in the mission's order. A task
// that was read before step 0 starts with the obligations that its past leaves
// open. A failure is an [*Error].
func Compile(m *mission.Mission) ([]*Check, error) {
	c := compiler{
		mission:  m,
		tables:   newTables(m),
		history:  history{mission: m},
		automata: map[string]*logic.Automaton{},
		circuits: map[string]*circuit{},
		shapes:   map[shape]int{},
	}
	var checks []*Check
	for t := range m.Tasks {
		task := &m.Tasks[t]
		for k, agent := range task.Agents {
			elapsed := 0
			if task.Elapsed != nil {
				elapsed = task.Elapsed[k]
			}
			check, err := c.check(task, agent, elapsed)
			if err != nil {
				return nil, &Error{task, m.Agents[agent].Name, err}
			}
			checks = append(checks, check)
		}
	}
	return checks, nil
}

type shape struct {
	circuit   *circuit
	automaton *logic.Automaton
}

// compiler shares automata and circuits between the checks of a mission.
type compiler struct {
	mission  *mission.Mission
	tables   *tables
	history  history
	automata map[string]*logic.Automaton
	circuits map[string]*circuit
	shapes   map[shape]int
}

func (c *compiler) check(task *mission.Task, agent, elapsed int) (*Check, error) {
	grounded, err := logic.Ground(task.Formula, Run{Mission: c.mission}, agent)
	if err != nil {
		return nil, err
	}
	check := &Check{Task: task, Agent: agent, grounded: grounded, past: c.history.letters(grounded, elapsed)}

	key := fmt.Sprint(check.past, grounded)
	if c.automata[key] == nil {
		if c.automata[key], err = logic.Compile(grounded, check.past, c.mission.Horizon); err != nil {
			return nil, err
		}
	}
	check.Automaton = c.automata[key]

	if check.circuit, check.Scope, err = wire(c.tables, agent, grounded.Propositions); err != nil {
		return nil, err
	}
	key = check.circuit.key(c.tables)
	if c.circuits[key] == nil {
		c.circuits[key] = check.circuit
	}
	check.circuit = c.circuits[key]

	check.Shape = number(c.shapes, shape{check.circuit, check.Automaton})
	return check, nil
}

// number gives each distinct key the next free number.
func number[K comparable](numbers map[K]int, key K) int {
	n, ok := numbers[key]
	if !ok {
		n = len(numbers)
		numbers[key] = n
	}
	return n
}

// Propositions returns what each bit of a letter stands for. The slice is shared.
func (c *Check) Propositions() []logic.Proposition { return c.grounded.Propositions }

// Letter returns what the automaton reads when each agent is in the given
// state. states is indexed by agent; only the agents in Scope are looked at.
func (c *Check) Letter(states []int) logic.Letter {
	var room [16]int
	return c.SlotLetter(c.bySlot(room[:0], states))
}

// Letters is [Check.Letter] for states that are partly unknown, which -1 marks.
// Whatever those are, the letter has every bit of sure and none outside possible.
func (c *Check) Letters(states []int) (sure, possible logic.Letter) {
	var room [16]int
	return c.circuit.letters(c.bySlot(room[:0], states))
}

// SlotLetter is [Check.Letter] for states that are indexed by slot.
func (c *Check) SlotLetter(states []int) logic.Letter {
	sure, _ := c.circuit.letters(states)
	return sure
}

func (c *Check) bySlot(slots, states []int) []int {
	slots = slices.Grow(slots, len(c.Scope))
	for _, agent := range c.Scope {
		slots = append(slots, states[agent])
	}
	return slots
}

// Classes groups the states of the agent in a slot, so that two in one class
// give the same letter whatever the other agents' states are. Classes are
// numbered from 0 to n-1 in order of their first state. The slice is shared.
func (c *Check) Classes(slot int) (classOf []int, n int) {
	classes := c.circuit.classes[slot]()
	return classes.of, len(classes.first)
}

// Representatives returns the first state of each of a slot's classes.
func (c *Check) Representatives(slot int) []int { return c.circuit.classes[slot]().first }
