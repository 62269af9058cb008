package planner_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"muster/msgs"
	"muster/nodes/internal/rig"
	"muster/nodes/internal/wire"
)

// quick is a planning time, in steps, that leaves plenty of a step over.
const quick = 0.05

func yard(t *testing.T, planning float64) *rig.Rig {
	return rig.New(t, rig.Plan(t, rig.Yard), planning)
}

func block(id string, areas ...string) msgs.ReplanRequest {
	return msgs.ReplanRequest{ID: id, Block: areas}
}

// avoids checks that no robot is in an area from a step on.
func avoids(t *testing.T, r *rig.Rig, area string, from uint32) {
	t.Helper()
	for agent := range r.Puppets {
		if path := r.Path(agent); slices.Contains(path[from:], area) {
			t.Errorf("%s is in %s at or after step %d: %v", agent, area, from, path)
		}
	}
}

func mentions(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q does not mention %q", text, part)
		}
	}
}

func TestAllSwitchAtOneBoundaryAndLeaveTheBlockedArea(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(3.3)
	answer := r.Accept(block("collapse", "R0C0"))
	if answer.SwitchStep != 4 || answer.Revision != 2 || !answer.Certificate.Certified || len(answer.Certificate.Tasks) != 4 || r.Now() > 3.4 {
		t.Errorf("at %.2f: %+v", r.Now(), answer)
	}
	r.Finish()
	r.Flawless()
	avoids(t, r, "r0c0", 5)
	for agent, report := range r.Reports {
		if before, after := report.Steps[3].Revision, report.Steps[4].Revision; before != 1 || after != 2 {
			t.Errorf("%s followed revisions %d and %d around the switch", agent, before, after)
		}
	}
}

func TestAreasAndTasksCanChange(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(1.3)
	r.Accept(msgs.ReplanRequest{
		ID: "move", DropTasks: []string{"cover"},
		Reward:   []msgs.Reward{{Area: "r1c2", Reward: 5}},
		Relabel:  []msgs.Relabel{{Area: "r1c0", Labels: []string{"Dock"}}},
		SetTasks: []msgs.TaskChange{{Name: "charge", Agents: []string{"b"}, Formula: "F G[0,1] dock", Probability: 1}},
	})
	r.Finish()
	r.Flawless()
	if tasks := r.Progress.Tasks; len(tasks) != 1 || tasks[0].Task != "charge" {
		t.Errorf("tasks: %+v", tasks)
	}
	if a, b := r.Path("a"), r.Path("b"); a[12] != "r1c2" || !slices.Contains(b, "r1c0") {
		t.Errorf("a went %v and b went %v", a, b)
	}
}

func TestRobotsJoinAndLeave(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(2.3)
	r.AddPuppet("e", "r1c1")
	r.StartExecutor("e")
	r.Accept(msgs.ReplanRequest{ID: "join", AddRobots: []msgs.NewRobot{{Name: "e", Start: "r1c1", Neighbors: []string{"a", "b"}}}})
	r.Until(5.3)
	r.Accept(msgs.ReplanRequest{ID: "leave", RemoveRobots: []string{"c", "d"}})
	r.Finish()
	r.Flawless()
	if got := r.Progress.Agents; !slices.Equal(got, []string{"a", "b", "e"}) || len(r.Progress.Tasks) != 3 {
		t.Errorf("agents %v, tasks %+v", got, r.Progress.Tasks)
	}
	if goals := r.Puppets["e"].Goals; goals[0].Step != 3 || len(goals) != 10 {
		t.Errorf("the new robot had %d goals from step %d", len(goals), goals[0].Step)
	}
	if goals := r.Puppets["c"].Goals; goals[len(goals)-1].Step != 5 {
		t.Errorf("the robot that left had a goal at step %d", goals[len(goals)-1].Step)
	}
}

