package executor_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"muster/internal/missiontest"
	"muster/msgs"
	"muster/nodes/internal/rig"
	"muster/nodes/topics"
	"muster/planner"
	"muster/planner/mission"
	"muster/planner/plan"
)

const corridor = `
version: 1
name: corridor
horizon: 8
step_seconds: 15
map: {cell: 4, grid: [". . .", ". . ."]}
agents: [{name: a, start: r0c0}, {name: b, start: r0c0}]
edges: [[a, b]]
tasks: [{name: any, agents: all, formula: "true", probability: 1}]
`

// Policies for the corridor, as the JSON of a rules file.
const (
	// shuttle goes to the far end and back, so it needs its memory in the middle.
	shuttle = `[
		{"see": ["r0c0"], "do": {"r0c1": 1}, "next": 0},
		{"see": ["r0c2"], "do": {"r0c1": 1}, "next": 1},
		{"see": ["r0c1"], "memory": 0, "do": {"r0c2": 1}},
		{"see": ["r0c1"], "memory": 1, "do": {"r0c0": 1}}]`
	coin = `[{"do": {"r0c0": 0.3, "r0c1": 0.7}}]`
)

var shuttled = []string{"r0c0", "r0c1", "r0c2", "r0c1", "r0c0", "r0c1", "r0c2", "r0c1", "r0c0"}

func local(agent, rules string) string {
	return `"` + agent + `": {"observes": ["` + agent + `"], "rules": ` + rules + `}`
}

