package planner

import (
	"context"

	"muster/planner/plan"
	"muster/planner/task"
)

// startBound starts to work out a plan's UpperBound and Impossible. The function
// that it returns waits until they are set, and may be called many times.
func startBound(context.Context, *plan.Plan, []*task.Check) (wait func() error) {
	return func() error { return nil }
}
