package task

import (
	"slices"

	"muster/planner/logic"
	"muster/planner/mission"
)

// Run is one run of a mission, as the [logic.Trace] that formulas are read on.
type Run struct {
	Mission *mission.Mission
	States  [][]int // by step, then by agent
}

// Neighbors returns an agent's neighbours.
func (r Run) Neighbors(agent int) []int { return r.Mission.Agents[agent].Neighbors }

// Last returns the run's last step.
func (r Run) Last() int { return len(r.States) - 1 }

// Atom reports whether a label or value formula holds at an agent and step.
func (r Run) Atom(f *logic.Formula, agent, step int) bool {
	return r.state(agent, step).Satisfies(f)
}

// Edge reports whether a condition holds between two neighbours at a step.
func (r Run) Edge(condition logic.Test, a, b, step int) bool {
	if !condition.Spatial() {
		return edgeValue(r.Mission, condition, a, b)
	}
	from, to := r.state(a, step).Area, r.state(b, step).Area
	return from >= 0 && to >= 0 && condition.Passes(separation(r.Mission.Map, condition, from, to))
}

var nowhere = mission.State{Area: -1}

func (r Run) state(agent, step int) *mission.State {
	if s := r.States[step][agent]; s >= 0 {
		return &r.Mission.Agents[agent].Model.States[s]
	}
	return &nowhere
}

func separation(m *mission.Map, condition logic.Test, from, to int) float64 {
	if condition.Name == "dist" {
		return m.Dist(from, to)
	}
	return m.Moves(from, to)
}

func edgeValue(m *mission.Mission, condition logic.Test, a, b int) bool {
	agent := &m.Agents[a]
	k, _ := slices.BinarySearch(agent.Neighbors, b)
	value, ok := m.Edges[agent.Edges[k]].Values[condition.Name]
	return ok && condition.Passes(value)
}

// history reads propositions on the steps before a continued mission's step 0,
// each with the labels and the graph that were then in force.
type history struct {
	mission *mission.Mission
	agents  map[*mission.Mission]map[string]int
}

func (h *history) letters(g *logic.Grounded, elapsed int) []logic.Letter {
	letters := make([]logic.Letter, elapsed)
	for step, frame := range h.mission.Past[len(h.mission.Past)-elapsed:] {
		then := Run{frame.Mission, [][]int{frame.States}}
		for k, p := range g.Propositions {
			// Nothing was true of an agent that had not yet joined.
			p.Agent, p.Target = h.agentIn(frame.Mission, p.Agent), h.agentIn(frame.Mission, p.Target)
			if p.Agent >= 0 && p.Holds(then, 0) {
				letters[step] |= 1 << k
			}
		}
	}
	return letters
}

// agentIn returns the index that an agent had in an earlier mission, or -1.
func (h *history) agentIn(earlier *mission.Mission, agent int) int {
	if h.agents == nil {
		h.agents = map[*mission.Mission]map[string]int{}
	}
	if h.agents[earlier] == nil {
		h.agents[earlier] = make(map[string]int, len(earlier.Agents))
		for i := range earlier.Agents {
			h.agents[earlier][earlier.Agents[i].Name] = i
		}
	}
	if i, ok := h.agents[earlier][h.mission.Agents[agent].Name]; ok {
		return i
	}
	return -1
}
