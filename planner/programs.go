package planner

import (
	"context"
	"fmt"

	"muster/planner/plan"
)

// byProgram fills in a plan by one of the paper's programs, and certifies it.
func byProgram(_ context.Context, _ *plan.Plan, options Options) error {
	return fmt.Errorf("the method %s is not available", options.Method)
}
