package lp

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"muster/planner/lp/admm"
	"muster/planner/lp/internal/linear"
	"muster/planner/lp/internal/occupancy"
)

// reportEvery is the least time between two lines of ADMM's progress.
const reportEvery = 500 * time.Millisecond

// solveByADMM splits the program among the agents, and fills in what the result
// says about the solution.
func solveByADMM(ctx context.Context, p *occupancy.Program, o Options, result *Result) (occupancy.Solution, error) {
	report := func(iteration int, r admm.Residuals) {
		o.Progress(fmt.Sprintf("admm: iteration %d, primal residual %.2e, dual residual %.2e", iteration, r.Primal, r.Dual))
	}
	var reported time.Time
	scale := p.RewardScale()
	parts := p.Parts(scale)
	settings := admm.Settings{Beta: o.Beta, Gamma: cmp.Or(o.Gamma, defaultGamma(parts)), Iterations: o.Iterations}
	settings.Progress = func(iteration int, r admm.Residuals) {
		if time.Since(reported) >= reportEvery {
			reported = time.Now()
			report(iteration, r)
		}
	}
	outcome, err := o.Distribute(ctx, parts, settings)
	if err != nil {
		return nil, err
	}
	if err := checkOutcome(outcome, parts); err != nil {
		return nil, err
	}
	report(outcome.Iterations, outcome.Residuals)
	ending := "converged"
	if result.Stopped = !outcome.Converged; result.Stopped {
		ending = "stopped short of γ"
	}
	result.note("ADMM %s after %d iterations, with residuals %.1e (primal) and %.1e (dual).",
		ending, outcome.Iterations, outcome.Residuals.Primal, outcome.Residuals.Dual)

	solution := make(occupancy.Solution, len(parts))
	for i, s := range outcome.Solutions {
		solution[i] = linear.Solution{X: s.X}
		for _, price := range s.Prices {
			solution[i].Prices = append(solution[i].Prices, scale*price)
		}
	}
	result.Objective = p.Reward(solution)
	result.prove(p, solution)
	return solution, nil
}

// defaultGamma is the threshold at which the objective has been found to be
// within a few hundredths of a percent of the optimum.
func defaultGamma(parts []*admm.Problem) float64 {
	const least, perVariable = 1e-7, 5e-10
	variables := 0
	for _, part := range parts {
		variables += len(part.Cost)
	}
	return least + perVariable*float64(variables)
}

// checkOutcome refuses a partial result from [Options.Distribute].
func checkOutcome(outcome *admm.Outcome, parts []*admm.Problem) error {
	if len(outcome.Solutions) != len(parts) {
		return fmt.Errorf("ADMM gave solutions for %d of %d agents", len(outcome.Solutions), len(parts))
	}
	for i, s := range outcome.Solutions {
		if len(s.X) != len(parts[i].Cost) || len(s.Prices) != len(parts[i].RHS) {
			return fmt.Errorf("ADMM's solution for agent %d does not fit its subproblem", i)
		}
	}
	return nil
}
