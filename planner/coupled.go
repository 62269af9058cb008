package planner

import (
	"context"
	"errors"

	"muster/planner/plan"
	"muster/planner/task"
)

// searchCoupled fills in the policies and certificate of a coupled mission's plan.
func searchCoupled(context.Context, *plan.Plan, []*task.Check, Options) error {
	return errors.New("auto does not plan coupled missions")
}
