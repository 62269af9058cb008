package planner

import (
	"context"

	"muster/planner/coupled"
	"muster/planner/plan"
	"muster/planner/task"
)

// searchCoupled fills in the policies and certificate of a coupled mission's plan.
func searchCoupled(ctx context.Context, p *plan.Plan, checks []*task.Check, options Options) (err error) {
	search := coupled.Options{Seed: options.Seed, TimeLimit: options.TimeLimit, Progress: options.Progress}
	if p.Mission.Continued() {
		search.Effort = continuedEffort
	}
	p.Policies, p.Certificate, err = coupled.Plan(ctx, p.Mission, checks, search)
	return err
}
