package lp

import (
	"context"
	"slices"

	"muster/planner/lp/internal/coin"
	"muster/planner/lp/internal/linear"
	"muster/planner/lp/internal/occupancy"
)

// cautions are the factors on the tasks' prices that makeIndependent tries.
var cautions = [...]float64{1.001, 1.1, 2, 100}

// makeIndependent turns an optimal solution of the joint program into one that
// needs no shared random numbers, by solving the program again with at most one
// agent free to randomise at each node. If that leaves no solution, it returns
// the one that it was given.
func (c *central) makeIndependent(ctx context.Context, p *occupancy.Program, optimal occupancy.Solution, result *Result) occupancy.Solution {
	if !p.Correlated(optimal) {
		return optimal
	}
	c.options.Progress(Joint + ": solving again, so that no two agents need the same random number")
	for _, caution := range cautions {
		banned := p.Uncorrelated(optimal, caution)
		restricted := without(&c.whole.Program, banned)
		restricted.RHS = c.withMargin()
		best, err := coin.Solve(ctx, restricted, coin.Options{})
		if err != nil {
			continue
		}
		for j, out := range banned {
			if out {
				best.X[j] = 0
			}
		}
		result.note("The optimum needs agents to share random numbers. These policies come from a solution that does not.")
		return c.whole.Split(best.Solution)
	}
	result.note("The optimum needs agents to share random numbers, which they cannot do.")
	return optimal
}

// without returns p with the banned columns emptied.
func without(p *linear.Program, banned []bool) *linear.Program {
	rest := &linear.Program{Cost: slices.Clone(p.Cost), RHS: p.RHS, Start: []int32{0}}
	for j, out := range banned {
		if rows, values := p.Column(j); out {
			rest.Cost[j] = 0
		} else {
			rest.Row, rest.Value = append(rest.Row, rows...), append(rest.Value, values...)
		}
		rest.Start = append(rest.Start, int32(len(rest.Row)))
	}
	return rest
}
