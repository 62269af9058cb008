package view

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"muster/msgs"
	"muster/nodes/internal/wire"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/sim/recording"
)

// A whole policy can be far larger than its run, so a step records only the
// rules of the states nearest to each agent, and a few steps of its route.
const (
	nearStates  = 25 // every area within three moves, on open ground
	rulesInStep = 100_000
	routeSteps  = 5
)

// moment works out every agent's move at one step.
type moment struct {
	scene  *scene
	run    string
	step   int
	ledger *wire.Ledger
	states map[string]string // by agent

	rules   []recording.Rule // shared by the agents
	ruleAt  map[string]int
	ruleKey []byte
}

func newMoment(s *scene, p *msgs.Progress, ledger *wire.Ledger) *moment {
	m := &moment{scene: s, run: p.Run, step: int(p.Step), ledger: ledger, states: map[string]string{}, ruleAt: map[string]int{}}
	for k := range min(len(p.Agents), len(p.States)) {
		m.states[p.Agents[k]] = p.States[k]
	}
	return m
}

func (m *moment) move(i int, heard *agent) recording.Move {
	a := &m.scene.mission.Agents[i]
	words := m.scene.models[a.Model]
	state, known := words.states[m.states[a.Name]]
	if !known {
		return recording.Move{State: recording.Unknown}
	}
	move := recording.Move{State: words.recorded[state]}
	if !m.ledger.Has(a.Name, m.step) {
		return move
	}
	records := m.ledger.Entry(a.Name).Steps
	move.Action = records[m.step].Action
	if goal := &heard.goal; int(goal.Step) == m.step && goal.Action != "" {
		move.Goal = recording.Point(goal.Point.X, goal.Point.Y)
	}
	if p := heard.partAt(m.run, m.step); p != nil && p.Revision == records[m.step].Revision {
		move.Memory = int(p.Memory)
		if m.step > int(p.SwitchStep) {
			move.Memory = int(records[m.step-1].Memory)
		}
		for _, near := range nearest(a.Model, state, min(nearStates, max(1, rulesInStep/len(m.scene.plan.Agents)))) {
			if d := m.decide(p, m.step, move.Memory, a.Model.States[near].Name); d != nil {
				move.Rules = append(move.Rules, m.rule(words.recorded[near], p, d))
			}
		}
	}
	move.Route = m.route(a, heard, move.Action, int(records[m.step].Memory))
	return move
}

// decide returns what a policy does if its agent is in a state and the others
// that it observes are where they are now, or nil if it does not say.
func (m *moment) decide(p *part, step, memory int, state string) *policy.Decision {
	see := make([]int, len(p.Policy.Observes))
	for k, observed := range p.Policy.Observes {
		name := state
		if observed.Agent != p.Agent {
			name = m.states[observed.Agent]
		}
		if see[k] = slices.Index(observed.States, name); see[k] < 0 {
			return nil
		}
	}
	if step < int(p.FirstStep) {
		return nil
	}
	return p.policy.Decide(step-int(p.FirstStep), memory, see)
}

// rule returns the index of the rule that makes a decision in a state.
func (m *moment) rule(state int, p *part, d *policy.Decision) int {
	key := binary.AppendUvarint(m.ruleKey[:0], uint64(state))
	for _, c := range d.Do {
		key = append(binary.AppendUvarint(key, math.Float64bits(c.P)), p.Policy.Actions[c.Action]...)
		key = append(key, 0)
	}
	m.ruleKey = key
	index, ok := m.ruleAt[string(key)]
	if !ok {
		rule := recording.Rule{State: state}
		for _, c := range d.Do {
			rule.Do = append(rule.Do, recording.Chance{Action: p.Policy.Actions[c.Action], P: c.P})
		}
		index, m.rules = len(m.rules), append(m.rules, rule)
		m.ruleAt[string(key)] = index
	}
	return index
}

// route returns the areas that a robot passes through if every move succeeds
// and it always draws its likeliest action. It stops at a policy that looks at
// others, whose future is not known.
func (m *moment) route(a *mission.Agent, heard *agent, action string, memory int) (route []int) {
	words := m.scene.models[a.Model]
	for step := m.step + 1; a.Model.OnMap() && step <= min(m.step+routeSteps, m.scene.plan.LastStep); step++ {
		state, ok := words.states[action] // on the map, an action is named after its goal
		if !ok {
			break
		}
		route = append(route, words.recorded[state])
		p := heard.partAt(m.run, step)
		if p == nil || p.Revision < m.scene.revision || slices.ContainsFunc(p.Policy.Observes, func(o msgs.Observed) bool { return o.Agent != a.Name }) {
			break
		}
		if step == int(p.SwitchStep) {
			memory = int(p.Memory)
		}
		d := m.decide(p, step, memory, action)
		if d == nil {
			break
		}
		likeliest := slices.MaxFunc(d.Do, func(a, b policy.Chance) int { return cmp.Compare(a.P, b.P) })
		action, memory = p.Policy.Actions[likeliest.Action], d.After(memory)
	}
	return route
}

// nearest returns up to n states of a model, in order of the steps that it
// takes to reach them from one.
func nearest(model *mission.Model, from, n int) []int {
	found := append(make([]int, 0, n), from)
	for k := 0; k < len(found) && len(found) < n; k++ {
		for _, choice := range model.States[found[k]].Choices {
			for _, row := range choice.Rows {
				for _, outcome := range row.To {
					if len(found) < n && !slices.Contains(found, outcome.State) {
						found = append(found, outcome.State)
					}
				}
			}
		}
	}
	return found
}