// planOf certifies policies for the corridor.
func planOf(t *testing.T, policies ...string) *plan.Plan {
	t.Helper()
	m := missiontest.Parse(t, corridor)
	path := filepath.Join(t.TempDir(), "rules.json")
	if err := os.WriteFile(path, []byte(`{"version": 1, "policies": {`+strings.Join(policies, ",")+`}}`), 0o600); err != nil {
		t.Fatal(err)
	}
	p, err := plan.LoadPlanOrRules(path, m)
	if err == nil {
		p.Certificate, err = planner.Verify(context.Background(), m, p.Policies, 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func shuttles(t *testing.T) *rig.Rig {
	return rig.New(t, planOf(t, local("a", shuttle), local("b", shuttle)), 0)
}

func goes(t *testing.T, r *rig.Rig, agent string, want []string) {
	t.Helper()
	if got := r.Path(agent); !slices.Equal(got, want) {
		t.Errorf("%s went %v, want %v", agent, got, want)
	}
}

func faults(t *testing.T, r *rig.Rig, step int, want string) {
	t.Helper()
	if got := r.Reports["a"].Steps[step].Fault; !strings.Contains(got, want) || !slices.Contains(r.Status.Astray, "a") {
		t.Errorf("step %d has the fault %q, want %q; status: %s", step, got, want, r.Status.Summary)
	}
}

func TestEachExecutorDrawsItsOwnNumbers(t *testing.T) {
	p := planOf(t, local("a", coin), local("b", coin))
	draws, east, both := 0.0, 0.0, 0.0
	for seed := range uint64(100) {
		r := rig.New(t, p, 0)
		r.Executor.Seed = seed
		r.Start().Finish()
		for step, state := range r.Path("a")[1:] {
			if draws++; state == "r0c1" {
				if east++; r.Path("b")[step+1] == state {
					both++
				}
			}
		}
	}
	if math.Abs(east/draws-0.7) > 0.05 || math.Abs(both/draws-0.49) > 0.05 {
		t.Errorf("a went east in %.3f of steps, and both in %.3f; want 0.7 and 0.49", east/draws, both/draws)
	}
}

func TestASeedRepeatsARunUnlessItIsPerRun(t *testing.T) {
	p := planOf(t, local("a", coin), local("b", coin))
	paths := func(run string, perRun bool) []string {
		r := rig.New(t, p, 0)
		r.Planner.Run, r.Executor.PerRun = run, perRun
		r.Start().Finish()
		return slices.Concat(r.Path("a"), r.Path("b"))
	}
	if !slices.Equal(paths("one", false), paths("two", false)) || slices.Equal(paths("one", true), paths("two", true)) {
		t.Error("the run's name must matter with PerRun, and only then")
	}
}

func TestAPolicyCanObserveANeighbour(t *testing.T) {
	follow := `"b": {"observes": ["a"], "rules": [{"see": ["r0c0"], "do": {"r0c0": 1}}, {"see": ["r0c1"], "do": {"r0c1": 1}}]}`
	p := planOf(t, local("a", coin), follow)
	for seed := range uint64(10) {
		r := rig.New(t, p, 0)
		r.Executor.Seed = seed
		r.Network(0.2)
		r.Start().Finish()
		r.Flawless()
		goes(t, r, "b", append([]string{"r0c0"}, r.Path("a")[:8]...))
	}

	r := rig.New(t, p, 0).Start()
	r.Until(2.5)
	r.Network(0, rig.ExecutorNode("a"))
	if r.Until(3.5); !strings.Contains(r.Reports["b"].Steps[3].Fault, "did not hear the state of a") || len(r.Puppets["b"].Goals) != 4 {
		t.Errorf("without its neighbour, b must act and say so: %+v", r.Reports["b"].Steps)
	}
}

func TestAnUncertifiedPlanIsRefusedUnlessTheUserInsists(t *testing.T) {
	p := planOf(t, local("a", shuttle), local("b", shuttle))
	p.Certificate.Certified = false
	r := rig.New(t, p, 0).Start()
	if r.Wait(5); !r.Reports["a"].Refused || len(r.Puppets["a"].Goals) > 0 || !strings.Contains(r.Status.Summary, "not certified") {
		t.Errorf("report %+v, status %+v", r.Reports["a"], r.Status)
	}
	if answer := r.Ask(msgs.ReplanRequest{ID: "x"}); answer.Accepted || !strings.Contains(answer.Reason, "not started") {
		t.Errorf("%+v", answer)
	}
	r.Planner.Insist = true
	r.StartPlanner()
	r.Finish()
	goes(t, r, "a", shuttled)
}

func TestADamagedAssignmentIsRefusedAndTheOldPlanGoesOn(t *testing.T) {
	r := shuttles(t)
	var sent msgs.Assignment
	stop := topics.Assignment("a").Subscribe(r.Node, func(a *msgs.Assignment) { sent = *a })
	r.Start().Until(1.5)
	stop()
	publish := topics.Assignment("a").Publisher(r.Node)
	for want, damage := range map[string]func(*msgs.Assignment){
		"another map":        func(a *msgs.Assignment) { a.MapDigest = "x" },
		"make no sense":      func(a *msgs.Assignment) { a.LastStep = 1 << 31 },
		"does not have":      func(a *msgs.Assignment) { a.Policy.Decisions = nil },
		"not a distribution": func(a *msgs.Assignment) { a.Policy.Actions = nil },
		"have a memory":      func(a *msgs.Assignment) { a.Policy.Cells = []int32{0} },
	} {
		a := sent
		a.Revision++
		damage(&a)
		publish(&a)
		if r.Wait(0.01); !strings.Contains(r.Reports["a"].Problem, want) {
			t.Errorf("want %q, got %q", want, r.Reports["a"].Problem)
		}
	}
	r.Finish()
	goes(t, r, "a", shuttled)
}

func TestItCarriesOnAloneAndReportsAfterwards(t *testing.T) {
	r := shuttles(t).Start()
	r.Until(0.5)
	r.Network(0, rig.ExecutorNode("a"))
	r.Until(9)
	r.Network(0)
	r.Finish()
	r.Flawless()
	goes(t, r, "a", shuttled)
}

func TestARestartWithinAStepLosesNothing(t *testing.T) {
	r := shuttles(t).OnDisk().Start()
	r.Until(2.5)
	r.Bus.Kill(rig.PlannerNode)
	r.StartExecutor("a")
	r.Until(2.6)
	if goals := r.Puppets["a"].Goals; len(goals) != 4 || goals[3].Step != 2 || goals[3].Action != goals[2].Action {
		t.Errorf("the step's goal should be repeated: %+v", goals)
	}
	r.Until(4.9)
	r.Bus.Kill(rig.ExecutorNode("a"))
	r.Until(5.1)
	r.StartExecutor("a")
	r.Finish()
	goes(t, r, "a", shuttled)
	if fault := r.Reports["a"].Steps[8].Fault; fault != "" {
		t.Error(fault)
	}
}

// A new process has no pose until the middleware has found the robot's base.
func TestAfterARestartItWaitsForItsFirstPose(t *testing.T) {
	restart := func(at float64) *rig.Rig {
		r := shuttles(t).OnDisk().Start()
		r.Until(2.9)
		r.Bus.Kill(rig.ExecutorNode("a"))
		r.Until(at)
		r.Puppets["a"].Blind = true
		r.StartExecutor("a")
		r.Wait(0.12)
		r.Puppets["a"].Blind = false
		r.Finish()
		return r
	}
	r := restart(3.15)
	r.Flawless()
	goes(t, r, "a", shuttled)

	r = restart(3.5)
	faults(t, r, 3, "began late")
	goes(t, r, "a", shuttled)

	r = restart(4.5)
	faults(t, r, 4, "missed step 3")
	goes(t, r, "a", []string{"r0c0", "r0c1", "r0c2", "r0c1", "r0c1", "r0c0", "r0c1", "r0c2", "r0c1"})
}

func TestAfterALongOutageItResumesAtTheRightStep(t *testing.T) {
	r := shuttles(t).OnDisk().Start()
	r.Until(2.5)
	r.Bus.Kill(rig.ExecutorNode("a"))
	r.Until(5.1)
	r.StartExecutor("a")
	r.Finish()
	goes(t, r, "a", []string{"r0c0", "r0c1", "r0c2", "r0c1", "r0c1", "r0c1", "r0c0", "r0c1", "r0c2"})
	faults(t, r, 5, "missed step 3")
}

func TestWithoutItsDiskItGetsThePlanAgain(t *testing.T) {
	r := shuttles(t).OnDisk().Start()
	r.Until(4.5)
	for _, name := range []string{"executor-a-plan.json", "executor-a-steps.json"} {
		if err := os.WriteFile(filepath.Join(r.Executor.StateDir, name), []byte(`{"version": 1, "sta`), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	r.StartExecutor("a")
	r.Finish()
	faults(t, r, 8, "missed step 0")
	if goals := r.Puppets["a"].Goals; goals[len(goals)-1].Step != 8 || r.Progress.AssumedStates != 0 {
		t.Errorf("goals %+v, progress %+v", goals, r.Progress)
	}
}

func TestNoiseAtABorderDoesNotChangeTheArea(t *testing.T) {
	for below, want := range map[float64]string{0.1: "r0c1", 0.5: "r1c1"} {
		r := shuttles(t).Start()
		r.Until(0.9)
		r.Puppets["a"].At.Y = 4 - below
		if r.Until(1.1); r.Path("a")[1] != want {
			t.Errorf("%g m over the border is read as %s, want %s", below, r.Path("a")[1], want)
		}
	}
}

func TestAMoveThatFallsJustShortIsLate(t *testing.T) {
	r := shuttles(t).Start()
	r.Until(0.9)
	r.Puppets["a"].At.X = 3.95
	if r.Until(1.1); r.Path("a")[1] != "r0c0" || r.Progress.LateMoves != 1 {
		t.Errorf("path %v, progress %+v", r.Path("a"), r.Progress)
	}
}

func TestARobotOutsideTheMapIsSentBack(t *testing.T) {
	r := shuttles(t).Start()
	r.Until(0.9)
	r.Puppets["a"].At = mission.Point{X: 20, Y: 7}
	r.Finish()
	faults(t, r, 1, "outside the map")
	goes(t, r, "a", append([]string{"r0c0", ""}, shuttled[2:]...))
}

func TestWithoutAPoseItSetsNoGoal(t *testing.T) {
	r := shuttles(t).Start()
	r.Until(0.9)
	r.Puppets["a"].Blind = true
	r.Until(1.1)
	r.Puppets["a"].Blind = false // soon enough
	r.Until(1.9)
	if len(r.Status.Astray) > 0 {
		t.Error(r.Status.Summary)
	}
	r.Puppets["a"].Blind = true
	r.Until(2.9)
	faults(t, r, 2, "no fresh pose")
	if goals := r.Puppets["a"].Goals; len(goals) != 2 {
		t.Errorf("%+v", goals)
	}
}

func TestSettingItsClockChangesNothing(t *testing.T) {
	for _, jump := range []time.Duration{time.Hour, -40 * time.Second} {
		r := shuttles(t).Start()
		r.Until(3.5)
		r.Bus.Kill(rig.PlannerNode)
		r.Bus.Skew(rig.ExecutorNode("a"), jump)
		r.Until(5.5)
		goes(t, r, "a", shuttled[:6])
	}
}

func TestAWrongClockIsCorrectedFromThePlannerBeforeStepsAreSkipped(t *testing.T) {
	for _, wrong := range []time.Duration{time.Hour, -40 * time.Second} {
		r := shuttles(t).OnDisk().Start()
		r.Until(3.3)
		r.Bus.Kill(rig.ExecutorNode("a"))
		r.Bus.Boot(rig.ExecutorNode("a"), wrong)
		r.StartExecutor("a")
		r.Finish()
		r.Flawless()
		goes(t, r, "a", shuttled)
	}
}

func TestAJumpOfSimulatedTimeSkipsSteps(t *testing.T) {
	r := shuttles(t).Start()
	r.Until(1.5)
	r.Bus.SetTime(r.Bus.Now() + 40*time.Second)
	r.Finish()
	faults(t, r, 4, "missed step 2")
	goes(t, r, "a", []string{"r0c0", "r0c1", "r0c2", "r0c2", "r0c2", "r0c1", "r0c0", "r0c1", "r0c2"})
}
