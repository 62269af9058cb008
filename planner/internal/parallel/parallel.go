// Package parallel spreads independent jobs over all cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many jobs [For] runs at once.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls do for each job from 0 to n-1, and returns when all are done. No
// two calls overlap that have the same worker, a number below [Workers], so it
// can index scratch space. A result must not depend on which worker made it.
func For(n int, do func(worker, job int)) {
	var next atomic.Int64
	work := func(worker int) {
		for job := next.Add(1) - 1; job < int64(n); job = next.Add(1) - 1 {
			do(worker, int(job))
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < min(n, Workers()); worker++ {
		others.Go(func() { work(worker) })
	}
	work(0)
	others.Wait()
}

// Try is [For] for jobs that can fail. It returns the first job's error, in
// the order of the jobs.
func Try(n int, do func(worker, job int) error) error {
	errs := make([]error, n)
	For(n, func(worker, job int) { errs[job] = do(worker, job) })
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
