package mission_test

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"muster/internal/missiontest"
	"muster/planner/input"
	"muster/planner/mission"
)

// sampler returns the version 1 fixture with pairs of old and new text replaced.
func sampler(t testing.TB, pairs ...string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/version1.yaml")
	if err != nil {
		t.Fatal(err)
	}
	text := string(data)
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("the fixture has no %q", pair[0])
		}
		text = strings.ReplaceAll(text, pair[0], pair[1])
	}
	return text
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func TestVersion1HasItsMeaning(t *testing.T) {
	m := missiontest.Parse(t, sampler(t))
	equal(t, "body", m.Robot, mission.Robot{Radius: 0.2, MaxSpeed: 0.8, MaxAcceleration: 1, MaxTurnRate: 2, MaxTurnAcceleration: 4})
	equal(t, "grid", m.Map.Grid, []int{0, 1, 2, 3, -1, 4})
	equal(t, "labels that replace the legend's", m.Map.Areas[1].Labels, []string{"blue"})
	equal(t, "obstacle, anticlockwise", m.Map.Obstacles, [][]mission.Point{{{X: 2, Y: 1}, {X: 1, Y: 2}, {X: 1, Y: 1}}})

	b := m.Agents[1]
	equal(t, "areas within", b.Model.Actions, []string{"r0c0", "r0c1", "r1c0"})
	equal(t, "neighbours", b.Neighbors, []int{0, 3})
	equal(t, "edge values", m.Edges[b.Edges[1]].Values, map[string]float64{"y": 2})
	equal(t, "stay", b.Model.States[0].Choices[0].Rows, []mission.Row{{To: []mission.Outcome{{State: 0, P: 1}}, Reward: 1}})
	equal(t, "move", b.Model.States[0].Choice(1).Rows[0].To, []mission.Outcome{{State: 1, P: 0.75}, {State: 0, P: 0.25}})

	field := m.Agents[2].Model
	equal(t, "counted", field.Counted, []string{"fallow", "red"})
	equal(t, "first row", field.States[0].Choices[0].Row([]int{0, 0}).To[1].P, 0.01)
	equal(t, "second row", field.States[0].Choices[0].Row([]int{0, 1}).To[1].P, 0.2)
	equal(t, "all", m.Tasks[1].Agents, []int{0, 1, 2, 3})
	equal(t, "position", m.Tasks[0].Position, input.Position{File: "m.yaml", Line: 42})
	equal(t, "default horizon", missiontest.Parse(t, sampler(t, "horizon: 6\n", "", "G[0,4]", "G[0,7]")).Horizon, 9)
}

func TestAnySpellingGivesTheSameMission(t *testing.T) {
	want := missiontest.Parse(t, sampler(t)).Fingerprint()
	for _, pairs := range [][]string{
		{"\n", "\r\n", "# Every", "\uFEFF# Every"},
		{"[zoë, b]", "[ZOE\u0308, B]"},
		{"ë", "\xeb"},
		{"probability: 0.95", "Probability: 95%", "slip: 0.1", `SLIP: "0.1"`, "horizon: 6", "horizon: '6.0'"},
		{"start: r0c0", "start: R0C0", "[red]", "RED", ": all", ": All", "model: field", "model: Field", "fallow: 0", "Fallow: 0"},
		{`"R P ."`, "r   p .", `". # G"`, `[., "#", G]`},
		{"grid:", "grid: |", `- "R P ."`, "R P .", `- ". # G"`, ". # G"},
		{"R: {labels: [red], reward: 1}", "R: &paid {labels: [red], reward: 1}", "{reward: 3}", "{<<: *paid, labels: [], reward: 3}"},
		{"G[0,4] (red -> F[0,2] exists 1 [moves <= 4] blue)", "□[0,4] (Red → ◇≤2 ∃1 [moves ≤ 4] blue)"},
		{"[zoë, b]", "[zoë, b]\n  - [b, zoë]", "version: 1\n", ""},
		{"name: sampler", "name: other", "radius: 0.2", "radius: 0.3", "[2, 1]", "[3, 1]"},
	} {
		if got := missiontest.Parse(t, sampler(t, pairs...)).Fingerprint(); got != want {
			t.Errorf("%q changes the mission", pairs)
		}
	}
}

func TestLabelsThatLookLikeOtherThings(t *testing.T) {
	for _, label := range []string{"no", "007", "null", "1.50", "on", "красный", "no-go"} {
		m := missiontest.Parse(t, sampler(t, "[red]", "["+label+"]", "(red", "("+label, "red: 0", label+": 0"))
		equal(t, "label", roundTrip(t, m).Map.Areas[0].Labels, []string{label})
		equal(t, "label in the formula", m.Tasks[0].Formula.Left.Left.Name, label)
	}
}

