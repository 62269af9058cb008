package plan

import (
	"flag"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"muster/planner/policy"
)

func readWalk(pairs ...string) (*Plan, error) {
	m := walkMission()
	policies, err := ReadRules("rules.json", []byte(strings.NewReplacer(pairs...).Replace(walkRules)), m)
	return &Plan{Mission: m, Policies: policies}, err
}

func TestRulesInAnySpelling(t *testing.T) {
	for _, pairs := range [][]string{
		{},
		{"\n", "\r\n", `{"version"`, "\uFEFF{\"Version\"", "ë", `\u00eb`},
		{"ë", "\xeb", "0.25", `"25%"`, "0.75", `"0.75"`, "7}", `"7.0"}`},
		{"zoë", "ZOE\u0308", "r0c", "R0C", `"see"`, `"See"`},
		{`{"do": {"r0c2": 1}}`, `{"step": null, "do": "r0c2"}`, `{"r0c0": 1}`, `{"r0c0": 1, "r0c1": 0}`},
		{`{"memory": 7,`, `{"see": ["r0c2", "r0c0"], "do": {"r0c2": 1}}, {"memory": 7,`}, // outside b's within
	} {
		p, err := readWalk(pairs...)
		if err != nil {
			t.Errorf("%q: %v", pairs, err)
		} else if got := rulesText(p); got != walkRules {
			t.Errorf("%q gives\n%s", pairs, got)
		}
	}
}

func TestMemoryIsAnyInteger(t *testing.T) {
	for _, memory := range []string{"-1", "9223372036854775807", "-9223372036854775808"} {
		b := must(readWalk(": 7", ": "+memory)).Policies[1]
		next := b.Decide(0, 0, []int{0, 0}).After(0)
		if next != 1 || b.Decide(1, next, []int{0, 0}) == nil || b.Decide(1, 0, []int{0, 0}) != nil {
			t.Errorf("memory %s gives the rules %+v", memory, b.Rules)
		}
	}
}

func TestRulesErrorsNameLineAndCause(t *testing.T) {
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 2`, "rules.json:1: this is version 2"},
		{`"zoë": {`, `"zoe": {`, `rules.json:2: unknown agent "zoe"; did you mean "zoë"?`},
		{`"b": {`, `"Zoë": {`, "rules.json:5: the policy of \"Zoë\" is repeated"},
		{`"memory": 7`, `"memroy": 7`, `rules.json:7: unknown key "memroy"; did you mean "memory"?`},
		{`["r0c0"]`, `["r5c0"]`, `rules.json:3: unknown area or state "r5c0"`},
		{`["r0c0"]`, `["r0c0", "r0c1"]`, "rules.json:3: see has 2 states, but the policy observes 1"},
		{`"r0c2": 1`, `"r0c3": 1`, `rules.json:4: unknown action "r0c3"`},
		{"0.75", "0.7", "rules.json:6: do: the probabilities sum to 0.95, not 1"},
		{"0.75", "0,75", `rules.json:6: "0,75" has a comma`},
		{"0.75", `"0,75"`, `"0,75" has a comma`},
		{`"r0c1": 0.25`, `"R0C0": 0.25`, "repeated"},
		{`"step": 0`, `"step": -1`, "rules.json:6: step: -1 is less than 0"},
		{walkRules[strings.Index(walkRules, ",\n\"b\""):], "}}", `the agent "b" has no policy`},
	} {
		_, err := readWalk(c[0], c[1])
		wantError(t, err, c[2])
	}
}

func TestExportedTableDecidesAlike(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	p := walkPlan()
	rapid.Check(t, func(t *rapid.T) {
		table := &policy.Table{Steps: 4, Memories: rapid.IntRange(1, 3).Draw(t, "memories"), States: 3}
		want := &policy.Policy{Observes: []int{0}, Table: table}
		for range rapid.IntRange(1, 4).Draw(t, "decisions") {
			share := rapid.Float64Range(0.01, 0.99).Draw(t, "share")
			want.Decisions = append(want.Decisions, policy.Decision{
				Do:   []policy.Chance{{Action: 1, P: share}, {Action: 0, P: 1 - share}},
				Next: rapid.IntRange(policy.Keep, table.Memories-1).Draw(t, "next"),
			})
		}
		cells := table.Steps * table.Memories * table.States
		table.Cells = rapid.SliceOfN(rapid.Int32Range(0, int32(len(want.Decisions)-1)), cells, cells).Draw(t, "cells")
		p.Policies[0] = want
		got := must(ReadRules("rules.json", []byte(rulesText(p)), p.Mission))[0]

		var walk func(step, memory int)
		walk = func(step, memory int) {
			for state := 0; state < table.States && step < table.Steps; state++ {
				d := want.Decide(step, memory, []int{state})
				if other := got.Decide(step, memory, []int{state}); !reflect.DeepEqual(other, d) {
					t.Fatalf("step %d, memory %d, state %d: got %v, want %v", step, memory, state, other, d)
				}
				walk(step+1, d.After(memory))
			}
		}
		walk(0, 0)
	})
}

func TestStationaryTableTakesARuleForEachState(t *testing.T) {
	if rules := compress(walkPlan().Policies[0]); len(rules) != 3 {
		t.Errorf("got %+v", rules)
	}
}

func FuzzReadRules(f *testing.F) {
	m := walkMission()
	f.Add([]byte(walkRules))
	f.Fuzz(func(t *testing.T, data []byte) {
		if policies, err := ReadRules("rules.json", data, m); err == nil {
			if _, err := ReadRules("again.json", []byte(rulesText(&Plan{Mission: m, Policies: policies})), m); err != nil {
				t.Fatal(err)
			}
		}
	})
}
