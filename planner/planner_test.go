package planner_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"muster/internal/missiontest"
	"muster/planner"
	"muster/planner/internal/sample"
	"muster/planner/mission"
	"muster/planner/plan"
)

func planned(t testing.TB, m *mission.Mission) *plan.Plan {
	t.Helper()
	p, err := planner.Plan(t.Context(), m, planner.Options{})
	if err != nil {
		t.Fatalf("%s: %v", m.Name, err)
	}
	return p
}

func TestAutoBeatsTheKnownPolicies(t *testing.T) {
	for name, reward := range map[string]float64{
		"pair": 8.549, "relay": 8.754, "squad": 24.067, // the best known local policies
		"rescue": 800.6, "rescue-rough": 1.1 * 438.0, "rescue-dense": 800.1, "patrol": 11531, "patrol-wide": 24725,
	} {
		p := planned(t, missiontest.Example(t, name))
		if c := p.Certificate; !c.Certified || c.Reward < reward || c.Reward > *p.UpperBound+1e-6 {
			t.Errorf("%s: certified %v, reward %v, want from %v to the bound %v", name, c.Certified, c.Reward, reward, *p.UpperBound)
		}
	}
}

// On small missions the bound is the optimum of one all-seeing controller, which
// local policies cannot always match.
func TestAutoIsNearTheOptimumOnGeneratedMissions(t *testing.T) {
	var gaps []float64
	for seed := range uint64(200) {
		m, _ := sample.Small.Mission(t, seed)
		p := planned(t, m)
		if impossible := slices.Contains(p.Impossible, true); impossible == p.Certificate.Certified {
			t.Errorf("%s: certified %v, proven impossible %v", m.Name, p.Certificate.Certified, impossible)
		}
		if gap, ok := p.Gap(); ok {
			gaps = append(gaps, gap)
		}
	}
	slices.Sort(gaps)
	if len(gaps) < 80 || gaps[len(gaps)*9/10] > 0.02 || gaps[len(gaps)-1] > 0.1 {
		t.Errorf("gaps to the optimum: %.3f", gaps)
	}
}

func TestImpossibleTaskGetsItsBestProbability(t *testing.T) {
	m, err := mission.Parse("test", []byte(strings.Replace(pair, "G[0,8] (red -> exists 1 green)", "X red", 1)))
	if err != nil {
		t.Fatal(err)
	}
	p := planned(t, m)
	if got := p.Certificate.Tasks[0]; p.Certificate.Certified || !p.Impossible[0] || math.Abs(got.Probability-0.8) > 1e-9 {
		t.Errorf("one try at 0.8 gave %+v, impossible %v", got, p.Impossible)
	}
}

func TestStoppedSearchAsksForTimeOnlyIfItFallsShort(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	for name, certified := range map[string]bool{"rescue": true, "rescue-rough": false} {
		p, err := planner.Plan(ctx, missiontest.Example(t, name), planner.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if asks := strings.Contains(strings.Join(p.Notes, "\n"), "more time"); p.Certificate.Certified != certified || asks == certified {
			t.Errorf("%s: certified %v, with the notes %q", name, p.Certificate.Certified, p.Notes)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, options := range map[string]planner.Options{
		"unknown method": {Method: "guess"},
		"unknown solver": {Solver: "guess"},
		"not auto":       {Solver: "admm"},
		"negative":       {TimeLimit: -1},
	} {
		if _, err := planner.Plan(t.Context(), missiontest.Example(t, "pair"), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gave %v, want %q", options, err, want)
		}
	}
}

func BenchmarkAuto(b *testing.B) {
	for _, name := range []string{"rescue", "patrol", "patrol-wide", "rescue-rough", "rescue-dense"} {
		b.Run(name, func(b *testing.B) {
			m := missiontest.Example(b, name)
			b.ReportAllocs()
			for b.Loop() {
				b.ReportMetric(planned(b, m).Certificate.Reward, "reward")
			}
		})
	}
}
