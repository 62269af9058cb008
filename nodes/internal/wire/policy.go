package wire

import (
	"errors"
	"math"
	"slices"

	"muster/msgs"
	"muster/planner/mission"
	"muster/planner/policy"
)

// PolicyMessages returns every agent's policy as a message that can be followed
// without the mission. The messages share their tables with the policies.
func PolicyMessages(m *mission.Mission, policies []*policy.Policy) []msgs.Policy {
	states := map[*mission.Model][]string{}
	for _, model := range m.Models() {
		states[model] = each(model.States, func(s mission.State) string { return s.Name })
	}
	messages := make([]msgs.Policy, len(policies))
	for i, p := range policies {
		model := m.Agents[i].Model
		messages[i] = msgs.Policy{
			States: states[model], Actions: model.Actions, OnMap: model.OnMap(),
			Observes: each(p.Observes, func(seen int) msgs.Observed {
				return msgs.Observed{Agent: m.Agents[seen].Name, States: states[m.Agents[seen].Model]}
			}),
			Decisions: each(p.Decisions, decisionMessage),
			Rules: each(p.Rules, func(r policy.Rule) msgs.Rule {
				see := each(r.See, func(state int) int32 { return int32(state) })
				return msgs.Rule{Step: int32(r.Step), Memory: int32(r.Memory), See: see, Decision: int32(r.Decision)}
			}),
		}
		if p.Table != nil {
			messages[i].Memories, messages[i].Cells = uint32(p.Table.Memories), p.Table.Cells
		}
	}
	return messages
}

func decisionMessage(d policy.Decision) msgs.Decision {
	return msgs.Decision{
		Actions:       each(d.Do, func(c policy.Chance) int32 { return int32(c.Action) }),
		Probabilities: each(d.Do, func(c policy.Chance) float64 { return c.P }),
		Next:          int32(d.Next),
	}
}

// Policy checks a message and returns its policy, which can then decide any
// case without panicking. Number gives the index of each observed agent.
func Policy(message *msgs.Policy, number func(agent string) int) (*policy.Policy, error) {
	if err := checkPolicy(message); err != nil {
		return nil, err
	}
	p := &policy.Policy{
		Observes: each(message.Observes, func(o msgs.Observed) int { return number(o.Agent) }),
		Decisions: each(message.Decisions, func(d msgs.Decision) policy.Decision {
			do := make([]policy.Chance, len(d.Actions))
			for k, action := range d.Actions {
				do[k] = policy.Chance{Action: int(action), P: d.Probabilities[k]}
			}
			return policy.Decision{Do: do, Next: int(d.Next)}
		}),
		Rules: each(message.Rules, func(r msgs.Rule) policy.Rule {
			see := each(r.See, func(state int32) int { return int(state) })
			return policy.Rule{Step: int(r.Step), Memory: int(r.Memory), See: see, Decision: int(r.Decision)}
		}),
	}
	if slices.Contains(p.Observes, -1) {
		return nil, errors.New("the policy observes an agent that is not in the mission")
	}
	if len(message.Cells) > 0 {
		memories, states := int(message.Memories), len(message.Observes[0].States)
		p.Table = &policy.Table{Steps: len(message.Cells) / (memories * states), Memories: memories, States: states, Cells: message.Cells}
	}
	return p, nil
}

// sumTolerance is looser than any file's, so it only catches damage.
const sumTolerance = 1e-3

func checkPolicy(p *msgs.Policy) error {
	noDecision := func(k int32) bool { return k < 0 || int(k) >= len(p.Decisions) }
	switch {
	case len(p.States) == 0 || slices.ContainsFunc(p.Observes, func(o msgs.Observed) bool { return len(o.States) == 0 }):
		return errors.New("the policy names no states for an agent")
	case len(p.Cells) > 0 && (len(p.Observes) != 1 || p.Memories == 0):
		return errors.New("the policy's table must observe one agent and have a memory")
	case slices.ContainsFunc(p.Cells, noDecision) || slices.ContainsFunc(p.Rules, func(r msgs.Rule) bool { return noDecision(r.Decision) }):
		return errors.New("the policy refers to a decision that it does not have")
	}
	for _, d := range p.Decisions {
		sum := 0.0
		for _, chance := range d.Probabilities {
			sum += math.Abs(chance)
		}
		noAction := func(k int32) bool { return k < 0 || int(k) >= len(p.Actions) }
		if len(d.Actions) != len(d.Probabilities) || slices.ContainsFunc(d.Actions, noAction) ||
			!(math.Abs(sum-1) <= sumTolerance) || d.Next < policy.Keep {
			return errors.New("the policy has a decision that is not a distribution over its actions")
		}
	}
	return nil
}
