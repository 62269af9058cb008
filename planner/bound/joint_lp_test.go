package bound

import (
	"errors"
	"math"
	"os"
	"testing"

	"muster/planner/internal/sample"
	"muster/planner/lp"
	"muster/planner/mission"
	"muster/planner/task"
)

// relaxations returns the bounds that a mission gets whole, cut into ever
// smaller groups, with states merged, on the market, and when proofs are sought.
func relaxations(t *testing.T, m *mission.Mission, checks []*task.Check) []Result {
	results := []Result{Tighten(t.Context(), m, checks, 1), Refute(t.Context(), m, checks)}
	for _, effort := range []float64{1e-3, 1e-4, 1e-5} {
		results = append(results, Tighten(t.Context(), m, checks, effort))
	}
	if !m.Coupled() {
		coarse, coarseChecks, err := coarsen(m, checks)
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, Tighten(t.Context(), coarse, coarseChecks, 1))
	}
	p, total := newProblem(m, checks), 0.0
	for _, c := range p.components(p.singles()) {
		total += min(c.free, p.solveMarket(t.Context(), c, marketWork/100))
	}
	return append(results, p.result(total))
}

func TestAgainstJointLP(t *testing.T) {
	const seeds, tolerance = 40, 1e-5
	binding, refuted := 0, 0
	for _, kind := range []sample.Kind{sample.Small, sample.SmallCoupled} {
		for seed := range uint64(seeds) {
			m, checks := kind.Mission(t, seed)
			joint, err := lp.Solve(t.Context(), m, lp.Options{Method: lp.Joint})
			if errors.Is(err, lp.ErrNotInstalled) && os.Getenv("CI") != "true" {
				t.Skip(err)
			} else if _, large := errors.AsType[*lp.TooLargeError](err); large {
				continue
			} else if err != nil {
				t.Fatalf("%v\n%s", err, kind.YAML(seed))
			}
			results := relaxations(t, m, checks)
			if joint.Impossible {
				if refuted++; results[0].Conflicts == nil {
					t.Errorf("no proof of what joint-lp finds impossible:\n%s", kind.YAML(seed))
				}
				continue
			}
			slack := tolerance * max(1, joint.Objective)
			for n, r := range results {
				if r.Conflicts != nil || r.Reward < joint.Objective-slack || n == 0 && math.Abs(r.Reward-joint.Objective) > 10*slack {
					t.Errorf("relaxation %d gives %+v, and joint-lp %v:\n%s", n, r, joint.Objective, kind.YAML(seed))
				}
			}
			if results[0].Reward < Tighten(t.Context(), m, nil, 1).Reward-slack {
				binding++
			}
		}
	}
	if binding < seeds/4 || refuted < seeds/4 {
		t.Errorf("the sample is too easy: tasks bind in %d missions and are impossible in %d", binding, refuted)
	}
}
