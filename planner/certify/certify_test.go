package certify

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"muster/internal/missiontest"
	"muster/planner/internal/chain"
	"muster/planner/internal/sample"
	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

func certified(t *testing.T, m *mission.Mission, policies []*policy.Policy, options Options) *Certificate {
	t.Helper()
	c, err := Certify(t.Context(), m, policies, options)
	if err != nil {
		t.Fatalf("%s: %v", m.Name, err)
	}
	return c
}

// plainRun simulates one run straight from the definitions.
func plainRun(m *mission.Mission, policies []*policy.Policy, r *rand.Rand) (run task.Run, reward float64) {
	run.Mission = m
	states, memories := make([]int, len(m.Agents)), make([]int, len(m.Agents))
	for i, a := range m.Agents {
		states[i] = a.Start
	}
	for step := range m.Horizon + 1 {
		run.States = append(run.States, states)
		actions, next := make([]int, len(states)), make([]int, len(states))
		for i, p := range policies {
			var see []int
			for _, other := range p.Observes {
				see = append(see, states[other])
			}
			d := p.Decide(step, memories[i], see)
			actions[i], memories[i] = d.Draw(r.Float64()), d.After(memories[i])
		}
		for i, a := range m.Agents {
			counts := make([]int, len(a.Model.Counted))
			for c, name := range a.Model.Counted {
				for _, other := range a.Neighbors {
					if m.Agents[other].Model.Shows(name, states[other], actions[other]) {
						counts[c]++
					}
				}
			}
			row, u := a.Model.States[states[i]].Choice(actions[i]).Row(counts), r.Float64()
			for _, to := range row.To {
				if u >= 0 {
					next[i], u = to.State, u-to.P
				}
			}
			reward += row.Reward
		}
		states = next
	}
	return run, reward
}

func TestCertificateAgreesWithPlainSimulation(t *testing.T) {
	const runs = 1500
	evidence := map[Evidence]int{}
	for seed := range uint64(36) {
		kind := []sample.Kind{sample.Small, sample.SmallCoupled, sample.Small, sample.Medium, sample.SmallCoupled, sample.MediumCoupled}[seed%6]
		m, r := missiontest.Parse(t, kind.YAML(seed)), rand.New(rand.NewPCG(seed, 0))
		policies := sample.Policies(m, r, seed%4 == 2)
		c := certified(t, m, policies, Options{Runs: 4096})
		held, all, sum, squares := make([]float64, len(c.Tasks)), 0.0, 0.0, 0.0
		for range runs {
			run, reward := plainRun(m, policies, r)
			k, every := 0, 1.0
			for _, task := range m.Tasks {
				for _, i := range task.Agents {
					if k++; logic.Holds(task.Formula, run, i, 0) {
						held[k-1]++
					} else {
						every = 0
					}
				}
			}
			all, sum, squares = all+every, sum+reward, squares+reward*reward
		}
		near := func(what string, e Estimate, count float64) {
			evidence[e.Evidence]++
			if p := e.Probability; math.Abs(p-count/runs) > 5*math.Sqrt(p*(1-p)/runs)+4.0/runs || e.LowerBound > p {
				t.Errorf("%s, %s: certified %+v, simulated %v", m.Name, what, e, count/runs)
			}
		}
		for k, task := range c.Tasks {
			near(task.Task+" at "+task.Agent, task.Estimate, held[k])
		}
		near("all tasks", c.AllTasks, all)
		if mean := sum / runs; math.Abs(mean-c.Reward) > 5*math.Sqrt(math.Abs(squares/runs-mean*mean)/runs)+0.02 {
			t.Errorf("%s: certified reward %v, simulated %v", m.Name, c.Reward, mean)
		}
	}
	if evidence[Exact] < 50 || evidence[Sampled] < 20 {
		t.Errorf("too few of one kind of evidence: %v", evidence)
	}
}

// The sparse product of lumped chains and the plain joint distribution share no code.
func TestTwoExactMethodsAgree(t *testing.T) {
	for seed := range uint64(100) {
		m := missiontest.Parse(t, sample.Small.YAML(seed))
		f, err := newFleet(m, sample.Policies(m, rand.New(rand.NewPCG(seed, 0)), false), nil)
		if err != nil {
			t.Fatal(err)
		}
		found := newFindings(f)
		if err := found.byChains(t.Context()); err != nil {
			t.Fatal(err)
		}
		for _, g := range f.groups() {
			j := newJoint(f, g, math.MaxInt)
			if err := j.run(t.Context()); err != nil {
				t.Fatal(err)
			}
			for n, k := range g.checks {
				if got := found.tasks[k]; !got.known || math.Abs(got.value-j.held[n]) > 1e-12 {
					t.Errorf("%s, check %d: chains give %+v, the joint distribution %v", m.Name, k, got, j.held[n])
				}
			}
		}
	}
}

