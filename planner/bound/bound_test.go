package bound

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"muster/planner/internal/sample"
	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/study"
	"muster/planner/task"
	"muster/worlds"
)

func world(t testing.TB, name string) (*mission.Mission, []*task.Check) {
	t.Helper()
	text, err := worlds.Files.ReadFile(name + ".yaml")
	if err != nil {
		t.Fatal(err)
	}
	return sample.Compile(t, text)
}

func TestSmallMissionsGetTheJointOptimum(t *testing.T) {
	for name, optimum := range map[string]float64{"pair": 8.58125056, "relay": 8.75478591, "squad": 24.51087452} {
		m, checks := world(t, name)
		if r, err := Upper(t.Context(), m, checks); err != nil || math.Abs(r.Reward-optimum) > 1e-5 || r.Conflicts != nil {
			t.Errorf("%s: got %+v, %v; want %v", name, r, err, optimum)
		}
	}
}

// Each bound lies between a reward that simple policies are known to earn and
// a figure well under the one that ignores the tasks.
func TestLargeMissions(t *testing.T) {
	for name, want := range map[string]struct{ earned, atMost float64 }{
		"rescue": {800, 817}, "rescue-rough": {438, 690}, "rescue-dense": {800, 970},
		"patrol": {11530, 12851}, "patrol-wide": {24724, 27200}, "crops": {22845, 26900},
	} {
		m, checks := world(t, name)
		r, free := Tighten(t.Context(), m, checks, 1), Tighten(t.Context(), m, nil, 1)
		if r.Reward < want.earned || r.Reward > want.atMost || r.Reward >= free.Reward || r.Conflicts != nil {
			t.Errorf("%s: got %v with conflicts %v, and %v without tasks; want %+v", name, r.Reward, r.Conflicts, free.Reward, want)
		}
	}
}

func rescue(t testing.TB, robots int) (*mission.Mission, []*task.Check) {
	t.Helper()
	r := study.DefaultRescue()
	r.Robots = robots
	text, err := r.YAML()
	if err != nil {
		t.Fatal(err)
	}
	return sample.Compile(t, text)
}

func TestALargeFleetIsPairedAndTheResultRepeats(t *testing.T) {
	m, checks := rescue(t, 1000)
	first := Tighten(t.Context(), m, checks, 1)
	if first.Reward > 16.34*1000 {
		t.Errorf("got %v", first.Reward)
	}
	if again := Tighten(t.Context(), m, checks, 1); !reflect.DeepEqual(first, again) {
		t.Errorf("got %v, then %v", first.Reward, again.Reward)
	}
}

func TestALargeMapIsBoundedLikeItsTile(t *testing.T) {
	r := study.DefaultRescue()
	r.Robots, r.Grow = 400, true
	text, err := r.YAML()
	if err != nil {
		t.Fatal(err)
	}
	m, checks := sample.Compile(t, text)
	if got := Tighten(t.Context(), m, checks, 1); got.Reward < 16*400 || got.Reward > 16.4*400 || got.Conflicts != nil {
		t.Errorf("got %v with conflicts %v on %d areas", got.Reward, got.Conflicts, len(m.Map.Areas))
	}
}

func TestDistanceGoesTheTasksWay(t *testing.T) {
	for text, want := range map[string]string{
		"exists 1 [dist < 3][y > 1] red":                       "exists 1 [any][y > 1] red",
		"!exists 1 [moves <= 1] X red":                         "!(false & exists 1 X red)",
		"exists 1 [dist < 3] red -> exists 2 [dist < 3] green": "false & exists 1 red -> exists 2 green",
	} {
		f, err := logic.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := withoutDistance(f, true).String(); got != want {
			t.Errorf("%s became %s, want %s", text, got, want)
		}
	}
}

