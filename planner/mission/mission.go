// Package mission describes what is to be planned: agents and how they move,
// who neighbours whom, and the tasks. It reads that from mission files.
//
// Agents, states, actions and areas are referred to by their index. A Mission
// is immutable once built, so it can be shared between goroutines.
package mission

import (
	"slices"

	"muster/planner/input"
	"muster/planner/logic"
)

// Mission is a checked mission. Steps run from 0 to Horizon.
type Mission struct {
	Name    string
	Horizon int
	Map     *Map // nil when no agent moves on a map
	Agents  []Agent
	Edges   []Edge
	Tasks   []Task

	// Robot and StepSeconds matter to physical runs only.
	Robot       Robot
	StepSeconds float64

	// Past holds, oldest first, the steps that were run before step 0 when
	// this mission continues another.
	Past []Frame

	// ExtraLabels holds, in folded case, the names that formulas may use
	// although no state or edge has them yet.
	ExtraLabels []string

	// Warnings holds what was assumed in reading the mission's file.
	Warnings []string
}

// Agent is one member of the fleet.
type Agent struct {
	Name      string
	Model     *Model // agents with the same dynamics share one
	Start     int    // state at step 0
	Neighbors []int  // ascending
	Edges     []int  // Edges[k] indexes the mission's edge to Neighbors[k]

	// Within and Slip are what [Map.Model] made the Model of a robot from.
	Within [2]int
	Slip   float64

	// Committed is the action that the agent is already carrying out at step
	// 0 of a continued mission, or "" when it is free to choose.
	Committed string
}

// Edge makes two agents neighbours of each other.
type Edge struct {
	A, B   int
	Values map[string]float64 // keys in folded case
}

// Task asks that a formula hold, at each of its agents separately, with at
// least the given probability.
type Task struct {
	Name        string
	Agents      []int
	Formula     *logic.Formula
	Probability float64

	// Elapsed[k] is how many steps before step 0 the formula is read at
	// Agents[k], at most len(Past). It is nil for a task read at step 0.
	Elapsed []int

	// Position is where the formula stands in the mission's file, if anywhere.
	Position input.Position
}

// Frame is one step of the past, with the mission that was then in force,
// whose agents States follows.
type Frame struct {
	Mission *Mission
	States  []int
}

// Robot is the body that every agent on the map has, in SI units.
type Robot struct {
	Radius              float64
	MaxSpeed            float64
	MaxAcceleration     float64
	MaxTurnRate         float64
	MaxTurnAcceleration float64
}

// Coupled reports whether some agent's dynamics or reward depend on its
// neighbours.
func (m *Mission) Coupled() bool {
	for i := range m.Agents {
		if len(m.Agents[i].Model.Counted) > 0 {
			return true
		}
	}
	return false
}

// Continued reports whether the mission takes over from one that is running.
func (m *Mission) Continued() bool {
	return len(m.Past) > 0 || slices.ContainsFunc(m.Agents, func(a Agent) bool { return a.Committed != "" })
}

// Allowed reports whether a planner may give an agent the choice c at a step.
// Every state has an allowed choice at every step.
func (m *Mission) Allowed(agent, step, state int, c *Choice) bool {
	a := &m.Agents[agent]
	if step == 0 && state == a.Start && a.Committed != "" {
		return a.Model.Actions[c.Action] == a.Committed
	}
	return !c.Barred
}
