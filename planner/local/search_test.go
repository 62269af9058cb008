package local

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"muster/internal/missiontest"
	"muster/planner/certify"
	"muster/planner/internal/sample"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

func compiled(t testing.TB, text string) (*mission.Mission, []*task.Check) {
	t.Helper()
	m := missiontest.Parse(t, text)
	checks, err := task.Compile(m)
	if err != nil {
		t.Fatal(err)
	}
	return m, checks
}

func certificate(t *testing.T, m *mission.Mission, policies []*policy.Policy) *certify.Certificate {
	t.Helper()
	c, err := certify.Certify(t.Context(), m, policies, certify.Options{})
	if err != nil {
		t.Fatalf("%s: %v", m.Name, err)
	}
	return c
}

// The tables that robots run must be the behaviours that the search judged, and
// must have an action for every case, also those that the model never reaches.
func TestPoliciesAreWhatTheSearchJudged(t *testing.T) {
	for seed := range uint64(60) {
		m, checks := []sample.Kind{sample.Small, sample.Small, sample.Medium}[seed%3].Mission(t, seed)
		s := newSearch(t.Context(), newOffice(m, checks), Options{Seed: seed, Effort: 0.005})
		policies := s.run()
		c := certificate(t, m, policies)
		if math.Abs(c.Reward-s.best.reward()) > 1e-9*(1+c.Reward) || s.feasible(s.best) && len(s.checks) == len(checks) && !c.Certified {
			t.Errorf("%s: the search saw reward %v and feasible %v; the certificate has %v and %v",
				m.Name, s.best.reward(), s.feasible(s.best), c.Reward, c.Certified)
		}
		for i, p := range policies {
			for n, cell := range p.Table.Cells {
				d, step, state := p.Decisions[cell], n/p.Table.States/p.Table.Memories, &m.Agents[i].Model.States[n%p.Table.States]
				if !d.Available(state) || d.Next >= p.Table.Memories {
					t.Fatalf("%s: agent %d at step %d in %s has decision %+v", m.Name, i, step, state.Name, d)
				}
			}
		}
	}
}

func TestPlanDoesNotDependOnCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for seed := range uint64(4) {
		m, checks := sample.Medium.Mission(t, seed)
		var plans [][]*policy.Policy
		for _, cores := range []int{1, 7} {
			runtime.GOMAXPROCS(cores)
			plans = append(plans, Plan(t.Context(), m, checks, Options{Seed: 3, Effort: 0.02}))
		}
		if !reflect.DeepEqual(plans[0], plans[1]) {
			t.Errorf("%s: one core and seven give different plans", m.Name)
		}
	}
}

const ring = `
version: 1
horizon: %d
map:
  cell: 4
  slip: %v
  grid: %s
  legend:
    R: {labels: [red], reward: 1}
    G: {labels: [green]}
    B: {labels: [blue]}
    W: {reward: 1}
agents: [{name: a, count: 6, start: r0c%d}]
edges: ring
tasks: [{name: t, agents: all, formula: %q, probability: 0.9}]
`

// Each of these needs several agents to change at once. The reward to beat is
// that of the obvious joint schedule, worked out in the comment.
func TestCoordination(t *testing.T) {
	for name, c := range map[string]struct {
		horizon int
		slip    float64
		grid    string
		start   int
		formula string
		reward  float64
	}{
		// All go R R G in step: 8 steps in red each.
		"in step": {10, 0.001, `["R G"]`, 0, "G[0,8] (red -> F[0,2] exists 2 green)", 48},
		// Green and blue must alternate in pairs, which a ring of six does not allow,
		// so four post for two: 2 robots × 9 steps, and all at step 0.
		"two colours": {10, 0, `["G R B"]`, 1, "G[1,8] (red -> F[0,1] (exists 1 green & exists 1 blue))", 24},
		// One trip to both ends together, W G W B W: 9 steps at work each.
		"two sites": {10, 0, `["G W B"]`, 1, "F[0,9] exists 2 green & F[0,9] exists 2 blue", 54},
		// Every other robot posts in green from step 1 on, and the rest work.
		"inside exists": {10, 0, `["R G"]`, 0, "G[1,7] (red -> exists 2 G[0,2] green)", 36},
		// Every other robot works; the rest keep two areas away from step 2 on.
		"apart": {10, 0, `["W . ."]`, 0, "G[2,10] !exists 1 [moves < 2] true", 36},
	} {
		m, checks := compiled(t, fmt.Sprintf(ring, c.horizon, c.slip, c.grid, c.start, c.formula))
		if got := certificate(t, m, Plan(t.Context(), m, checks, Options{Effort: 0.05})); !got.Certified || got.Reward < c.reward {
			t.Errorf("%s: certified %v with reward %v, want at least %v", name, got.Certified, got.Reward, c.reward)
		}
	}
}

func TestTasksThatOnlyChanceCanReconcile(t *testing.T) {
	m, checks := compiled(t, `
version: 1
map: {cell: 4, grid: [". G"], legend: {G: {labels: [green]}}}
agents: [{name: a, start: r0c0}]
tasks:
- {name: go, agents: all, formula: "F[0,3] green", probability: 0.4}
- {name: stay, agents: all, formula: "G[0,3] !green", probability: 0.55}`)
	if c := certificate(t, m, Plan(t.Context(), m, checks, Options{})); !c.Certified {
		t.Errorf("not certified: %+v", c.Tasks)
	}
}

func TestEndedContextStillGivesPolicies(t *testing.T) {
	m, checks := compiled(t, fmt.Sprintf(ring, 10, 0.001, `["R G"]`, 0, "G[0,8] (red -> F[0,2] exists 2 green)"))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if c := certificate(t, m, Plan(ctx, m, checks, Options{Effort: math.Inf(1)})); !c.Certified {
		t.Errorf("the first draft is not certified: %+v", c.Tasks)
	}
}

func TestEndlessEffortPassesThroughTheUsualPlan(t *testing.T) {
	m, checks := compiled(t, fmt.Sprintf(ring, 6, 0.05, `["R G"]`, 0, "G[0,4] (red -> F[0,2] exists 1 green)"))
	var usual, endless []string
	Plan(t.Context(), m, checks, Options{Progress: func(line string) { usual = append(usual, line) }})
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	Plan(ctx, m, checks, Options{Effort: math.Inf(1), Progress: func(line string) {
		if endless = append(endless, line); len(endless) == len(usual) {
			stop()
		}
	}})
	if len(usual) < 3 || !slices.Equal(endless[:len(usual)], usual) {
		t.Errorf("the usual search went %q, and the endless one %q", usual, endless)
	}
}

func TestMixturePricesItsBudget(t *testing.T) {
	var m mixture
	m.solve([]column{{reward: 1, costs: []float64{0}}, {reward: 3, costs: []float64{0.5}}, {reward: 2, costs: []float64{0.4}}},
		[]float64{0.1}, []float64{100})
	if math.Abs(m.shares[0]-0.8) > 1e-12 || math.Abs(m.shares[1]-0.2) > 1e-12 || math.Abs(m.prices[0]-4) > 1e-12 {
		t.Errorf("shares %v at price %v, want 0.8, 0.2, 0 at 4", m.shares, m.prices)
	}
}
