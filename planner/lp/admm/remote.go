package admm

import (
	"context"
	"fmt"

	"muster/planner/remote"
)

// On returns a [Solver] that runs the agents on workers, each of which has a
// [NewService]. Agents' messages go from worker to worker. The solver only says
// when to step, and adds up the residuals.
func On(workers remote.Workers) Solver {
	return func(ctx context.Context, problems []*Problem, s Settings) (outcome *Outcome, err error) {
		err = workers.Work(ctx, len(problems), func(team remote.Team) error {
			outcome, err = solveOn(ctx, team, problems, s)
			return err
		})
		return outcome, err
	}
}

func solveOn(ctx context.Context, team remote.Team, problems []*Problem, s Settings) (*Outcome, error) {
	shares := divide(problems, team.Size(), s.Beta)
	err := remote.Each(len(shares), func(w int) error {
		return team.Call(ctx, w, ServiceName+".Start", &shares[w], new(bool))
	})
	if err != nil {
		return nil, err
	}
	// From here on an ended context stops the iterations, and keeps what they reached.
	lasting, done := context.WithoutCancel(ctx), 0
	outcome, err := Iterate(ctx, s, func() ([]Residuals, error) {
		defer func() { done++ }()
		return collect[Residuals](lasting, team, shares, "Step", done)
	})
	if err != nil {
		return nil, err
	}
	if outcome.Solutions, err = collect[Solution](lasting, team, shares, "Solutions", done); err != nil {
		return nil, err
	}
	return outcome, nil
}

// divide returns each worker's share of the problems.
func divide(problems []*Problem, workers int, beta float64) []share {
	peers := make([][]int, len(problems))
	for i, p := range problems {
		for _, l := range p.Links {
			peers[i] = append(peers[i], l.Peer)
		}
	}
	workerOf, shares := remote.Split(peers, workers), make([]share, workers)
	for w := range shares {
		shares[w] = share{Worker: w, Beta: beta, WorkerOf: map[int]int{}}
	}
	for i, w := range workerOf {
		shares[w].Problems = append(shares[w].Problems, problems[i])
		for _, peer := range peers[i] {
			shares[w].WorkerOf[peer] = workerOf[peer]
		}
	}
	return shares
}

// collect calls a method on every worker, and returns its results by agent.
func collect[T any](ctx context.Context, team remote.Team, shares []share, method string, done int) ([]T, error) {
	agents := 0
	for _, s := range shares {
		agents += len(s.Problems)
	}
	all := make([]T, agents)
	return all, remote.Each(len(shares), func(w int) error {
		var results []T
		if err := team.Call(ctx, w, ServiceName+"."+method, done, &results); err != nil {
			return err
		}
		if len(results) != len(shares[w].Problems) {
			return fmt.Errorf("a worker answered for %d of its %d agents", len(results), len(shares[w].Problems))
		}
		for n, p := range shares[w].Problems {
			all[p.Agent] = results[n]
		}
		return nil
	})
}
