package wire

import (
	"reflect"
	"testing"

	"muster/msgs"
	"muster/planner/mission"
	"muster/planner/policy"
)

// examples returns a mission with a table for one agent and rules for the other.
func examples(t testing.TB) (*mission.Mission, []*policy.Policy) {
	m, err := mission.Parse("m", []byte(`{version: 1, name: m, horizon: 0, map: {cell: 4, grid: [". ."]},
agents: [{name: a, start: r0c0}, {name: b, start: r0c1}], tasks: [{name: t, agents: all, formula: "true", probability: 1}]}`))
	if err != nil {
		t.Fatal(err)
	}
	decisions := []policy.Decision{
		{Do: []policy.Chance{{Action: 0, P: 0.25}, {Action: 1, P: 0.75}}, Next: 1},
		{Do: []policy.Chance{{Action: 1, P: 1}}, Next: policy.Keep},
	}
	return m, []*policy.Policy{
		{Observes: []int{0}, Decisions: decisions, Table: &policy.Table{Steps: 1, Memories: 2, States: 2, Cells: []int32{0, 1, 1, 0}}},
		{Observes: []int{1, 0}, Decisions: decisions, Rules: []policy.Rule{{Step: 0, Memory: policy.Any, See: []int{1, 0}, Decision: 1}, {Step: policy.Any}}},
	}
}

func TestPoliciesSurviveTheWire(t *testing.T) {
	m, policies := examples(t)
	for i, sent := range PolicyMessages(m, policies) {
		var received msgs.Policy
		if data, err := msgs.Marshal(&sent); err != nil || msgs.Unmarshal(data, &received) != nil {
			t.Fatal(err)
		}
		got, err := Policy(&received, func(agent string) int { return int(agent[0] - 'a') })
		if err != nil || !reflect.DeepEqual(got, policies[i]) {
			t.Errorf("got %+v, %v; want %+v", got, err, policies[i])
		}
	}
}

// FuzzPolicy checks that a policy which is accepted only draws its own actions.
func FuzzPolicy(f *testing.F) {
	for _, message := range PolicyMessages(examples(f)) {
		data, _ := msgs.Marshal(&message)
		f.Add(data, uint8(0), uint8(1))
	}
	f.Fuzz(func(t *testing.T, data []byte, step, memory uint8) {
		var message msgs.Policy
		if msgs.Unmarshal(data, &message) != nil {
			return
		}
		p, err := Policy(&message, func(string) int { return 0 })
		if err != nil {
			return
		}
		see := each(message.Observes, func(o msgs.Observed) int { return len(o.States) - 1 })
		if d := p.Decide(int(step), int(memory), see); d != nil && (d.Draw(0.5) >= len(message.Actions) || d.After(int(memory)) < 0) {
			t.Errorf("%+v", d)
		}
	})
}
