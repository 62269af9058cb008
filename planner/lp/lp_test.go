package lp_test

import (
	"context"
	"errors"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"muster/internal/missiontest"
	"muster/planner/certify"
	"muster/planner/lp"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/study"
)

func generated(t testing.TB, s interface{ YAML() ([]byte, error) }) *mission.Mission {
	t.Helper()
	text, err := s.YAML()
	if err != nil {
		t.Fatal(err)
	}
	return missiontest.Parse(t, text)
}

func crops(t testing.TB, fields int) *mission.Mission {
	s := study.DefaultCrops()
	s.Fields = fields
	return generated(t, s)
}

func solve(t testing.TB, m *mission.Mission, o lp.Options) *lp.Result {
	t.Helper()
	r, err := lp.Solve(t.Context(), m, o)
	if errors.Is(err, lp.ErrNotInstalled) && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func achieved(t testing.TB, m *mission.Mission, policies []*policy.Policy) *certify.Certificate {
	t.Helper()
	c, err := certify.Certify(t.Context(), m, policies, certify.Options{Runs: 1024})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.9g, want %.9g within %g", what, got, want, tolerance)
	}
}

// The expected values were worked out by separate programs.
func TestKnownObjectives(t *testing.T) {
	for name, want := range map[string]struct{ joint, local float64 }{
		"pair": {8.58125056, 8.8}, "relay": {8.75478591, 9.1999}, "squad": {24.51087452, 24.8731},
	} {
		t.Run(name, func(t *testing.T) {
			m := missiontest.Example(t, name)
			joint, local := solve(t, m, lp.Options{Method: lp.Joint}), solve(t, m, lp.Options{Method: lp.Local})
			near(t, "the joint objective", joint.Objective, want.joint, 1e-5)
			near(t, "the joint bound", *joint.UpperBound, want.joint, 1e-5)
			near(t, "the local objective", local.Objective, want.local, 1e-3)
			near(t, "the local bound", *local.UpperBound, want.local, 1e-3)
			if c := achieved(t, m, joint.Policies); !c.Certified || c.Reward < 0.99*want.joint {
				t.Errorf("the joint policies achieve %+v", c)
			}
			c := achieved(t, m, local.Policies)
			near(t, "the local policies' reward", c.Reward, local.Objective, 1e-5)
			near(t, "the local claim", local.Claimed[0], 0.9, 1e-6)
			if c.Certified {
				t.Error("the local program's policies cannot do what it claims, yet they are certified")
			}
		})
	}
}

func TestADMMReachesTheCentralObjective(t *testing.T) {
	for _, name := range []string{"pair", "relay", "squad", "patrol"} {
		for _, method := range []string{lp.Local, lp.Neighbor} {
			t.Run(name+"/"+method, func(t *testing.T) {
				m, lines := missiontest.Example(t, name), ""
				r := solve(t, m, lp.Options{Method: method, Solver: lp.ADMM, Progress: func(s string) { lines += s }})
				if r.Stopped || !strings.Contains(lines, "primal residual") {
					t.Errorf("it says %v after the progress %q", r.Notes, lines)
				}
				// The proven bound brackets the optimum where Clp would take seconds.
				central := *r.UpperBound
				if method == lp.Local || len(m.Agents) < 3 {
					central = solve(t, m, lp.Options{Method: method}).Objective
				}
				near(t, "the objective", r.Objective, central, 1e-3*central)
				near(t, "the bound", *r.UpperBound, central*(1+5e-4), central*(5e-4+1e-8))
			})
		}
	}
}

func TestCropsByBothSolvers(t *testing.T) {
	large := solve(t, crops(t, 16), lp.Options{Method: lp.Neighbor})
	m := crops(t, 8)
	small := solve(t, m, lp.Options{Method: lp.Neighbor, Solver: lp.ADMM})
	// All fields of a kind are alike on any torus, so the yield of one is the same.
	near(t, "the yield of a field", small.Objective/8, large.Objective/16, 1e-3*large.Objective/16)
	if c := achieved(t, m, small.Policies); c.Reward > *small.UpperBound || c.Reward < 0.8*small.Objective {
		t.Errorf("the policies earn %v of the claimed %v", c.Reward, small.Objective)
	}
}

const sharedWell = `
version: 1
horizon: 3
models:
  pump:
    states: {idle: {}, hot: {labels: [hot]}}
    transitions:
    - {from: idle, action: draw, when: {draw: 0}, to: {hot: 0.5, idle: 0.5}, reward: 5}
    - {from: idle, action: draw, to: {hot: 1}, reward: 1}
    - {from: idle, action: wait, to: {idle: 1}}
    - {from: hot, action: wait, when: {hot: 0}, to: {idle: 1}}
    - {from: hot, action: wait, to: {hot: 0.5, idle: 0.5}}
agents:
- {name: a, model: pump, start: idle}
- {name: b, model: pump, start: idle}
- {name: c, model: pump, start: hot}
edges: [[a, b], [b, c]]
tasks:
- {name: cool, agents: [a], formula: "G[0,3] !(hot & exists 1 hot)", probability: 0.9}
`

