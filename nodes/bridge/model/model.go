// Package model is the node that stands in for agents that are not on the map,
// such as crop fields. It draws their next states from the mission's transition
// tables, and publishes them as a sensor would.
package model

import (
	"math/rand/v2"
	"slices"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/internal/wire"
	"muster/nodes/topics"
	"muster/planner/mission"
	"muster/planner/replan"
)

// stream sets this node's random numbers apart from others with the same seed.
const stream = 0x6d6f64656c

type world struct {
	run    *wire.Follower
	random *rand.Rand
	agents []*agent
	frame  *replan.Frame // the last step whose outcomes are drawn
}

type agent struct {
	*mission.Agent
	state   int
	publish func(*msgs.String)
}

// Start simulates the mission's agents that are not on the map, until the node
// closes. Each step's outcomes appear halfway through it.
func Start(node bus.Node, m *mission.Mission, seed uint64) {
	w := &world{random: rand.New(rand.NewPCG(seed, stream))}
	for i := range m.Agents {
		if a := &m.Agents[i]; !a.Model.OnMap() {
			w.agents = append(w.agents, &agent{a, a.Start, topics.State(a.Name).Publisher(node)})
		}
	}
	if len(w.agents) == 0 {
		return
	}
	w.run = wire.Follow(node, w.revised, func(int) {})
	node.After(0, w.tick)
	node.Every(wire.Heartbeat(wire.Seconds(m.StepSeconds))/2, w.tick)
}

func (w *world) revised(newRun bool) {
	if newRun {
		w.frame = nil
		for _, a := range w.agents {
			a.state = a.Start
		}
	}
}

func (w *world) tick() {
	for w.due() {
		w.frame = w.run.Course.Next(w.run.Ledger.History, w.frame)
		w.draw()
	}
	for _, a := range w.agents {
		a.publish(&msgs.String{Data: a.Model.States[a.state].Name})
	}
}

// due reports whether it is time to draw the outcomes of another step.
func (w *world) due() bool {
	step := 0
	if w.frame != nil {
		step = w.frame.Step() + 1
	}
	return w.run.Course != nil && w.run.Clock.Run() == w.run.Running.Run &&
		step < w.run.Course.Mission().Horizon && w.run.Clock.Past(step, wire.Grace)
}

// draw moves every agent on by the actions of the frame.
func (w *world) draw() {
	f, index := w.frame, map[string]int{}
	for i := range f.Mission.Agents {
		index[f.Mission.Agents[i].Name] = i
	}
	present := slices.DeleteFunc(slices.Clone(w.agents), func(a *agent) bool { _, ok := index[a.Name]; return !ok })
	for _, a := range present {
		// The frame has what the executor believed, if it reported at all.
		i, state := index[a.Name], &a.Model.States[a.state]
		if f.States[i] = a.state; state.Choice(f.Actions[i]) == nil {
			f.Actions[i] = state.Choices[0].Action
		}
	}
	for _, a := range present {
		row := f.Row(index[a.Name])
		if row == nil {
			continue
		}
		u := w.random.Float64()
		for _, outcome := range row.To {
			if a.state, u = outcome.State, u-outcome.P; u < 0 {
				break
			}
		}
	}
}