func TestARefusalLeavesTheOldPlanRunning(t *testing.T) {
	undisturbed := yard(t, quick).Start()
	undisturbed.Finish()

	r := yard(t, quick).Start()
	r.Until(0.3)
	task := func(formula string, p float64) []msgs.TaskChange {
		return []msgs.TaskChange{{Name: "new", Formula: formula, Probability: p}}
	}
	for reason, request := range map[string]msgs.ReplanRequest{
		"cannot be certified":     {SetTasks: task("F (red & green)", 0.5)},
		`did you mean "r0c1"`:     {Block: []string{"r0c1x"}},
		"unknown label":           {SetTasks: task("F gren", 0.5)},
		"steps ahead":             {SetTasks: task("F[0,12] red", 0.5)},
		"from 0 to 1":             {SetTasks: task("F red", math.NaN())},
		"task new":                {SetTasks: task("F (", 0.5)},
		"must be a number":        {Reward: []msgs.Reward{{Area: "r0c0", Reward: math.Inf(1)}}},
		"limit of 20000 entries":  {Block: make([]string, 1_000_000)},
		"limit of 10000 bytes":    {SetTasks: task(strings.Repeat("!", 1<<20)+"red", 0.5)},
		"control character":       {RemoveRobots: []string{"a\x00"}},
		"no agent would be left":  {RemoveRobots: []string{"a", "b", "c", "d"}},
		"already has an agent":    {AddRobots: []msgs.NewRobot{{Name: "A", Start: "r0c0"}}},
		"every area that a may u": {Block: []string{"r0c0", "r0c1", "r0c2", "r1c0", "r1c1", "r1c2"}},
	} {
		request.ID = reason
		if answer := r.Ask(request); answer.Accepted || !strings.Contains(answer.Reason, reason) {
			t.Errorf("want a refusal with %q, got %+v", reason, answer)
		}
	}
	r.Finish()
	r.Flawless()
	for agent := range r.Puppets {
		if got, want := r.Path(agent), undisturbed.Path(agent); !slices.Equal(got, want) {
			t.Errorf("%s went %v, not %v", agent, got, want)
		}
	}
	mentions(t, r.Ask(block("after", "r0c0")).Reason, "last step")
}

func TestBestEffortRunsAnUncertifiedPlanAndSaysSo(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(2.3)
	answer := r.Accept(msgs.ReplanRequest{ID: "try", BestEffort: true, Block: []string{"r0c0"},
		SetTasks: []msgs.TaskChange{{Name: "both", Formula: "F (red & green)", Probability: 0.5}}})
	r.Finish()
	if answer.Certificate.Certified || r.Status.Certified || len(r.Status.Astray) > 0 {
		t.Errorf("answer %+v, status %+v", answer, r.Status)
	}
	mentions(t, answer.Reason, "NOT certified")
	avoids(t, r, "r0c0", 4)
}

func TestRepeatsAreAnsweredButNotCarriedOutAgain(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(1.3)
	for _, id := range []string{"once", ""} {
		request := block(id, "r1c0")
		r.Send(request)
		first := r.Accept(request)
		r.Wait(1)
		if again := r.Ask(request); !reflect.DeepEqual(first, again) {
			t.Errorf("first %+v, then %+v", first, again)
		}
	}
	mentions(t, r.Ask(block("once", "r1c2")).Reason, "different request")
	if got := len(r.Running.Revisions); got != 3 {
		t.Errorf("%d revisions", got)
	}
}

func TestABurstIsMergedAndABadRequestSpoilsNoOther(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(1.3)
	r.Send(block("one", "r1c0"))
	r.Send(block("typo", "nowhere"))
	if answer := r.Accept(block("two", "r1c2")); answer.Revision != 2 || len(r.Running.Revisions[1].Requests) != 2 || len(r.Answers) != 3 {
		t.Errorf("revisions %+v, answers %+v", r.Running.Revisions, r.Answers)
	}

	r.Until(3.3)
	r.Send(msgs.ReplanRequest{ID: "hopeless", SetTasks: []msgs.TaskChange{{Name: "t", Formula: "F (red & green)", Probability: 1}}})
	r.Accept(block("fine", "r0c0"))
	if hopeless := r.Answers[3]; hopeless.ID != "hopeless" || hopeless.Accepted || len(hopeless.Certificate.Tasks) != 8 {
		t.Errorf("%+v", hopeless)
	}
	r.Finish()
	r.Flawless()
}

