// Package occupancy builds the paper's linear programs over occupancy measures,
// and reads policies off their solutions.
//
// A program is a list of blocks, one per agent. A block holds flows, which
// follow probability from step to step, and tables, which are distributions
// over what several agents show at one step. Blocks meet only in rows that make
// two of them agree on a probability.
package occupancy

import (
	"slices"

	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/task"
)

// Fleet is a mission with what all of its programs need to know about it.
type Fleet struct {
	mission *mission.Mission
	checks  []*task.Check
	owned   [][]int // by agent, the indices of its checks
	agents  []*dynamics

	alphabets map[*logic.Automaton]*alphabet
}

// dynamics is what one agent can do at each step. Agents that have the same
// model and start share one.
type dynamics struct {
	model *mission.Model
	acts  []act
	first []int // acts[first[s]:first[s+1]] are those of state s

	states  [][]int   // by step, the states that the agent can be in
	place   [][]int32 // by step and state, the index into states
	allowed [][]int   // by step, the acts that the agent can perform
	widths  []width   // by step
}

// act is a state with one of its choices.
type act struct {
	state  int
	choice *mission.Choice
}

// NewFleet prepares a mission for building programs.
func NewFleet(m *mission.Mission, checks []*task.Check) *Fleet {
	f := &Fleet{mission: m, checks: checks, owned: make([][]int, len(m.Agents)), alphabets: map[*logic.Automaton]*alphabet{}}
	for k, c := range checks {
		f.owned[c.Agent] = append(f.owned[c.Agent], k)
	}
	type kind struct {
		model     *mission.Model
		start     int
		committed string
	}
	known := map[kind]*dynamics{}
	for i, a := range m.Agents {
		key := kind{a.Model, a.Start, a.Committed}
		if known[key] == nil {
			known[key] = explore(m, i)
		}
		f.agents = append(f.agents, known[key])
	}
	return f
}

func explore(m *mission.Mission, agent int) *dynamics {
	model := m.Agents[agent].Model
	d := &dynamics{model: model, first: []int{0}}
	for s := range model.States {
		for k := range model.States[s].Choices {
			d.acts = append(d.acts, act{s, &model.States[s].Choices[k]})
		}
		d.first = append(d.first, len(d.acts))
	}
	states := []int{m.Agents[agent].Start}
	for step := 0; step <= m.Horizon; step++ {
		if step > 1 && slices.Equal(states, d.states[step-1]) { // nothing changes from here on
			d.states, d.place = append(d.states, states), append(d.place, d.place[step-1])
			d.allowed, d.widths = append(d.allowed, d.allowed[step-1]), append(d.widths, d.widths[step-1])
			continue
		}
		place, allowed := make([]int32, len(model.States)), []int{}
		for k, s := range states {
			place[s] = int32(k)
			for a := d.first[s]; a < d.first[s+1]; a++ {
				if m.Allowed(agent, step, s, d.acts[a].choice) {
					allowed = append(allowed, a)
				}
			}
		}
		d.states, d.place, d.allowed = append(d.states, states), append(d.place, place), append(d.allowed, allowed)
		d.widths, states = append(d.widths, d.widthOf(allowed)), d.successors(allowed)
	}
	return d
}

// successors returns the states that some of the acts can lead to, ascending.
func (d *dynamics) successors(acts []int) (states []int) {
	reached := make([]bool, len(d.model.States))
	for _, a := range acts {
		for _, row := range d.acts[a].choice.Rows {
			for _, to := range row.To {
				reached[to.State] = true
			}
		}
	}
	for s, ok := range reached {
		if ok {
			states = append(states, s)
		}
	}
	return states
}

// actsIn returns the acts that are allowed in a state at a step.
func (d *dynamics) actsIn(step, state int) []int {
	allowed := d.allowed[step]
	from, _ := slices.BinarySearch(allowed, d.first[state])
	to, _ := slices.BinarySearch(allowed, d.first[state+1])
	return allowed[from:to]
}

// counted returns the neighbours that an agent's dynamics and reward depend on.
func (f *Fleet) counted(agent int) []int {
	if a := &f.mission.Agents[agent]; len(a.Model.Counted) > 0 {
		return a.Neighbors
	}
	return nil
}

// around returns an agent, then in ascending order the given others and every
// agent that its tasks can see.
func (f *Fleet) around(agent int, others []int) []int {
	others = slices.Clone(others)
	for _, k := range f.owned[agent] {
		others = append(others, f.checks[k].Scope[1:]...)
	}
	slices.Sort(others)
	return append([]int{agent}, slices.Compact(others)...)
}

// count adds to counts what a neighbour in a state and taking an action shows
// to an agent. An action of -1 leaves actions uncounted.
func (f *Fleet) count(counts []int, agent, neighbor, state, action int) {
	for k, name := range f.agents[agent].model.Counted {
		if f.agents[neighbor].model.Shows(name, state, action) {
			counts[k]++
		}
	}
}

// jointStates calls visit with each combination of the states that some agents
// can be in at a step.
func (f *Fleet) jointStates(agents []int, step int, visit func(states []int)) {
	possible, states := make([][]int, len(agents)), make([]int, len(agents))
	for k, agent := range agents {
		possible[k] = f.agents[agent].states[step]
	}
	tuples(lengths(possible), func(digits []int) {
		for k, digit := range digits {
			states[k] = possible[k][digit]
		}
		visit(states)
	})
}

// tuples calls visit with every tuple whose k-th digit is below sizes[k], the
// last digit changing fastest. It reuses the tuple.
func tuples(sizes []int, visit func(digits []int)) {
	if slices.Contains(sizes, 0) {
		return
	}
	digits := make([]int, len(sizes))
	for k := 0; k >= 0; {
		visit(digits)
		for k = len(digits) - 1; k >= 0; k-- {
			if digits[k]++; digits[k] < sizes[k] {
				break
			}
			digits[k] = 0
		}
	}
}

// lengths returns the length of each list.
func lengths[T any](lists [][]T) []int {
	sizes := make([]int, len(lists))
	for k, list := range lists {
		sizes[k] = len(list)
	}
	return sizes
}

// numbering gives each distinct key the next free number.
type numbering[K comparable] map[K]int

func (n numbering[K]) of(key K) (number int, fresh bool) {
	number, ok := n[key]
	if !ok {
		number = len(n)
		n[key] = number
	}
	return number, !ok
}
