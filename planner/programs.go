package planner

import (
	"context"

	"muster/planner/lp"
	"muster/planner/lp/admm"
	"muster/planner/plan"
)

// byProgram fills in a plan by one of the paper's programs, and certifies it.
func byProgram(ctx context.Context, p *plan.Plan, options Options) error {
	program := lp.Options{
		Method: options.Method, Solver: options.Solver, Progress: options.Progress,
		Beta: options.Beta, Gamma: options.Gamma, Iterations: options.Iterations,
	}
	if options.Workers != nil {
		program.Distribute = admm.On(options.Workers)
	}
	result, err := lp.Solve(ctx, p.Mission, program)
	if err != nil {
		return err
	}
	p.Policies, p.Claimed, p.UpperBound, p.Notes = result.Policies, result.Claimed, result.UpperBound, result.Notes
	if !result.Impossible {
		p.Objective = &result.Objective
	}
	if result.Impossible && len(result.Claimed) == 1 { // of several, the program does not say which is to blame
		p.Impossible = []bool{true}
	}
	p.Certificate, err = Verify(context.WithoutCancel(ctx), p.Mission, p.Policies, options.Seed)
	return err
}
