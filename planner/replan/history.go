package replan

import (
	"slices"

	"muster/planner/mission"
)

// History is what each agent, by name, has done in each step so far. Some
// agents' lists may lag behind.
type History map[string][]Step

// Step is one step of one agent. A name is empty where it is not known.
type Step struct {
	State, Action string
	Memory        int // after the step
}

// Frame is one step of every agent of the mission that was then in force.
type Frame struct {
	mission.Frame
	Actions []int

	// Assumed lists the agents whose state the history lacks. Each is taken to
	// have had the likeliest outcome of its previous action.
	Assumed []int

	step  int
	stage *stage
}

// Next returns the frame that follows another, or step 0 for nil. An agent
// whose action is not known takes its first choice, which for a robot is to stay.
func (c *Course) Next(h History, previous *Frame) *Frame {
	f := &Frame{}
	if previous != nil {
		f.step = previous.step + 1
	}
	f.stage = c.at(f.step)
	f.Mission = f.stage.mission
	f.States, f.Actions = make([]int, len(f.Mission.Agents)), make([]int, len(f.Mission.Agents))
	for i := range f.Mission.Agents {
		a := &f.Mission.Agents[i]
		state, action := f.stage.read(h, a, f.step)
		if state < 0 {
			state, f.Assumed = previous.likeliest(a), append(f.Assumed, i)
		}
		if a.Model.States[state].Choice(action) == nil {
			action = a.Model.States[state].Choices[0].Action
		}
		f.States[i], f.Actions[i] = state, action
	}
	return f
}

// read returns an agent's state and action at a step, each -1 if it is unknown.
func (s *stage) read(h History, a *mission.Agent, step int) (state, action int) {
	if joined, ok := s.joined[a.Name]; ok && joined == step {
		return a.Start, a.Start // it waits where the request said it is
	}
	steps := h[a.Name]
	if step >= len(steps) {
		return -1, -1
	}
	return lookup(s.states[a.Model], steps[step].State), lookup(s.actions[a.Model], steps[step].Action)
}

// likeliest returns the state that an agent most likely has after the frame.
func (f *Frame) likeliest(a *mission.Agent) int {
	if f == nil {
		return a.Start
	}
	i := f.stage.agents[a.Name]
	best := mission.Outcome{State: f.States[i]}
	if row := f.Row(i); row != nil {
		for _, outcome := range row.To {
			if outcome.P > best.P {
				best = outcome
			}
		}
	}
	return best.State
}

// Step returns the frame's step.
func (f *Frame) Step() int { return f.step }

// Row returns the row of its transition table that applies to an agent in this
// step, or nil if there is none.
func (f *Frame) Row(agent int) *mission.Row {
	a := &f.Mission.Agents[agent]
	counts := make([]int, len(a.Model.Counted))
	for k, name := range a.Model.Counted {
		for _, other := range a.Neighbors {
			if f.Mission.Agents[other].Model.Shows(name, f.States[other], f.Actions[other]) {
				counts[k]++
			}
		}
	}
	return a.Model.States[f.States[agent]].Choice(f.Actions[agent]).Row(counts)
}

// frames returns the frames of steps 0 to last.
func (c *Course) frames(h History, last int) []*Frame {
	frames := []*Frame{c.Next(h, nil)}
	for len(frames) <= last {
		frames = append(frames, c.Next(h, frames[len(frames)-1]))
	}
	return frames
}

// Possible reports whether the model allows an agent of [Course.Mission] to be
// where the history has it at a step, given its previous state and action.
func (c *Course) Possible(h History, agent, step int) bool {
	s := c.last()
	a := &s.mission.Agents[agent]
	state, _ := s.read(h, a, step)
	if step == 0 {
		return state == a.Start
	}
	before, action := s.read(h, a, step-1)
	if before < 0 || a.Model.States[before].Choice(action) == nil {
		return false
	}
	return slices.ContainsFunc(a.Model.States[before].Choice(action).Rows, func(row mission.Row) bool {
		return slices.ContainsFunc(row.To, func(o mission.Outcome) bool { return o.State == state })
	})
}
