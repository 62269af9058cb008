package planner_test

import (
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
)

func TestRobotsKeepMovingWhileAPlanTakesSeveralSteps(t *testing.T) {
	r := yard(t, 1.6).Start()
	r.Until(0.5)
	answer := r.Accept(block("slow", "r0c0"))
	if int(answer.SwitchStep) != int(r.Now())+1 || answer.SwitchStep < 4 {
		t.Errorf("at %.2f: %+v", r.Now(), answer)
	}
	r.Finish()
	r.Flawless()
	avoids(t, r, "r0c0", answer.SwitchStep+1)
}

// With moves that fail and actions that are drawn, the certificates in the
// answers must average out to what the robots then achieve. Slow planning makes
// the planner foresee, be wrong, and recheck.
func TestTheCertificateInAnAnswerIsTrueOfWhatIsThenRun(t *testing.T) {
	p := rig.Plan(t, strings.Replace(missiontest.Text(t, "pair"), "probability: 0.9", "probability: 0.6", 1))
	for name, planning := range map[string]float64{"quick": quick, "slow": 0.8} {
		t.Run(name, func(t *testing.T) {
			var held, reward sample
			for seed := range uint64(150) {
				r := rig.New(t, p, planning)
				r.Executor.Seed, r.Executor.EmulateSlip = seed, true
				r.Start().Until(1.3)
				answer := r.Ask(msgs.ReplanRequest{ID: "richer", Reward: []msgs.Reward{{Area: "r0c0", Reward: 3}}})
				if r.Finish(); !answer.Accepted {
					continue
				}
				if len(r.Status.Astray) > 0 {
					t.Fatal(r.Status.Summary)
				}
				earned := 0.0
				for agent := range r.Puppets {
					earned += 3 * float64(strings.Count(strings.Join(r.Path(agent)[answer.SwitchStep-1:], " "), "r0c0"))
				}
				reward = append(reward, earned-answer.Certificate.Reward)
				for _, c := range answer.Certificate.Tasks {
					if k := slices.IndexFunc(r.Progress.Tasks, func(s msgs.TaskState) bool { return s.Agent == c.Agent }); c.Agent == "a" {
						held = append(held, map[string]float64{msgs.TaskStateHeld: 1}[r.Progress.Tasks[k].State]-c.Probability)
					}
				}
			}
			held.centred(t, "held")
			reward.centred(t, "reward")
		})
	}
}

// sample holds differences between what happened and what was certified.
type sample []float64

func (s sample) centred(t *testing.T, what string) {
	sum, squares := 0.0, 0.0
	for _, x := range s {
		sum, squares = sum+x, squares+x*x
	}
	t.Logf("%s: %d runs, mean difference %.3f, z %.2f", what, len(s), sum/float64(len(s)), sum/math.Sqrt(squares))
	if len(s) < 100 || math.Abs(sum) > 3.5*math.Sqrt(squares) {
		t.Errorf("%s differs from the certificates, or too few requests were accepted", what)
	}
}

func TestAFifthOfAllMessagesMayBeLost(t *testing.T) {
	p := rig.Plan(t, rig.Yard)
	for seed := range uint64(20) {
		r := rig.New(t, p, quick)
		r.Executor.Seed = seed
		r.Network(0.2)
		r.Start().Until(3.05)
		answer := r.Accept(block("collapse", "r0c0"))
		r.Finish()
		r.Flawless()
		avoids(t, r, "r0c0", answer.SwitchStep+1)
	}
}