// fuse is a context that ends after it has been asked a number of times.
type fuse struct {
	context.Context
	left int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestStoppingAnywhereLeavesAValidBound(t *testing.T) {
	m, checks := world(t, "squad")
	best, free := Tighten(t.Context(), m, checks, 1).Reward, Tighten(t.Context(), m, nil, 1).Reward
	for asks := 0; asks < 250; asks += 7 {
		r, err := Upper(&fuse{t.Context(), asks}, m, checks)
		if err != nil || r.Reward < best || r.Reward > free || r.Conflicts != nil {
			t.Fatalf("after %d asks: got %+v, %v; want %v to %v", asks, r, err, best, free)
		}
	}
}

// corridor has four robots, of which a is the neighbour of the rest.
const corridor = `
version: 1
name: corridor
horizon: 6
map:
  cell: 4
  slip: 0.1
  grid: ["G . R . B", ". . . . .", ". . . . .", ". . . . ."]
  legend: {G: {labels: [green]}, B: {labels: [blue]}, R: {labels: [red], reward: 1}}
agents: [{name: a, start: r0c2}, {name: b, start: r0c2}, {name: c, start: r0c2}, {name: d, start: r0c2}]
edges: [[a, b], [a, c], [a, d]]
tasks:
`

func TestProofs(t *testing.T) {
	type job struct {
		agent, formula string
		probability    float64
	}
	for name, test := range map[string]struct {
		jobs []job
		want [][]int
	}{
		"broken at the start": {[]job{{"a", "G green", 0.1}}, [][]int{{0}}},
		"not required":        {[]job{{"a", "G green", 0}}, nil},
		"too far":             {[]job{{"a", "F blue", 0.5}, {"a", "X green", 0.1}}, [][]int{{1}}},
		"too slippery":        {[]job{{"a", "F[0,2] green", 0.811}}, [][]int{{0}}},
		"just possible":       {[]job{{"a", "F[0,2] green", 0.81}}, nil},
		"two places at once":  {[]job{{"a", "G[4,4] green", 0.6}, {"a", "G[4,4] blue", 0.6}}, [][]int{{0, 1}}},
		"by tossing a coin":   {[]job{{"a", "G[4,4] green", 0.49}, {"a", "G[4,4] blue", 0.49}}, nil},
		"neighbours at odds":  {[]job{{"b", "G[4,4] exists 1 green", 0.6}, {"a", "G[4,4] blue", 0.6}}, [][]int{{0, 1}}},
		"too few neighbours":  {[]job{{"a", "F (exists 2 green & exists 2 blue)", 0.5}}, [][]int{{0}}},
	} {
		text := corridor
		for k, j := range test.jobs {
			text += fmt.Sprintf("- {name: t%d, agents: [%s], formula: %q, probability: %v}\n", k, j.agent, j.formula, j.probability)
		}
		m, checks := sample.Compile(t, []byte(text))
		for _, r := range []Result{Tighten(t.Context(), m, checks, 1), Refute(t.Context(), m, checks)} {
			if !reflect.DeepEqual(r.Conflicts, test.want) {
				t.Errorf("%s: got conflicts %v, want %v", name, r.Conflicts, test.want)
			}
			for k, impossible := range r.Impossible {
				if impossible != slices.Contains(slices.Concat(test.want...), k) {
					t.Errorf("%s: got impossible %v", name, r.Impossible)
				}
			}
		}
	}
}

func TestAMoveUnderWayIsHonoured(t *testing.T) {
	m, _ := sample.Compile(t, []byte(corridor+"- {name: t, agents: [a], formula: red, probability: 1}"))
	m.Agents[0].Committed = "r1c2"
	// It is out of red at step k if it left and has slipped on each way back.
	want := 4*7 - 0.9*(1-math.Pow(0.1, 6))/(1-0.1)
	if got := Tighten(t.Context(), m, nil, 1).Reward; math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMatchFlipsAugmentingPaths(t *testing.T) {
	// Greedy takes 0-1 and 2-3, and strands 4 and 5 at the ends of the path.
	path := [][]int{{1, 4}, {0, 2}, {3, 1}, {2, 5}, {0}, {3}, {}}
	if got, want := match(path), []int{4, 2, 1, 5, 0, 3, -1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func BenchmarkUpper(b *testing.B) {
	run := func(name string, m *mission.Mission, checks []*task.Check) {
		b.Run(name, func(b *testing.B) {
			var r Result
			for b.Loop() {
				r = Tighten(b.Context(), m, checks, 1)
			}
			b.ReportMetric(r.Reward, "bound")
			b.ReportMetric(Tighten(b.Context(), m, nil, 1).Reward, "without-tasks")
		})
	}
	for _, name := range []string{"rescue", "rescue-rough", "rescue-dense", "patrol", "patrol-wide", "crops"} {
		m, checks := world(b, name)
		run(name, m, checks)
	}
	for _, robots := range []int{1000, 10000} {
		m, checks := rescue(b, robots)
		run(m.Name, m, checks)
	}
}
