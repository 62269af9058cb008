package driver_test

import (
	"context"
	"flag"
	"math"
	"testing"

	"muster/internal/missiontest"
	"muster/nodes/fleet"
	"muster/planner"
)

var seeds = flag.Int("seeds", 0, "drive every example with a map, over this many seeds")

// TestMissions drives real plans through every node. No mission may have a
// collision, or more late moves than one in a thousand, the least slip among them.
func TestMissions(t *testing.T) {
	names := []string{"rescue"}
	if *seeds > 0 {
		names = append(names, "rescue-rough", "rescue-dense", "patrol", "patrol-wide", "pair", "relay", "squad")
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			m := missiontest.Example(t, name)
			p, err := planner.Plan(context.Background(), m, planner.Options{})
			if err != nil {
				t.Fatal(err)
			}
			moves, late, collisions, clearance := 0, 0, 0, math.Inf(1)
			for seed := range max(*seeds, 2) {
				options := fleet.Options{Simulator: fleet.Builtin()}
				options.Planner.Plan, options.Executor.Seed = p, uint64(seed)
				b := fleet.NewBus(m, nil, false)
				report, err := fleet.Run(context.Background(), b, m, options, nil)
				if b.Close(); err != nil {
					t.Fatal(err)
				}
				moves, late, collisions = moves+report.Moves, late+report.LateMoves, collisions+report.Collisions
				clearance = min(clearance, *report.MinClearance)
			}
			t.Logf("%d moves, %d late, %d collisions, least clearance %.3f m", moves, late, collisions, clearance)
			if moves == 0 || 1000*late > moves || collisions > 0 {
				t.Fail()
			}
		})
	}
}
