package monitor_test

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"muster/msgs"
	"muster/nodes/internal/rig"
	"muster/nodes/topics"
	"muster/planner/mission"
)

func yard(t *testing.T) *rig.Rig { return rig.New(t, rig.Plan(t, rig.Yard), 0.05) }

func TestItCountsWhatTheRobotsDid(t *testing.T) {
	r := yard(t)
	r.Monitor.Explain = true
	r.Start().Until(0.5)
	if task := r.Progress.Tasks[0]; task.State != msgs.TaskStateOpen || !strings.Contains(task.Obligation, "green") {
		t.Errorf("%+v", task)
	}
	r.Finish()
	r.Flawless()
	reward, moves := 0.0, uint32(0)
	for agent := range r.Puppets {
		path := r.Path(agent)
		for step, area := range path {
			if area == "r0c0" || area == "r0c2" {
				reward++
			}
			if step > 0 && area != path[step-1] {
				moves++
			}
		}
	}
	if p := r.Progress; p.Reward != reward || p.Moves != moves || moves == 0 || p.LateMoves != 0 || p.SlowerThanModel {
		t.Errorf("want reward %g and %d moves, got %+v", reward, moves, p)
	}
}

func TestItCallsRobotsSlowOnlyWhenSlipDoesNotExplainThem(t *testing.T) {
	p := rig.Plan(t, strings.NewReplacer("cell: 4", "cell: 4\n  slip: 0.2", "probability: 1", "probability: 0.8").Replace(rig.Yard))
	alarms, late := 0, uint32(0)
	for seed := range uint64(40) {
		r := rig.New(t, p, 0)
		r.Executor.Seed, r.Executor.EmulateSlip = seed, true
		if r.Start().Finish(); r.Progress.SlowerThanModel {
			alarms++
		}
		late += r.Progress.LateMoves
	}
	if alarms > 6 || late < 40 {
		t.Errorf("%d false alarms in 40 runs, with %d late moves", alarms, late)
	}

	r := rig.New(t, p, 0).Start()
	for _, puppet := range r.Puppets {
		puppet.Stuck = true
	}
	if r.Finish(); !r.Progress.SlowerThanModel || r.Progress.LateRate != 1 {
		t.Errorf("%+v", r.Progress)
	}
}

func TestItMarksWhatItAssumesAndCorrectsItself(t *testing.T) {
	r := yard(t).Start()
	r.Until(0.5)
	r.Network(0, rig.ExecutorNode("a"))
	r.Until(6.7)
	if p := r.Progress; p.Step != 6 || p.AssumedStates != 6 || !p.Tasks[1].Assumed || p.Tasks[2].Assumed {
		t.Errorf("%+v", p)
	}
	r.Network(0)
	r.Finish()
	r.Flawless()
}

func TestItRestartsWithoutThePlanner(t *testing.T) {
	var results []msgs.Progress
	for _, restart := range []bool{false, true} {
		r := yard(t).OnDisk()
		r.Planner.Run = "run"
		r.Start().Until(2.3)
		r.Accept(msgs.ReplanRequest{Reward: []msgs.Reward{{Area: "r0c0", Reward: 3}}})
		if r.Until(5.5); restart {
			r.Bus.Kill(rig.PlannerNode)
			r.StartMonitor()
		}
		r.Finish()
		results = append(results, r.Progress)
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("without a restart %+v, with one %+v", results[0], results[1])
	}
}

func TestDiagnosticsNameWhatIsWrong(t *testing.T) {
	r := yard(t)
	r.Monitor.Diagnostics = true
	levels := map[string]uint8{}
	topics.Diagnostics.Subscribe(r.Node, func(all *msgs.DiagnosticArray) {
		for _, d := range all.Status {
			levels[strings.TrimPrefix(d.Name, "muster: ")] = d.Level
		}
	})
	r.Start().Until(0.1)
	if len(levels) != 7 || slices.Max(slices.Collect(maps.Values(levels))) != msgs.DiagnosticStatusOK {
		t.Errorf("at the start: %v", levels)
	}
	r.Puppets["a"].Stuck, r.Puppets["b"].Stuck, r.Puppets["c"].Blind = true, true, true
	r.Network(0, rig.PlannerNode, rig.ExecutorNode("d"))
	r.Until(5)
	want := map[string]uint8{
		"planner": msgs.DiagnosticStatusStale, "late moves": msgs.DiagnosticStatusWarn, "task cover": msgs.DiagnosticStatusError,
		"executor a": msgs.DiagnosticStatusOK, "executor b": msgs.DiagnosticStatusOK,
		"executor c": msgs.DiagnosticStatusError, "executor d": msgs.DiagnosticStatusStale,
	}
	if !maps.Equal(levels, want) {
		t.Errorf("got %v, want %v", levels, want)
	}
}

func TestMarkersShowTheMapAsItIsNowAndTheRobots(t *testing.T) {
	r := yard(t)
	r.Monitor.Markers = true
	r.Monitor.Position = func(agent string) (mission.Point, bool) { return r.Puppets[agent].At, agent != "d" }
	shown := map[string][]msgs.Marker{}
	topics.Markers.Subscribe(r.Node, func(all *msgs.MarkerArray) {
		clear(shown)
		for _, m := range all.Markers {
			shown[m.Ns] = append(shown[m.Ns], m)
		}
	})
	r.Start().Until(1.3)
	r.Accept(msgs.ReplanRequest{Block: []string{"r1c0"}})
	r.Wait(0.2)
	robots := shown["robots"][0].Points
	if len(shown["areas"][0].Points) != 6 || shown["labels"][3].Text != "r1c0\nblocked" || len(robots) != 3 || robots[0].X != r.Puppets["a"].At.X {
		t.Errorf("%+v", shown)
	}
}