func TestEveryRequestOfAFloodIsAnswered(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(1.3)
	const flood = 300
	for k := range flood {
		r.Send(block(fmt.Sprint(k), "r1c0"))
	}
	r.Finish()
	r.Flawless()
	if len(r.Answers) != flood || len(r.Running.Revisions) != 2 {
		t.Errorf("%d answers and %d revisions", len(r.Answers), len(r.Running.Revisions))
	}
}

func TestTwoPlansInOneStepLeaveTheSecond(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(2.1)
	r.Accept(block("one", "r0c0"))
	if second := r.Accept(msgs.ReplanRequest{ID: "two", Unblock: []string{"r0c0"}, Block: []string{"r1c1"}}); second.SwitchStep != 3 {
		t.Errorf("%+v", second)
	}
	r.Finish()
	r.Flawless()
	if steps := r.Reports["a"].Steps; steps[2].Revision != 1 || steps[3].Revision != 3 {
		t.Errorf("%+v", steps)
	}
}

func TestARequestBeforeTheStartWaitsForIt(t *testing.T) {
	r := yard(t, quick).Start()
	if answer := r.Accept(block("early", "r0c0")); answer.SwitchStep != 1 {
		t.Errorf("%+v", answer)
	}
	r.Finish()
	r.Flawless()
}

func TestABrokenTaskIsReportedAndRestarted(t *testing.T) {
	r := yard(t, quick).Start()
	r.Puppets["a"].Stuck, r.Puppets["b"].Stuck = true, true
	r.Until(3.6)
	r.Puppets["a"].Stuck, r.Puppets["b"].Stuck = false, false
	r.Until(4.2)
	answer := r.Accept(msgs.ReplanRequest{ID: "again"})
	want := []msgs.Restart{{Task: "cover", Agent: "a", Broken: true}, {Task: "cover", Agent: "b", Broken: true}}
	if !slices.Equal(answer.Restarted, want) {
		t.Errorf("restarted %+v", answer.Restarted)
	}
	r.Finish()
	for k, task := range r.Progress.Tasks {
		if task.State != msgs.TaskStateHeld || task.BrokenBefore != (k < 2) || (task.Restarts == 1) != (k < 2) {
			t.Errorf("%+v", task)
		}
	}
	if len(r.Status.Astray) > 0 {
		t.Errorf("a new plan should cover everyone again: %s", r.Status.Summary)
	}
}

// A simulated clock moves in ticks, so it lands exactly on the moments at which
// the planner's rules change, and may stand still while it plans.
func TestARequestIsAcceptedAtAnyMomentOfAStep(t *testing.T) {
	const ticks = 50
	p := rig.Plan(t, rig.Yard)
	for _, planning := range []float64{0, 1.0 / ticks, 0.1} {
		for tick := range ticks {
			r := rig.New(t, p, planning).Start()
			r.Until(2)
			r.Send(block("collapse", "r0c0"))
			r.Wait(0) // the planner has it, and takes it up at the next tick
			r.Bus.SetTime(r.Schedule.Start.SinceZero() + wire.Seconds((2+float64(tick)/ticks)*p.Mission.StepSeconds))
			if r.Finish(); len(r.Answers) != 1 || !r.Answers[0].Accepted {
				t.Fatalf("planning for %g of a step from tick %d: %+v", planning, tick, r.Answers)
			}
			r.Flawless()
		}
	}
}

func TestARequestThatIsTooLateForTheLastSwitchIsToldSo(t *testing.T) {
	r := yard(t, 0).Start()
	r.Until(float64(r.Mission.Horizon) - 0.05)
	mentions(t, r.Ask(block("late", "r0c0")).Reason, "nothing is left to plan")
}
