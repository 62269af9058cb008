package reproduce

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	pollInterval = 500 * time.Millisecond

	// clockFactor times the CPU limit is the limit by the clock. It ends a run
	// that hangs, or whose solver's CPU time the system does not show.
	clockFactor = 30

	ticksPerSecond = 100 // of the times in /proc, on every Linux
)

// withCPULimit returns a context that ends once the process and its solvers
// have used some more CPU time. Unlike a deadline, that gives the same
// time-outs on a busy machine and on any number of cores.
func withCPULimit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(ctx, max(limit, clockFactor*limit))
	end := cpuSeconds() + limit.Seconds()
	go func() {
		for tick := time.Tick(pollInterval); ctx.Err() == nil; <-tick {
			if cpuSeconds()+runningSolverSeconds() > end {
				cancel()
			}
		}
	}()
	return ctx, cancel
}

// cpuSeconds returns the time used by this process and by the solvers that it has waited for.
func cpuSeconds() (seconds float64) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		if syscall.Getrusage(who, &usage) == nil {
			seconds += time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
		}
	}
	return seconds
}

// runningSolverSeconds returns the time used by child processes that have yet to end.
func runningSolverSeconds() (seconds float64) {
	const parent, user, system = 1, 11, 12 // fields after the command's name; see proc_pid_stat(5)
	paths, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range paths {
		stat, _ := os.ReadFile(path) // a process that has just ended leaves no fields
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		if len(fields) > system && fields[parent] == strconv.Itoa(os.Getpid()) {
			for _, field := range fields[user : system+1] {
				ticks, _ := strconv.ParseFloat(field, 64)
				seconds += ticks / ticksPerSecond
			}
		}
	}
	return seconds
}
