// Package remote is what a planning method asks of workers in other processes,
// and how it shares its agents among them. It knows nothing of how calls travel.
package remote

import (
	"cmp"
	"context"
	"sync"
)

// Workers is a supply of workers.
type Workers interface {
	// Work calls job with a team of at most the given size, whose workers
	// remember nothing of earlier jobs. If one is lost, it calls job again with
	// the others, so a job must start from nothing.
	Work(ctx context.Context, most int, job func(Team) error) error
}

// Team is the workers of one job, numbered from 0, as the planner or one of
// them sees it. It may be used from any goroutine.
type Team interface {
	Size() int

	// Call calls a method on a worker, by the rules of net/rpc. It fails if the
	// worker is lost or ctx ends, and once a call has failed, all do.
	Call(ctx context.Context, worker int, method string, question, answer any) error
}

// Each calls do for each of n workers at once, and returns the first's error.
func Each(n int, do func(worker int) error) error {
	errs := make([]error, n)
	var calls sync.WaitGroup
	for worker := range n {
		calls.Go(func() { errs[worker] = do(worker) })
	}
	calls.Wait()
	return cmp.Or(errs...)
}