func TestOneAgreesWithTheCertificate(t *testing.T) {
	for seed := range uint64(20) {
		m, checks := sample.Small.Mission(t, seed)
		for _, nosy := range []bool{false, true} {
			policies := sample.Policies(m, rand.New(rand.NewPCG(seed, 0)), nosy)
			want := certified(t, m, policies, Options{}).Tasks[0].Probability
			got, exact, err := One(t.Context(), m, policies, checks[0])
			alone := !nosy || len(m.Agents[checks[0].Agent].Neighbors) == 0
			if err != nil || exact != alone || exact && math.Abs(got-want) > 1e-12 {
				t.Errorf("%s, nosy %v: got %v, exact %v, %v; the certificate has %v", m.Name, nosy, got, exact, err, want)
			}
		}
	}
}

func TestPrunedMassCountsAsFailure(t *testing.T) {
	pruned := 0
	for seed := range uint64(20) {
		m := missiontest.Parse(t, sample.Medium.YAML(seed))
		f, err := newFleet(m, sample.Policies(m, rand.New(rand.NewPCG(seed, 0)), false), nil)
		if err != nil {
			t.Fatal(err)
		}
		var chains []chain.Chain
		for slot, i := range f.checks[0].Scope {
			chains = append(chains, f.agents[i].chain.SeenBy(f.checks[0], slot))
		}
		fine, coarse := chain.Product{Limits: limits}, chain.Product{Limits: chain.Limits{Easy: 4, Negligible: 1e-6, Most: 1 << 12}}
		whole, _ := fine.Accept(f.checks[0], chains)
		if less, ok := coarse.Accept(f.checks[0], chains); ok && (less > whole+1e-14 || less < whole-chain.MaxLoss) {
			t.Errorf("%s: %v with pruning, %v without", m.Name, less, whole)
		} else if ok && less < whole-1e-9 {
			pruned++
		}
	}
	if pruned == 0 {
		t.Error("nothing was pruned")
	}
}

func TestSampleDependsOnSeedAndAttemptOnly(t *testing.T) {
	m := missiontest.Parse(t, sample.MediumCoupled.YAML(5))
	policies := sample.Policies(m, rand.New(rand.NewPCG(1, 0)), true)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first := certified(t, m, policies, Options{Runs: 1024})
	runtime.GOMAXPROCS(5)
	if again := certified(t, m, policies, Options{Runs: 1024}); !reflect.DeepEqual(first, again) || first.Runs != 1024 {
		t.Errorf("one core gave %+v, five %+v", first, again)
	}
	if retry := certified(t, m, policies, Options{Runs: 1024, Attempt: 1}); retry.Reward == first.Reward {
		t.Error("a second attempt saw the same runs")
	}
}

func TestClopperPearson(t *testing.T) {
	const runs, alpha = 2000, 1e-5
	for _, successes := range []int{1, 700, 1900, runs} {
		bound := estimate(successes, runs, alpha).LowerBound
		if tail := (distuv.Binomial{N: runs, P: bound}).Survival(float64(successes - 1)); math.Abs(tail/alpha-1) > 1e-4 {
			t.Errorf("at the bound for %d successes, that many or more have chance %v", successes, tail)
		}
	}
}

const errand = `
version: 1
map: {cell: 4, slip: 0.2, grid: [". G ."], legend: {G: {labels: [goal]}}}
agents: [{name: a, start: r0c0}]
tasks: [{name: t, agents: all, formula: "F[0,2] goal", probability: 0.99}]`

func always(action int, see []int, observes ...int) *policy.Policy {
	return &policy.Policy{
		Observes:  observes,
		Decisions: []policy.Decision{{Do: []policy.Chance{{Action: action, P: 1}}, Next: policy.Keep}},
		Rules:     []policy.Rule{{Step: policy.Any, Memory: policy.Any, See: see}},
	}
}

func TestFailingTaskAndItsLikeliestRun(t *testing.T) {
	m, policies := missiontest.Parse(t, []byte(errand)), []*policy.Policy{always(1, nil)}
	if c := certified(t, m, policies, Options{}); c.Certified || math.Abs(c.Tasks[0].Probability-0.96) > 1e-15 || c.AllTasks.Evidence != Exact {
		t.Errorf("two tries at 0.8 gave %+v", c)
	}
	want := [][]int{{0}, {0}, {0}}
	run, err := Counterexample(t.Context(), m, policies, 0)
	if err != nil || !reflect.DeepEqual(run.States, want) || math.Abs(run.Probability-0.04) > 1e-15 {
		t.Errorf("likeliest run %+v, %v", run, err)
	}
	f, _ := newFleet(m, policies, nil)
	if run, err = f.likeliestSampled(t.Context(), f.checks[0]); err != nil || !reflect.DeepEqual(run.States, want) {
		t.Errorf("likeliest sampled run %+v, %v", run, err)
	}
}

func TestPolicyThatCannotRunIsAnError(t *testing.T) {
	for want, p := range map[string]*policy.Policy{
		"a has no rule for step 1, memory 0, see [r0c1]": always(1, []int{0}, 0),
		"at step 0 in r0c0, a takes r0c2":                always(2, nil),
	} {
		_, err := Certify(t.Context(), missiontest.Parse(t, []byte(errand)), []*policy.Policy{p}, Options{})
		if !errors.Is(err, ErrPolicy) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
