package planner_test

import (
	"testing"
	"time"

	"muster/internal/missiontest"
	"muster/msgs"
	"muster/nodes/internal/rig"
)

// BenchmarkRequestToAnswer is the real time from a request to its answer on the
// 50-robot rescue, with the run saved to disk, and its ratio to the first plan.
func BenchmarkRequestToAnswer(b *testing.B) {
	began := time.Now()
	p := rig.Plan(b, missiontest.Text(b, "rescue"))
	first := time.Since(began)
	for _, c := range []struct {
		name    string
		request msgs.ReplanRequest
	}{
		{"block-unused-area", block("x", "r2c2")},
		{"block-red-area", block("x", "r3c0")},
		{"block-green-and-blue-area", block("x", "r3c1")},
		{"add-task", msgs.ReplanRequest{SetTasks: []msgs.TaskChange{{Name: "visit", Formula: "F (blue & !green)", Probability: 0.9}}}},
	} {
		b.Run(c.name, func(b *testing.B) {
			accepted := 0
			for b.Loop() {
				b.StopTimer()
				r := rig.New(b, p, quick)
				r.Planner.StateDir = b.TempDir()
				r.Start().Until(4.2)
				b.StartTimer()
				if r.Ask(c.request).Accepted {
					accepted++
				}
			}
			b.ReportMetric(float64(accepted)/float64(b.N), "accepted")
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/first.Seconds(), "x-first-plan")
		})
	}
}