func TestARobotThatMissesTheSwitchIsNamedWithItsNeighbourhood(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(3.2)
	r.Network(0, rig.ExecutorNode("a"))
	r.Accept(block("collapse", "r1c0"))
	r.Until(3.9)
	if s := r.Status; !slices.Equal(s.Unconfirmed, []string{"a"}) || len(s.Uncovered) > 0 {
		t.Errorf("before the switch: %+v", s)
	}
	r.Until(4.3)
	if s := r.Status; !slices.Equal(s.Astray, []string{"a"}) || !slices.Equal(s.Uncovered, []string{"a", "b"}) {
		t.Errorf("after the switch: %+v", s)
	}
	mentions(t, r.Status.Summary, "a (it has not confirmed", "no longer covers a, b")

	r.Until(5.5)
	r.Network(0)
	r.Until(6.3)
	if s := r.Status; len(s.Unconfirmed) > 0 || !slices.Equal(s.Uncovered, []string{"a", "b"}) || r.Reports["a"].Steps[6].Revision != 2 {
		t.Errorf("a late switch does not restore the certificate: %+v", s)
	}
	r.Accept(msgs.ReplanRequest{ID: "regroup"})
	if r.Finish(); len(r.Status.Uncovered) > 0 {
		t.Errorf("a new plan does: %+v", r.Status)
	}
}

func TestASilentRobotIsAssumedToHaveFollowedItsPlan(t *testing.T) {
	for _, stuck := range []bool{false, true} {
		r := yard(t, quick).Start()
		r.Until(0.1)
		r.Network(0, rig.ExecutorNode("a"))
		if stuck {
			r.Puppets["a"].Stuck, r.Puppets["a"].At = true, r.Centre("r1c2")
		}
		r.Until(4.2)
		mentions(t, r.Accept(block("collapse", "r1c0")).Reason, "lack of reports: a")
		r.Network(0)
		r.Until(4.9)
		if wrong := strings.Contains(r.Status.Summary, "wrongly"); wrong != stuck {
			t.Errorf("stuck %v: %s", stuck, r.Status.Summary)
		}
	}
}

func TestARequestIsRefusedWhenNoExecutorIsInReach(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(1.5)
	r.Network(0, rig.PlannerNode)
	r.Until(3.2)
	mentions(t, r.Ask(block("blind", "r0c0")).Reason, "not reporting step 3")
}

func TestARestartedPlannerPicksUpTheMission(t *testing.T) {
	r := yard(t, quick).OnDisk().Start()
	r.Until(1.3)
	first := r.Accept(block("one", "r0c0"))
	run := r.Status.Run
	r.Until(3.3)
	r.Send(block("in hand", "r1c0"))
	r.Wait(quick / 2)
	r.Bus.Kill(rig.PlannerNode)

	r.Until(5.3)
	r.Planner.Plan = nil
	r.StartPlanner()
	if again := r.Accept(block("one", "r0c0")); again.Revision != first.Revision {
		t.Errorf("a repeat made %+v", again)
	}
	r.Finish()
	r.Flawless()
	avoids(t, r, "r0c0", 3)
	if last := r.Answers[len(r.Answers)-1]; r.Status.Run != run || last.ID != "in hand" || last.Revision != 3 || last.SwitchStep != 6 {
		t.Errorf("status %+v, answer %+v", r.Status, last)
	}
}

// A new process hears the others only once the middleware has found them.
func TestARestartedPlannerListensBeforeItPlans(t *testing.T) {
	for _, lost := range []string{"", "d"} {
		r := yard(t, quick).OnDisk().Start()
		r.Until(3.6)
		r.Network(0, rig.PlannerNode)
		r.StartPlanner()
		r.Send(block("collapse", "r0c0"))
		r.Wait(0.15)
		r.Network(0, rig.ExecutorNode(lost))
		answer := r.Accept(block("collapse", "r0c0"))
		if guessed := strings.Contains(answer.Reason, "lack of reports"); guessed != (lost != "") || answer.SwitchStep > 5 {
			t.Errorf("with %q out of reach: %+v", lost, answer)
		}
	}
}

