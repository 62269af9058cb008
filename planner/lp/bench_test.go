package lp_test

import (
	"context"
	"fmt"
	"runtime"
	"syscall"
	"testing"
	"time"

	"muster/internal/missiontest"
	"muster/planner/lp"
	"muster/planner/lp/admm"
	"muster/planner/study"
)

// BenchmarkADMMIteration times Algorithm 1 on the crop study. The time of one
// iteration is linear in the fleet if µs/iteration/agent stays level.
func BenchmarkADMMIteration(b *testing.B) {
	const iterations = 6 // the first, which is not timed, includes setting up
	for _, fields := range []int{100, 200, 400, 1000} {
		b.Run(fmt.Sprint("agents=", fields), func(b *testing.B) {
			var spent time.Duration
			timed := func(ctx context.Context, problems []*admm.Problem, s admm.Settings) (*admm.Outcome, error) {
				var last time.Time
				s.Progress = func(iteration int, _ admm.Residuals) {
					if iteration > 1 {
						spent += time.Since(last)
					}
					last = time.Now()
				}
				return admm.Solve(ctx, problems, s)
			}
			m := crops(b, fields)
			for b.Loop() {
				solve(b, m, lp.Options{Method: lp.Neighbor, Solver: lp.ADMM, Iterations: iterations, Distribute: timed})
			}
			each := spent.Seconds() / float64(b.N*(iterations-1))
			b.ReportMetric(1e3*each, "ms/iteration")
			b.ReportMetric(1e6*each/float64(fields), "µs/iteration/agent")
		})
	}
}

// BenchmarkLocalLP reports the time and memory of the local program. The memory
// is the peak so far of this process plus that of the solver's, so run one case
// at a time to see its own.
func BenchmarkLocalLP(b *testing.B) {
	for _, name := range []string{"patrol-wide", "rescue"} {
		b.Run(name, func(b *testing.B) {
			m := missiontest.Example(b, name)
			for b.Loop() {
				b.ReportMetric(solve(b, m, lp.Options{Method: lp.Local}).Objective, "objective")
			}
			b.ReportMetric(peakMegabytes(b, syscall.RUSAGE_SELF)+peakMegabytes(b, syscall.RUSAGE_CHILDREN), "peak-MB")
		})
	}
}

func peakMegabytes(b *testing.B, who int) float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(who, &usage); err != nil {
		b.Fatal(err)
	}
	if runtime.GOOS == "darwin" { // which counts bytes
		return float64(usage.Maxrss) / (1 << 20)
	}
	return float64(usage.Maxrss) / (1 << 10)
}

// BenchmarkRefusal times the refusal of programs that are too large.
func BenchmarkRefusal(b *testing.B) {
	s := study.DefaultRescue()
	s.Robots = 10_000
	m := generated(b, s)
	for _, method := range []string{lp.Joint, lp.Local, lp.Neighbor, lp.MILP} {
		b.Run(method, func(b *testing.B) {
			for b.Loop() {
				if _, err := lp.Solve(b.Context(), m, lp.Options{Method: method}); err == nil {
					b.Fatal("10,000 robots were not refused")
				}
			}
		})
	}
}