func TestLegendDefinesALabelThatNoAreaHas(t *testing.T) {
	m := missiontest.Parse(t, sampler(t, `"R P ."`, `". P ."`))
	equal(t, "extra labels", roundTrip(t, m).ExtraLabels, []string{"fire", "red"})
}

func TestErrorsNameLineCauseAndFix(t *testing.T) {
	for _, c := range []struct {
		old, changed string
		line         int
		want         string
	}{
		{"version: 1", "version: 2\nnovelty: 1", 2, "use a newer muster"},
		{"horizon:", "horizn:", 4, `unknown key "horizn"; did you mean "horizon"?`},
		{"horizon: 6", "horizon: 6\nHorizon: 7", 5, "repeated"},
		{"horizon: 6", "horizon: 5", 42, "looks 6 steps ahead, past the horizon of 5; set horizon: 6"},
		{"horizon: 6", "horizon: 10001", 4, "above the limit of 10000"},
		{"horizon: 6", "horizon: 6.5", 4, "horizon: expected a whole number"},
		{"radius: 0.2", "radius: 0", 6, "radius must be a positive number"},
		{"radius: 0.2", "radius:0.2", 6, "put a space after the colon"},
		{"slip: 0.1", "slip:", 10, "slip: expected a probability, found nothing"},
		{"slip: 0.1", "slip: 0,1", 10, `slip: "0,1" has a comma`},
		{`". # G"`, ". # G", 13, "put each row of the grid in double quotes"},
		{`". # G"`, `". #"`, 13, "row 1 of the grid has 2 symbols, but row 0 has 3"},
		{`"R P ."`, `"RP."`, 12, "put a space between the symbols"},
		{"reward: 3", "reward: 3,5", 19, `reward: "3,5" has a comma`},
		{"reward: 3", "reward: .inf", 19, "expected a number"},
		{"r0c2: {", "r0c3: {", 19, `runs from r0c0 to r1c2; did you mean "r0c2"?`},
		{"r0c2: {", "r1c1: {", 19, "that square is a wall"},
		{"r0c2: {", "R0C1: {", 20, "repeated"},
		{"[2, 1], [1, 1]]", "[2, 1], [2, 2]]", 23, "crosses itself"},
		{"[2, 1], [1, 1]]", "[1, 3]]", 23, "three corners"},
		{"[2, 1], [1, 1]]", "[2,5, 1]]", 23, "decimal points"},
		{"sick: 0.01", "sick: 0.001", 28, "sum to 0.991, not 1; add the missing 0.009"},
		{"sick: 0.01", "sik: 0.01", 28, `unknown state "sik"; did you mean "sick"?`},
		{"fallow: 0", "falow: 0", 28, `did you mean "fallow"?`},
		{"from: sick", "from: healthy", 26, `no transition leaves the state "sick"`},
		{"name: b,", "name: zoë,", 33, "repeated"},
		{", start: r0c0", "", 32, `the key "start" is missing`},
		{"start: r0c0", "start: r9c9", 32, `unknown area "r9c9"`},
		{"start: r0c0", "start: [r0c0, r0c1]", 32, "add a count"},
		{"start: r0c1", "start: r0c2", 33, "outside its within"},
		{"[r0c0, r1c1]", "[r1c0, r0c1]", 33, "did you mean [r0c0, r1c1]?"},
		{"model: field", "model: feild", 34, `did you mean "field"?`},
		{"count: 2", "count: 1000000000", 34, "above the limit of 100000"},
		{"count: 2", "count: 100000", 34, "more than the limit of 100000 agents"},
		{"[zoë, b]", "[zoe, b]", 36, `unknown agent "zoe"; did you mean "zoë"?`},
		{"[zoë, b]", "[b, b]", 36, "its own neighbour"},
		{"[zoë, b]", "{between: [f_1, b], values: {y: 3}}", 37, "repeated with other values"},
		{"graph: line", "graph: ring, neighbors: 2", 38, "at most 1"},
		{"(red", "(rde", 42, `unknown label "rde"; did you mean "red"?`},
		{"(red", "(heat", 42, "is a value, not a label"},
		{"moves <=", "move <=", 42, `did you mean "moves"?`},
		{"blue)", "blue", 42, `expected ")"`},
		{"probability: 0.95", "probability: 95", 43, "did you mean 95%?"},
		{"name: cool", "name: cover", 44, "repeated"},
	} {
		_, err := mission.Parse("m.yaml", []byte(sampler(t, c.old, c.changed)))
		fault, ok := errors.AsType[*input.Error](err)
		if !ok || fault.Position != (input.Position{File: "m.yaml", Line: c.line}) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: got %v, want line %d and %q", c.changed, err, c.line, c.want)
		}
	}
}

