package lint_test

import (
	"io/fs"
	"strings"
	"testing"

	"muster/internal/missiontest"
	"muster/planner/lint"
	"muster/worlds"
)

const sound = `
horizon: 4
map:
  cell: 4
  grid: ["R . . G"]
  legend: {R: {labels: [red], reward: 1}, G: {labels: [green]}}
models:
  lamp:
    states: [dark]
    transitions:
    - {from: dark, action: wait, when: {red: 1}, to: dark}
    - {from: dark, action: wait, to: dark}
agents:
- {name: a, start: r0c0}
- {name: b, start: r0c0}
- {name: c, model: lamp, start: dark}
edges: [{between: [a, b], values: {y: 1}}, [b, c]]
tasks:
- {name: go, agents: [a], formula: "F[0,3] green", probability: 0.9}
`

func warnings(t *testing.T, text string) string {
	t.Helper()
	m := missiontest.Parse(t, text)
	found, err := lint.Mission(m)
	if err != nil {
		t.Fatal(err)
	}
	var all strings.Builder
	for _, w := range found {
		all.WriteString(w.Position.String() + " " + w.Message + "\n")
	}
	return all.String()
}

func TestEachTrapIsFound(t *testing.T) {
	if got := warnings(t, sound); got != "" {
		t.Fatalf("the sound mission has warnings:\n%s", got)
	}
	for _, c := range []struct{ old, changed, want string }{
		{"F[0,3] green", "F exists 2 green", `m.yaml:19 task "go" asks for more neighbours than there are: exists 2 can reach as few as 1 at a`},
		{"F[0,3] green", "F exists 1 [y > 1] green", "as few as 0 at a"},
		{"F[0,3] green", "F exists 1 exists 3 green", "as few as 2 at b"},
		{"F[0,3] green", "F exists 1 [any][y > 0] green", "compares y, which some of its edges do not have"},
		{"F[0,3] green", "F exists 1 [any][dist < 9] green", "compares dist"},
		{"F[0,3] green", "F[0,3] red", "always holds at a"},
		{"F[0,3] green", "G[0,2] (green -> X red)", "always holds at a"},
		{"F[0,3] green", "F[0,2] green", "can never hold at a"},
		{"F[0,3] green", "F (red & green)", "can never hold at a"},
		{"probability: 0.9", "probability: 0", "any plan meets"},
		{"probability: 0.9", "probability: 1", "can never certify"},
		{"when: {red: 1}, ", "", "row 2 from dark with action wait is never used"},
		{"cell: 4", "cell: 0.2", "too small for even one robot"},
		{"name: b, ", "name: b, count: 500, ", "too small for the robots that start there: r0c0 (501 start"},
		{"cell: 4", "cell: 40", "a step of 20 s is too short: a robot needs 41.9 s"},
		{"cell: 4", "obstacles: [[[7.8, 0], [8.2, 0], [8.2, 4], [7.8, 4]]]", "no way between r0c1-r0c2"},
	} {
		if got := warnings(t, strings.Replace(sound, c.old, c.changed, 1)); !strings.Contains(got, c.want) {
			t.Errorf("with %q, want %q in:\n%s", c.changed, c.want, got)
		}
	}
	got := warnings(t, "map: {grid: [.]}\nagents: [{name: a, start: r0c0}]")
	if !strings.Contains(got, "the horizon is 0") || !strings.Contains(got, "no task and no reward") {
		t.Errorf("an empty mission gives:\n%s", got)
	}
}

func TestExamplesHaveNoTraps(t *testing.T) {
	names, _ := fs.Glob(worlds.Files, "*.yaml")
	for _, name := range names {
		data, _ := worlds.Files.ReadFile(name)
		if got := warnings(t, string(data)); got != "" {
			t.Errorf("%s:\n%s", name, got)
		}
	}
}
