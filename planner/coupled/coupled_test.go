package coupled

import (
	"context"
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"muster/planner/bound"
	"muster/planner/certify"
	"muster/planner/internal/sample"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/study"
	"muster/planner/task"
)

// quick is the effort at which a round is a single block.
const quick = 0.125

func load(t testing.TB, name string, replacements ...string) (*mission.Mission, []*task.Check) {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name + ".yaml")
	if err != nil {
		t.Fatal(err)
	}
	return sample.Compile(t, []byte(strings.NewReplacer(replacements...).Replace(string(text))))
}

func crops(t testing.TB, fields int) (*mission.Mission, []*task.Check) {
	t.Helper()
	c := study.DefaultCrops()
	c.Fields = fields
	text, err := c.YAML()
	if err != nil {
		t.Fatal(err)
	}
	return sample.Compile(t, text)
}

// plan plans a mission, and checks that policies observe only neighbours and
// that a certificate drawn afresh agrees with the one returned.
func plan(ctx context.Context, t *testing.T, m *mission.Mission, checks []*task.Check, options Options) ([]*policy.Policy, *certify.Certificate) {
	t.Helper()
	policies, c, err := Plan(ctx, m, checks, options)
	if err != nil {
		t.Fatalf("%s: %v", m.Name, err)
	}
	for i, p := range policies {
		if slices.ContainsFunc(p.Observes, func(j int) bool { return j != i && !slices.Contains(m.Agents[i].Neighbors, j) }) {
			t.Errorf("%s: agent %d observes %v", m.Name, i, p.Observes)
		}
	}
	again, err := certify.Certify(t.Context(), m, policies, certify.Options{Seed: 99, Runs: 4096})
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(again.Reward-c.Reward) > 1e-9+5*(again.RewardError+c.RewardError) {
		t.Errorf("%s: the certificate says %v, and a fresh one %v", m.Name, c.Reward, again.Reward)
	}
	return policies, c
}

func TestComesNearTheUpperBound(t *testing.T) {
	for name, share := range map[string]float64{"bridge": 0.99, "charger": 0.9, "sprayer": 0.9} {
		m, checks := load(t, name)
		_, c := plan(t.Context(), t, m, checks, Options{Effort: quick})
		if upper := bound.Tighten(t.Context(), m, checks, 1).Reward; !c.Certified || c.Reward < share*upper || c.Reward > upper {
			t.Errorf("%s: certified %t with %v, of at most %v", name, c.Certified, c.Reward, upper)
		}
	}
}

// On these missions the bound is the optimum of one all-seeing controller.
func TestRandomMissions(t *testing.T) {
	var possible, certified, share float64
	for seed := range uint64(20) {
		m, checks := sample.SmallCoupled.Mission(t, seed)
		upper := bound.Tighten(t.Context(), m, checks, 1)
		if upper.Conflicts != nil && seed > 4 {
			continue
		}
		_, c := plan(t.Context(), t, m, checks, Options{Effort: quick})
		if c.Certified && (upper.Conflicts != nil || c.Reward > upper.Reward) {
			t.Errorf("seed %d: certified with %v against the bound %+v", seed, c.Reward, upper)
		}
		if upper.Conflicts == nil {
			possible++
		}
		if c.Certified {
			certified, share = certified+1, share+c.Reward/upper.Reward
		}
	}
	if certified < 0.9*possible || share < 0.96*certified {
		t.Errorf("certified %v of %v possible missions, at %.3f of the optimum", certified, possible, share/certified)
	}
}

func TestSmallFarm(t *testing.T) {
	m, checks := crops(t, 16)
	_, c := plan(t.Context(), t, m, checks, Options{Effort: quick})
	// Fields with a task that lie fallow throughout would yield at most 5.5 on average.
	if yield := c.Reward / (16 * 34); !c.Certified || yield < 6.2 {
		t.Errorf("certified %t with a yield of %v", c.Certified, yield)
	}
}

func TestSamePlanOnAnyCores(t *testing.T) {
	m, checks := load(t, "charger", "horizon: 12", "horizon: 5", "G[0,11]", "G[0,4]")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first, c := plan(t.Context(), t, m, checks, Options{Seed: 3, Effort: quick})
	runtime.GOMAXPROCS(3)
	second, again := plan(t.Context(), t, m, checks, Options{Seed: 3, Effort: quick})
	if !reflect.DeepEqual(c, again) || !reflect.DeepEqual(first[0].Rules, second[0].Rules) {
		t.Errorf("got a reward of %v on one core and %v on three", c.Reward, again.Reward)
	}
}

func TestInterruptionGivesTheBestSoFar(t *testing.T) {
	m, checks := load(t, "charger")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	interrupt := func(line string) {
		if strings.HasPrefix(line, "round 60") {
			cancel()
		}
	}
	if _, c := plan(ctx, t, m, checks, Options{Effort: 2 * quick, Progress: interrupt}); ctx.Err() == nil || !c.Certified {
		t.Errorf("halfway, the plan is certified: %t", c.Certified)
	}
	// With no time at all there is still a plan, and a true certificate of it.
	plan(ctx, t, m, checks, Options{Effort: quick})
	plan(t.Context(), t, m, checks, Options{Effort: quick, TimeLimit: time.Millisecond})
}

func TestAMoveUnderWayIsKept(t *testing.T) {
	m, _ := load(t, "bridge")
	m.Agents[1].Committed = "enter"
	checks, err := task.Compile(m)
	if err != nil {
		t.Fatal(err)
	}
	policies, c := plan(t.Context(), t, m, checks, Options{Effort: quick})
	if do := policies[1].Decide(0, 0, []int{0, 0}).Do; !c.Certified || len(do) != 1 || m.Agents[1].Model.Actions[do[0].Action] != "enter" {
		t.Errorf("certified %t, and b first does %v", c.Certified, do)
	}
}

func TestLensMergesAlikeAgents(t *testing.T) {
	seats := []seat{{0, 3, -1}, {1, 3, 0}, {2, 3, 0}, {3, 3, 0}, {4, 2, 1}}
	l := lensMaker{}.make(seats)
	if sights, features := measure(seats); len(l.feature) != 162 || len(l.sights) != 60 || sights != 162 || math.Round(features) != 60 {
		t.Errorf("got %d sights and %d features; measured %v and %v", len(l.feature), len(l.sights), sights, features)
	}
	if a, b := 1*l.strides[1]+2*l.strides[2], 2*l.strides[1]+1*l.strides[3]; l.feature[a] != l.feature[b] || l.feature[1] == l.feature[l.strides[1]] {
		t.Error("only agents of one colour may change places")
	}
}

// BenchmarkCrops plans and certifies the crop study at full effort.
func BenchmarkCrops(b *testing.B) {
	m, checks := crops(b, 100)
	for b.Loop() {
		_, c, err := Plan(b.Context(), m, checks, Options{})
		if err != nil || !c.Certified {
			b.Fatal("not certified", err)
		}
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		b.ReportMetric(c.Reward, "reward")
		b.ReportMetric(float64(memory.Sys)/1e6, "MB")
	}
}