func fleet(count int, edges string) string {
	return fmt.Sprintf("map: {grid: [A . A], legend: {A: {labels: [home]}}}\nagents: [{name: r, count: %d, start: home}]\nedges: %s", count, edges)
}

func TestFleetsAndGraphs(t *testing.T) {
	m := missiontest.Parse(t, fleet(12, "[]"))
	equal(t, "names", []string{m.Agents[0].Name, m.Agents[11].Name}, []string{"r_00", "r_11"})
	equal(t, "starts", []int{m.Agents[0].Start, m.Agents[1].Start, m.Agents[2].Start}, []int{0, 2, 0})
	for edges, want := range map[string]struct {
		count     int
		neighbors []int // of agent 0
	}{
		"line":                        {11, []int{1}},
		"ring":                        {12, []int{1, 11}},
		"{graph: ring, neighbors: 3}": {18, []int{1, 6, 11}},
		"{graph: grid, columns: 5}":   {16, []int{1, 5}},
		"{graph: torus, columns: 4}":  {24, []int{1, 3, 4, 8}},
		"[[r_03, r]]":                 {11, []int{3}},
		"[line, [r_00, r_05]]":        {12, []int{1, 5}},
		"complete":                    {66, []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}},

		"{graph: star, agents: [r_02, r]}": {11, []int{2}},
	} {
		m := missiontest.Parse(t, fleet(12, edges))
		equal(t, edges, len(m.Edges), want.count)
		equal(t, edges, m.Agents[0].Neighbors, want.neighbors)
	}
	if _, err := mission.Parse("m", []byte(fleet(5000, "complete"))); err == nil || !strings.Contains(err.Error(), "limit of 1000000 edges") {
		t.Errorf("12 million edges give %v", err)
	}
}

func TestLimitsRefuseBeforeAnythingLargeIsBuilt(t *testing.T) {
	const one = "agents: [{name: r, start: r0c0}]\n"
	square := func(side int) string {
		return "map:\n  grid:\n  - &row " + strings.Repeat(". ", side) + "\n" + strings.Repeat("  - *row\n", side-1)
	}
	var slips strings.Builder
	for k := range 200 {
		fmt.Fprintf(&slips, "- {name: r%d, start: r0c0, slip: 0.%03d}\n", k, k)
	}
	for want, text := range map[string]string{
		"limit of 16 MiB":         strings.Repeat("#", 17<<20),
		"limit of 100000 agents":  square(1) + "agents:\n" + strings.Repeat("- {name: r, start: r0c0}\n", 100001),
		"limit of 250000 squares": square(501) + one,
		"limit of 1000000 states": square(100) + "agents:\n" + slips.String(),
		"limit of 1000000 pairs":  fleet(50000, "[]") + "\ntasks:\n" + strings.Repeat("- {formula: home, probability: 1}\n", 21),
		"aliases expanded":        square(1) + one + "tasks:\n- &t {formula: " + strings.Repeat("a|", 4000) + "a}\n" + strings.Repeat("- *t\n", 10000),
	} {
		if _, err := mission.Parse("m.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestBlockedAreasAreLeftAndAvoided(t *testing.T) {
	m := missiontest.Parse(t, `
map: {grid: [". B B B . # B B"], legend: {B: {blocked: yes}}}
agents: [{name: a, start: r0c0}]`)
	model, allowed := m.Agents[0].Model, [][]string{}
	for s, state := range model.States {
		allowed = append(allowed, nil)
		for _, c := range state.Choices {
			if m.Allowed(0, 1, s, &c) {
				allowed[s] = append(allowed[s], model.Actions[c.Action])
			}
		}
	}
	equal(t, "allowed moves", allowed, [][]string{{"r0c0"}, {"r0c0"}, {"r0c1", "r0c3"}, {"r0c4"}, {"r0c4"}, {"r0c6"}, {"r0c7"}})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sampler(f)))
	f.Add([]byte(fleet(6, "{graph: torus, columns: 3}")))
	text, _ := continued(f).Marshal()
	f.Add(text)
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := mission.Parse("m.yaml", data)
		if _, located := errors.AsType[*input.Error](err); err != nil && !located {
			t.Fatalf("the error has no position: %v", err)
		}
		if err == nil && len(m.Agents)+len(m.Edges) < 1000 {
			roundTrip(t, m)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	for _, agents := range []int{1000, 10000} {
		text, _ := missiontest.Parse(b, fleet(agents, "{graph: ring, neighbors: 3}")).Marshal()
		b.Run(fmt.Sprint(agents), func(b *testing.B) {
			for b.Loop() {
				missiontest.Parse(b, string(text))
			}
		})
	}
}
