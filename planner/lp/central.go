package lp

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"muster/planner/lp/internal/coin"
	"muster/planner/lp/internal/linear"
	"muster/planner/lp/internal/occupancy"
)

// margin is added to each required probability, so that where a program is
// exact, the solver's tolerance does not leave its policies a hair short.
const margin = 1e-8

// foldFrom is the number of variables from which symmetries are merged. Below
// it there is little to gain, and a vertex of the unmerged program randomises
// less, which independent agents carry out more faithfully.
const foldFrom = 30_000

// The rows of tables and agreements, the ties, make a program degenerate, and the
// simplex method makes no headway on the 60,000 of the 50-robot rescue.
const (
	manyTies = 500  // from here the barrier method is faster, unless flows dominate
	mostTies = 4000 // past this Clp is not tried

	// patience is the processor time after which Clp is taken to have stalled.
	patience = 10 * time.Second
)

// searchTime is how long Cbc may take when the context has no deadline.
const searchTime = 30 * time.Second

// solveCentrally gives the whole program to Clp or Cbc, and fills in what the
// result says about the solution.
func solveCentrally(ctx context.Context, p *occupancy.Program, o Options, result *Result) (occupancy.Solution, error) {
	c := &central{whole: p.Whole(), options: o}
	if _, limited := ctx.Deadline(); o.Method == MILP && !limited {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, searchTime)
		defer cancel()
	}
	best, value, err := c.solveWithMargin(ctx)
	if errors.Is(err, coin.ErrInfeasible) {
		if o.Method == MILP {
			result.note("The program has no solution. Policies that randomise or remember more may still meet the tasks.")
		} else {
			result.impossible()
		}
		c.whole.AllowShortfall()
		if best, err = c.solve(ctx); err == nil {
			value = p.Reward(c.whole.Split(best.Solution))
		}
	}
	if errors.Is(err, coin.ErrGaveUp) && o.splits() && !o.Unmerged {
		return solveToBound(ctx, p, o, result)
	}
	if err != nil {
		return nil, err
	}
	solution := c.whole.Split(best.Solution)
	if o.Method != MILP {
		result.prove(p, solution)
	} else if c.merged {
		result.note("Agents that are symmetric were given the same policy, to make the search smaller.")
	}
	if o.Method == Joint && !result.Impossible {
		solution = c.makeIndependent(ctx, p, solution, result)
	}
	if result.Objective, result.Stopped = value, !best.Optimal; result.Stopped {
		result.note("Time ran out before this solution was proven the best.")
	}
	return solution, nil
}

// solveToBound solves a program that is beyond Clp by ADMM. Its
// objective is the proven bound, so that it is never below the true optimum.
func solveToBound(ctx context.Context, p *occupancy.Program, o Options, result *Result) (occupancy.Solution, error) {
	o.Progress(o.Method + ": the program is beyond Clp; using ADMM")
	solution, err := solveByADMM(ctx, p, o, result)
	if err == nil && result.UpperBound != nil {
		result.note("The program is beyond Clp, so ADMM solved it. The objective is the bound "+
			"that its prices prove; its solution claims %.6g.", result.Objective)
		result.Objective = *result.UpperBound
	}
	return solution, err
}

type central struct {
	whole   *occupancy.Whole
	options Options
	merged  bool
}

// withMargin returns the right sides with the margin added where there is room.
func (c *central) withMargin() []float64 {
	rhs := slices.Clone(c.whole.RHS)
	for _, row := range c.whole.Goals {
		if rhs[row] > 0 && rhs[row]+margin < 1 {
			rhs[row] += margin
		}
	}
	return rhs
}

// solveWithMargin returns a solution that has the margin if one can, and the
// optimum without it.
func (c *central) solveWithMargin(ctx context.Context) (best *coin.Result, value float64, err error) {
	w, plain, raised := c.whole, c.whole.RHS, c.withMargin()
	w.RHS = raised
	best, err = c.solve(ctx)
	w.RHS = plain
	if errors.Is(err, coin.ErrInfeasible) {
		raised = plain
		best, err = c.solve(ctx)
	}
	if err != nil {
		return nil, 0, err
	}
	for j, cost := range w.Cost {
		value += cost * best.X[j]
	}
	for row, price := range best.Prices {
		value -= price * (raised[row] - plain[row])
	}
	return best, value, nil
}

func (c *central) solve(ctx context.Context) (*coin.Result, error) {
	p, o := &c.whole.Program, c.options
	var folding *linear.Folding
	if !o.Unmerged && o.Method != Joint && len(p.Cost) >= foldFrom {
		folding = linear.Fold(ctx, p, c.whole.Kinds)
	}
	if c.merged = folding != nil; c.merged {
		p = &folding.Program
	}
	var tuning coin.Options
	if o.splits() {
		ties := c.whole.Ties * len(p.RHS) / len(c.whole.RHS)
		if !o.Unmerged && (ties > mostTies || float64(len(p.Cost)) > jointLimit.Variables) {
			return nil, coin.ErrGaveUp
		}
		if tuning.Barrier = ties > manyTies && 4*ties > len(p.RHS); !o.Unmerged {
			tuning.Patience = patience
		}
	}
	o.Progress(fmt.Sprintf("%s: solving for %d variables in %d rows", o.Method, len(p.Cost), len(p.RHS)))
	best, err := coin.Solve(ctx, p, tuning)
	if err == nil && c.merged {
		best.Solution = folding.Unfold(best.Solution)
	}
	return best, err
}