// The files are of a run that was at step 3.5, with r0c0 blocked from step 1.
func TestEveryNodeResumesFromVersion1Files(t *testing.T) {
	r := yard(t, quick).OnDisk()
	if err := os.CopyFS(r.Planner.StateDir, os.DirFS("testdata/state-v1")); err != nil {
		t.Fatal(err)
	}
	r.Bus.SetTime(56 * time.Second)
	r.Start().Finish()
	r.Flawless()
	avoids(t, r, "r0c0", 3)
	if r.Status.Run != "saved" || r.Progress.Revision != 2 || r.Puppets["a"].Goals[0].Step != 3 {
		t.Errorf("status %+v, goals %+v", r.Status, r.Puppets["a"].Goals)
	}
}

func TestAPlannerThatForgotTheRunDoesNotUpsetIt(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(3.3)
	run := r.Status.Run
	r.StartPlanner()
	r.Until(5.3)
	if r.Status.Phase != msgs.StatusWaiting || r.Reports["a"].Run != run || len(r.Path("a")) != 6 {
		t.Errorf("status %+v, report %+v", r.Status, r.Reports["a"])
	}
	mentions(t, r.Status.Summary, "still under way")

	r.Planner.Fresh = true
	r.StartPlanner()
	r.Wait(1)
	if r.Status.Phase != msgs.StatusRunning || r.Reports["a"].Run == run || len(r.Path("a")) != 1 {
		t.Errorf("status %+v, report %+v", r.Status, r.Reports["a"])
	}
}

func TestAPlanThatCannotBeSavedIsNotSent(t *testing.T) {
	r := yard(t, quick).OnDisk().Start()
	r.Until(1.3)
	path := filepath.Join(r.Planner.StateDir, "planner-plan.json")
	if os.Remove(path) != nil || os.MkdirAll(filepath.Join(path, "in the way"), 0o700) != nil {
		t.Fatal("cannot obstruct the file")
	}
	mentions(t, r.Ask(block("collapse", "r0c0")).Reason, "cannot save")
	if r.Finish(); r.Reports["a"].Confirmed != 1 {
		t.Errorf("%+v", r.Reports["a"])
	}
}

func TestTheStartWaitsForEveryExecutorUnlessToldNotTo(t *testing.T) {
	r := yard(t, quick)
	r.Planner.StartTimeout = time.Minute
	r.Start().Bus.Kill(rig.ExecutorNode("d"))
	r.Wait(2)
	mentions(t, r.Status.Summary, "waiting for d (silent)")
	r.Until(1.5)
	if !slices.Equal(r.Status.Uncovered, []string{"c", "d"}) {
		t.Errorf("%+v", r.Status)
	}
}

func TestThePlannerMakesItsOwnFirstPlan(t *testing.T) {
	r := yard(t, 2)
	r.Planner.Plan = nil
	if r.Start().Wait(1); r.Status.Phase != msgs.StatusPlanning {
		t.Errorf("%+v", r.Status)
	}
	r.Finish()
	r.Flawless()
}

func TestSettingThePlannersClockChangesNothing(t *testing.T) {
	for _, jump := range []time.Duration{time.Hour, -time.Minute} {
		r := yard(t, quick).Start()
		r.Until(4.5)
		r.Bus.Skew(rig.PlannerNode, jump)
		r.Until(6.3)
		if answer := r.Accept(block("collapse", "r0c0")); answer.SwitchStep != 7 {
			t.Errorf("%+v", answer)
		}
		r.Finish()
		r.Flawless()
	}
}

func TestAResetOfTheSimulationStartsTheMissionAgain(t *testing.T) {
	r := yard(t, quick).Start()
	r.Until(5.5)
	run := r.Status.Run
	for _, a := range r.Mission.Agents {
		r.Puppets[a.Name].At = r.Centre(a.Model.States[a.Start].Name)
	}
	r.Bus.SetTime(0)
	r.Wait(1)
	r.Finish()
	r.Flawless()
	if r.Progress.Run == run || r.Progress.Run != r.Status.Run {
		t.Errorf("the runs are %s, %s and %s", run, r.Progress.Run, r.Status.Run)
	}
}
