//go:build gazebo

package gazebo

import (
	"context"
	"log/slog"
	"slices"
	"testing"
	"time"

	"muster/nodes/fleet"
	"muster/planner/mission"
	"muster/planner/replan"
)

// blocked is red, and ten robots start in it.
const blocked, requests = "r1c2", `[{step: 6, id: collapse, block: [r1c2]}]`

// The whole rescue, as `muster run --sim gazebo` runs it. launch/test/with_gazebo.py
// does the same over ROS 2. The pace it asks for needs an idle machine.
func TestRescueInGazebo(t *testing.T) {
	isolate(t)
	m, err := mission.Load("../../../worlds/rescue.yaml")
	if err != nil {
		t.Fatal(err)
	}
	script, err := replan.ParseScript("requests", []byte(requests), m)
	if err != nil {
		t.Fatal(err)
	}
	simulator, err := New(Options{Lockstep: true})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Minute)
	defer cancel()
	b := fleet.NewBus(m, slog.New(slog.NewTextHandler(t.Output(), nil)), true)
	defer b.Close()
	options := fleet.Options{Simulator: simulator}
	options.Executor.Seed = 1
	r, err := fleet.Run(ctx, b, m, options, script)
	if err != nil {
		t.Fatal(err)
	}

	pace := r.SimulatedSeconds / r.WallSeconds
	t.Logf("%s: %d contacts, least clearance %.3f m, %d of %d moves late, %.2f times real time",
		simulator.installation, r.Collisions, *r.MinClearance, r.LateMoves, r.Moves, pace)
	if !r.Finished || !r.Certified || r.Steps != m.Horizon || len(r.Answers) != 1 || !r.Answers[0].Accepted {
		t.Fatalf("ran to step %d, with the answers %+v and the warnings %q", r.Steps, r.Answers, r.Warnings)
	}
	for _, step := range r.Trace {
		if step.Step >= int(r.Answers[0].SwitchStep)+2 && slices.Contains(step.States, blocked) {
			t.Errorf("a robot is in %s at step %d", blocked, step.Step)
		}
	}
	// The physics keeps bodies from overlapping, so a touch is a clearance near zero.
	if r.Collisions > 0 || *r.MinClearance < 0.005 {
		t.Error("robots touched")
	}
	if r.Moves < len(m.Agents) || 100*r.LateMoves > r.Moves || r.SlowerThanModel {
		t.Error("too few moves were on time")
	}
	if pace < 1 {
		t.Error("slower than real time")
	}
}
