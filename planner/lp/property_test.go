package lp

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"testing"

	"muster/planner/certify"
	"muster/planner/internal/sample"
	"muster/planner/lp/internal/occupancy"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// slack is the solvers' error, relative to an objective.
const slack = 1e-5

// On random missions, with every kind of formula and scope, each program relaxes
// the one before it, and its policies can be run.
func TestRelaxationsAreOrdered(t *testing.T) {
	for name, kind := range map[string]sample.Kind{"independent": sample.Small, "coupled": sample.SmallCoupled} {
		for seed := range uint64(seeds) {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				m, err := mission.Parse("sample.yaml", kind.YAML(seed))
				if err != nil {
					t.Fatal(err)
				}
				checks, err := task.Compile(m)
				if err != nil {
					t.Fatal(err)
				}
				compareRelaxations(t, m, occupancy.NewFleet(m, checks))
			})
		}
	}
}

const seeds = 12

func compareRelaxations(t *testing.T, m *mission.Mission, f *occupancy.Fleet) {
	quick := occupancy.Size{Variables: 5e3, Coefficients: 5e4}
	stars := solveDesign(t, m, Neighbor, occupancy.Stars(f))
	if !m.Coupled() {
		full, reduced := solveDesign(t, m, Local, occupancy.LocalInFull(f)), solveDesign(t, m, Local, occupancy.Local(f))
		relaxes(t, "the reduced local program", reduced, full)
		relaxes(t, "the reduced local program", reduced, stars)
		if len(full.Claimed) == 1 { // there are no two tables to compare
			relaxes(t, "the local program in full", full, reduced)
		}
	}
	if !occupancy.Joint(f, quick).Fits(quick) {
		return
	}
	joint, neighbor := solveDesign(t, m, Joint, occupancy.Joint(f, quick)), solveDesign(t, m, Neighbor, occupancy.Neighbor(f))
	relaxes(t, "the neighbouring program", neighbor, joint)
	relaxes(t, "the reduced neighbouring program", stars, neighbor)
	if !m.Coupled() {
		relaxes(t, "the local program", solveDesign(t, m, Local, occupancy.LocalInFull(f)), joint)
	}
}

func relaxes(t *testing.T, name string, loose, tight *Result) {
	t.Helper()
	if !tight.Impossible && (loose.Impossible || loose.Objective < tight.Objective-tolerance(tight.Objective)) {
		t.Errorf("%s gives %v (impossible: %v), below %v", name, loose.Objective, loose.Impossible, tight.Objective)
	}
}

func tolerance(x float64) float64 { return slack * (1 + max(x, -x)) }

func solveDesign(t *testing.T, m *mission.Mission, method string, d *occupancy.Design) *Result {
	t.Helper()
	o, r := Options{Method: method}, &Result{}
	p, err := d.Build(t.Context())
	if err = errors.Join(err, o.complete()); err != nil {
		t.Fatal(err)
	}
	s, err := solveCentrally(t.Context(), p, o, r)
	if errors.Is(err, ErrNotInstalled) && os.Getenv("CI") == "" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	r.Claimed, r.Policies = p.Claimed(s), p.Policies(s)
	c, err := certify.Certify(t.Context(), m, r.Policies, certify.Options{Runs: 256})
	if err != nil {
		t.Fatalf("%s: %v", method, err)
	}
	checkCoverage(t, m, r.Policies)
	if r.Impossible {
		if c.Certified {
			t.Errorf("%s proves tasks impossible that its own policies meet", method)
		}
		return r
	}
	if gap := *r.UpperBound - r.Objective; max(gap, -gap) > tolerance(r.Objective) {
		t.Errorf("%s: the prices prove %v, and the objective is %v", method, *r.UpperBound, r.Objective)
	}
	if method == Joint && !p.Correlated(s) && c.Runs == 0 {
		for k, task := range c.Tasks {
			if gap := task.Probability - r.Claimed[k]; max(gap, -gap) > slack {
				t.Errorf("the joint program claims %v and achieves %+v", r.Claimed[k], task)
			}
		}
	}
	return r
}

// checkCoverage checks that each policy has an available action in every state of
// its agent, reachable or not.
func checkCoverage(t *testing.T, m *mission.Mission, policies []*policy.Policy) {
	t.Helper()
	for i, p := range policies {
		see, own := make([]int, len(p.Observes)), slices.Index(p.Observes, i)
		for step := range m.Horizon + 1 {
			for s := range m.Agents[i].Model.States {
				see[own] = s
				if d := p.Decide(step, 0, see); d == nil || !d.Available(&m.Agents[i].Model.States[s]) {
					t.Fatalf("agent %d does %v in state %d at step %d", i, d, s, step)
				}
			}
		}
	}
}
