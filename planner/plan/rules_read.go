package plan

import (
	"math"
	"slices"

	"muster/planner/input"
	"muster/planner/mission"
	"muster/planner/policy"
)

const rulesVersion = 1

// ReadRules reads a rules file, in whichever encoding it was saved, into one
// policy for each agent of m. Name is for messages.
//
// A policy's memories are renumbered from 0 if one is negative or very large.
// Whether the rules cover all that can happen is for the certifier to find.
func ReadRules(name string, data []byte, m *mission.Mission) ([]*policy.Policy, error) {
	doc, root, err := decode(name, data)
	if err != nil {
		return nil, err
	}
	return readRules(doc, root, m)
}

type rulesReader struct {
	m             *mission.Mission
	agents, areas input.Names
	models        map[*mission.Model]*modelNames

	// last holds, by the text of its rules, the latest agent that has them, so
	// that a fleet with few distinct policies is read and stored once for each.
	last     map[string]int
	policies []*policy.Policy
}

type modelNames struct{ states, actions *input.Names }

func readRules(doc *input.Document, root input.Value, m *mission.Mission) ([]*policy.Policy, error) {
	r := &rulesReader{
		m: m, models: map[*mission.Model]*modelNames{}, last: map[string]int{},
		policies: make([]*policy.Policy, len(m.Agents)),
	}
	for _, a := range m.Agents {
		r.agents.Add(a.Name)
	}
	if m.Map != nil {
		for _, a := range m.Map.Areas {
			r.areas.Add(a.Name)
		}
	}
	root.Version("rules", rulesVersion)
	all := root.Fields("version", "policies").Need("policies")
	for name, spec := range all.Entries() {
		switch agent := name.In(&r.agents, "agent"); {
		case agent < 0:
		case r.policies[agent] != nil:
			name.Fail("the policy of %q is repeated; keep one of the two", name.Name())
		default:
			r.policies[agent] = r.policy(agent, spec)
		}
	}
	if agent := slices.Index(r.policies, nil); agent >= 0 {
		all.Fail("the agent %q has no policy; every agent of the mission needs one", m.Agents[agent].Name)
	}
	if doc.Err() != nil {
		return nil, doc.Err()
	}
	return r.policies, nil
}

func (r *rulesReader) names(agent int) *modelNames {
	model := r.m.Agents[agent].Model
	if r.models[model] == nil {
		r.models[model] = &modelNames{model.StateNames(), input.NewNames(model.Actions...)}
	}
	return r.models[model]
}

func (r *rulesReader) policy(agent int, spec input.Value) *policy.Policy {
	f := spec.Fields("observes", "rules")
	p := &policy.Policy{}
	if !f.Get("observes").Present() {
		p.Observes = []int{agent}
	}
	for name := range f.Get("observes").Items() {
		p.Observes = append(p.Observes, name.In(&r.agents, "agent"))
	}
	if slices.Contains(p.Observes, -1) {
		return p
	}
	rules := f.Need("rules")
	sameModel := func(a, b int) bool { return r.m.Agents[a].Model == r.m.Agents[b].Model }
	if twin, ok := r.last[rules.Raw()]; ok && sameModel(twin, agent) && slices.EqualFunc(r.policies[twin].Observes, p.Observes, sameModel) {
		p.Decisions, p.Rules = r.policies[twin].Decisions, r.policies[twin].Rules
		return p
	}
	r.last[rules.Raw()] = agent
	b := &policyBuilder{policy: p, memories: map[int]int{0: 0}, decisions: map[string]int{}}
	for rule := range rules.Items() {
		r.rule(b, agent, rule.Fields("step", "memory", "see", "do", "next"))
	}
	if len(p.Rules) == 0 {
		rules.Fail("the policy of %q has no rule that it can use", r.m.Agents[agent].Name)
	}
	b.restoreMemories()
	return p
}

func (r *rulesReader) rule(b *policyBuilder, agent int, f input.Fields) {
	rule := policy.Rule{Step: policy.Any, Memory: b.memory(f.Get("memory"), policy.Any)}
	if step := f.Get("step"); step.Present() {
		rule.Step = step.Integer(0, math.MaxInt32)
	}
	if see := f.Get("see"); see.Present() {
		if rule.See = r.see(see, b.policy.Observes); slices.Contains(rule.See, -1) {
			return
		}
	}
	decision := policy.Decision{Next: b.memory(f.Get("next"), policy.Keep)}
	for _, share := range f.Need("do").Distribution(r.names(agent).actions, "action") {
		decision.Do = append(decision.Do, policy.Chance{Action: share.Of, P: share.P})
	}
	rule.Decision = b.decision(decision)
	b.policy.Rules = append(b.policy.Rules, rule)
}

// see returns the states that a rule matches. An area outside an agent's within
// is -1 and no fault: the rule just never applies.
func (r *rulesReader) see(v input.Value, observes []int) []int {
	var states []int
	given := 0
	for name := range v.Items() {
		if given++; given > len(observes) {
			continue
		}
		seen := observes[given-1]
		state := r.names(seen).states.Find(name.Name())
		if state < 0 && (!r.m.Agents[seen].Model.OnMap() || r.areas.Find(name.Name()) < 0) {
			name.In(r.names(seen).states, "area or state")
		}
		states = append(states, state)
	}
	if given != len(observes) {
		v.Fail("see has %d states, but the policy observes %d agents; give one for each", given, len(observes))
	}
	return states
}

// policyBuilder numbers a policy's distinct memories and decisions.
type policyBuilder struct {
	policy    *policy.Policy
	memories  map[int]int
	decisions map[string]int
}

func (b *policyBuilder) memory(v input.Value, absent int) int {
	if !v.Present() {
		return absent
	}
	given := v.Integer(math.MinInt, math.MaxInt)
	if _, known := b.memories[given]; !known {
		b.memories[given] = len(b.memories)
	}
	return b.memories[given]
}

func (b *policyBuilder) decision(d policy.Decision) int {
	var key packer
	key.decision(d)
	number, known := b.decisions[string(key)]
	if !known {
		number = len(b.policy.Decisions)
		b.decisions[string(key)], b.policy.Decisions = number, append(b.policy.Decisions, d)
	}
	return number
}

// restoreMemories gives memories the file's own numbers where those are small,
// so that messages and the viewer show what the author wrote.
func (b *policyBuilder) restoreMemories() {
	const small = 256
	given := make([]int, len(b.memories))
	for memory, number := range b.memories {
		if memory < 0 || memory >= max(small, len(b.memories)) {
			return
		}
		given[number] = memory
	}
	for k := range b.policy.Rules {
		if rule := &b.policy.Rules[k]; rule.Memory != policy.Any {
			rule.Memory = given[rule.Memory]
		}
	}
	for k := range b.policy.Decisions {
		if d := &b.policy.Decisions[k]; d.Next != policy.Keep {
			d.Next = given[d.Next]
		}
	}
}
