package replan

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"muster/internal/missiontest"
	"muster/planner/logic"
)

func TestApplyLeavesTheOldCourseAlone(t *testing.T) {
	m := missiontest.Parse(t, errand)
	course, before := NewCourse(m), m.Fingerprint()
	changed := must(course.Apply(2, Request{
		Block: []string{"r0c1"}, Relabel: []Relabel{{"r0c2", []string{"Dock"}}},
		AddRobots: []NewRobot{{"b", "r0c2", []string{"a"}}},
		SetTasks:  []TaskChange{{Name: "VISIT", Probability: 0.5}, {Name: "rest", Formula: "F dock", Probability: 1}},
	}))
	n := changed.Mission()
	if m.Fingerprint() != before || course.Agent("b") >= 0 || len(course.attempts) > 0 {
		t.Error("the old course has changed")
	}
	if !n.Map.Areas[1].Blocked || !n.Agents[0].Model.States[2].Has("dock") || !slices.Equal(n.Agents[0].Neighbors, []int{1}) {
		t.Errorf("%+v", n)
	}
	want := map[pair][]int{{"visit", "b"}: {3}, {"rest", "a"}: {3}, {"rest", "b"}: {3}}
	if !reflect.DeepEqual(changed.attempts, want) || n.Tasks[0].Probability != 0.5 {
		t.Errorf("attempts %v, tasks %+v", changed.attempts, n.Tasks)
	}
	if _, err := changed.Apply(10, Request{}); !errors.Is(err, ErrOver) {
		t.Errorf("at the last step: %v", err)
	}
}

func TestOnlyANewFormulaStartsATaskAfresh(t *testing.T) {
	for formula, want := range map[string]int{"eventually<=4 GOAL": 0, "F[0,5] goal": 3} {
		changed := must(NewCourse(missiontest.Parse(t, errand)).Apply(2, Request{SetTasks: []TaskChange{{Name: "visit", Formula: formula}}}))
		if got := changed.attemptsOf(pair{"visit", "a"}); !slices.Equal(got, []int{want}) {
			t.Errorf("%s is read at %v, want %d", formula, got, want)
		}
	}
}

func TestFitShortensTheOutermostWindows(t *testing.T) {
	for _, c := range []struct {
		formula string
		room    int
		want    string
	}{
		{"G[0,20] (a -> F[0,2] b)", 10, "G[0,8] (a -> F[0,2] b)"},
		{"G[0,20] F[0,2] b", 1, ""},
		{"F[0,3] a & X (a U[2,9] b)", 5, "F[0,3] a & X (a U[2,4] b)"},
		{"F[6,9] a", 5, ""},
		{"G F[0,3] a", 3, "G F[0,3] a"},
		{"G F[0,3] a", 2, ""},
		{"a", -1, ""},
	} {
		got := fit(must(logic.Parse(c.formula)), c.room)
		if (got == nil) != (c.want == "") || got != nil && got.String() != must(logic.Parse(c.want)).String() {
			t.Errorf("%s in %d steps: got %v, want %q", c.formula, c.room, got, c.want)
		}
	}
}

func TestScriptsAreReadInOrderOfTheirSteps(t *testing.T) {
	got := must(LoadScript("testdata/requests-v1.yaml", missiontest.Parse(t, errand)))
	want := []Timed{
		{1, Request{ID: "request-2", Block: []string{"r0c1"}}},
		{4, Request{
			ID: "007", Unblock: []string{"r0c1"}, Relabel: []Relabel{{"r0c2", []string{"dock"}}}, Reward: []Reward{{"r0c2", 2.5}},
			AddRobots: []NewRobot{{"b", "r0c2", []string{"a"}}}, RemoveRobots: []string{"c"}, DropTasks: []string{"visit"},
			SetTasks: []TaskChange{{"rest", []string{"all"}, "F dock", 0.95}}, BestEffort: true,
		}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestAFaultInAScriptIsPlaced(t *testing.T) {
	for text, want := range map[string]string{
		"- {step: 1}\n- {step: 2, blok: [r0c1]}": `file:2: unknown key "blok"; did you mean "block"?`,
		"- {block: [r0c1]}":                      "file:1:",
		"- {step: 10}":                           "limit of 9",
		"version: 2\nrequests: []":               "file:1:",
	} {
		if _, err := ParseScript("file", []byte(text), missiontest.Parse(t, errand)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

// FuzzScript checks that whatever a script asks is refused or can be audited.
func FuzzScript(f *testing.F) {
	f.Add("- {step: 1, block: r0c1, add_robots: {name: b, start: r0c2, neighbors: a}}\n- {step: 2, remove_robots: a}")
	f.Add(`[{step: 3, set_tasks: [{name: t, formula: "exists 1 F goal", probability: 1}], add_robots: [{name: b, start: r0c0}]}]`)
	m := missiontest.Parse(f, errand)
	f.Fuzz(func(t *testing.T, text string) {
		script, _ := ParseScript("fuzz", []byte(text), m)
		course := NewCourse(m)
		for _, timed := range script {
			if next, err := course.Apply(timed.Step, timed.Request); err == nil {
				course = next
			}
		}
		if audit, err := course.Audit(nil); err == nil {
			audit.Standings(true)
		} else if !errors.Is(err, logic.ErrTooLarge) {
			t.Error(err)
		}
	})
}