// The middle agent's neighbourhood is everybody, and the only task looks no
// further than one step, so the program is nearly the joint one.
func TestNeighborsActionsCount(t *testing.T) {
	m := missiontest.Parse(t, []byte(sharedWell))
	joint := solve(t, m, lp.Options{Method: lp.Joint})
	neighbor := solve(t, m, lp.Options{Method: lp.Neighbor})
	near(t, "the objective", neighbor.Objective, joint.Objective*1.01, joint.Objective*0.01+1e-6)
	if _, err := lp.Solve(t.Context(), m, lp.Options{Method: lp.Local}); err == nil || !strings.Contains(err.Error(), lp.Neighbor) {
		t.Errorf("the local program on coupled agents gives %v", err)
	}
}

func TestMILPIsDeterministicLocalAndExact(t *testing.T) {
	m := missiontest.Parse(t, []byte(sharedWell))
	r := solve(t, m, lp.Options{Method: lp.MILP})
	for i, p := range r.Policies {
		for _, d := range p.Decisions {
			if !p.Local(i) || len(d.Do) != 1 {
				t.Errorf("agent %d observes %v and does %v", i, p.Observes, d.Do)
			}
		}
	}
	c := achieved(t, m, r.Policies)
	near(t, "the reward", c.Reward, r.Objective, 1e-5)
	if !c.Certified || r.UpperBound != nil {
		t.Errorf("the certificate is %+v and the bound %v", c, r.UpperBound)
	}
}

// Only c can reach green, at the cost of one step's reward at least, and it is two
// hops from the agent whose task needs that.
func TestDistantScopeWithTimeInsideExists(t *testing.T) {
	m := missiontest.Parse(t, []byte(`
version: 1
horizon: 3
map: {cell: 4, grid: ["R G"], legend: {R: {reward: 1}, G: {labels: [green]}}}
agents:
- {name: a, start: r0c0, within: [r0c0, r0c0]}
- {name: b, start: r0c0, within: [r0c0, r0c0]}
- {name: c, start: r0c0}
edges: [[a, b], [b, c]]
tasks: [{name: far, agents: [a], formula: "exists 1 [any][any] F[0,2] green", probability: 1}]`))
	for _, method := range []string{lp.Joint, lp.Local, lp.Neighbor, lp.MILP} {
		r := solve(t, m, lp.Options{Method: method})
		near(t, method+"'s objective", r.Objective, 3*4-1, 1e-6)
		if c := achieved(t, m, r.Policies); method != lp.Local && !c.Certified {
			t.Errorf("%s achieves %+v", method, c)
		}
	}
}

func TestImpossibleTask(t *testing.T) {
	m := missiontest.Parse(t, []byte(`
version: 1
map: {cell: 4, slip: 0.5, grid: ["R G"], legend: {R: {reward: 1}, G: {labels: [goal]}}}
agents: [{name: a, start: r0c0}]
tasks: [{name: arrive, agents: all, formula: "F[0,2] goal", probability: 0.9}]`))
	for _, o := range []lp.Options{{Method: lp.Joint}, {Method: lp.Neighbor}, {Method: lp.Neighbor, Solver: lp.ADMM}} {
		r := solve(t, m, o)
		if !r.Impossible || r.UpperBound != nil {
			t.Errorf("%+v gives %+v", o, r)
		}
		near(t, "the best probability", achieved(t, m, r.Policies).Tasks[0].Probability, 0.75, 1e-2)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		world string
		lp.Options
	}{
		{"rescue", lp.Options{Method: lp.Joint}},
		{"crops", lp.Options{Method: lp.Joint}},
		{"rescue", lp.Options{Method: lp.MILP}},
		{"rescue", lp.Options{Method: lp.Local, Unreduced: true}},
		{"rescue-dense", lp.Options{Method: lp.Local}},
		{"rescue-dense", lp.Options{Method: lp.Neighbor, Solver: lp.ADMM}},
	} {
		_, err := lp.Solve(t.Context(), missiontest.Example(t, c.world), c.Options)
		if large, ok := errors.AsType[*lp.TooLargeError](err); !ok || large.Variables < 1e5 || !strings.Contains(err.Error(), "--method auto") {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for want, o := range map[string]lp.Options{
		"unknown method": {Method: "simplex"},
		"unknown solver": {Method: lp.Local, Solver: "quick"},
		"not joint-lp":   {Method: lp.Joint, Solver: lp.ADMM},
		"positive beta":  {Method: lp.Local, Solver: lp.ADMM, Beta: math.NaN()},
	} {
		if _, err := lp.Solve(t.Context(), missiontest.Example(t, "pair"), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", o, err, want)
		}
	}
}

func TestCancelling(t *testing.T) {
	m := crops(t, 16)
	solve(t, missiontest.Example(t, "pair"), lp.Options{Method: lp.Local}) // skips without Clp
	cancelAt := func(prefix string, o lp.Options) (*lp.Result, error) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		o.Progress = func(line string) {
			if strings.HasPrefix(line, prefix) {
				time.AfterFunc(50*time.Millisecond, cancel)
			}
		}
		return lp.Solve(ctx, m, o)
	}
	if _, err := cancelAt("neighbor-lp: solving", lp.Options{Method: lp.Neighbor, Unmerged: true}); !errors.Is(err, context.Canceled) {
		t.Errorf("Clp ends with %v", err)
	}
	r, err := cancelAt("admm: iteration", lp.Options{Method: lp.Neighbor, Solver: lp.ADMM})
	if err != nil || !r.Stopped {
		t.Fatalf("ADMM ends with %+v, %v", r, err)
	}
	achieved(t, m, r.Policies)
}
