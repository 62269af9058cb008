// Package lp plans with the linear programs of Cubuktepe, Xu and Topcu,
// "Distributed Policy Synthesis of Multi-Agent Systems with Graph Temporal Logic
// Specifications", and with the mixed-integer baseline that they compare with.
//
// The linear programs are relaxations: they may correlate agents that in truth
// draw their actions independently. What a solution claims is therefore not what
// its policies achieve, and they must be certified like any others.
//
// The central solver needs the COIN-OR libraries Clp and Cbc at run time. It
// runs them in a child process, which is the running executable started again
// and taken over while this package is initialised.
package lp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"muster/planner/input"
	"muster/planner/lp/admm"
	"muster/planner/lp/internal/coin"
	"muster/planner/lp/internal/occupancy"
	"muster/planner/mission"
	"muster/planner/policy"
)

// The methods.
const (
	Joint    = "joint-lp"    // one controller that sees and moves every agent
	Local    = "local-lp"    // policies over an agent's own state
	Neighbor = "neighbor-lp" // policies over its neighbourhood's states
	MILP     = "milp"        // Neighbor, held to deterministic local policies
)

// The solvers.
const (
	Central = "central" // Clp or Cbc on the whole program
	ADMM    = "admm"    // one subproblem per agent; for Local and Neighbor
)

// The defaults of ADMM's parameters.
const (
	DefaultBeta       = 1.0
	DefaultIterations = 1000
)

// ErrNotInstalled is wrapped by the error of a solve that needs Clp or Cbc and
// cannot load it.
var ErrNotInstalled = coin.ErrNotInstalled

// Options say which program to solve and how. Only Method must be set.
type Options struct {
	Method, Solver string

	// Beta weighs disagreement in ADMM, against rewards scaled to at most 1. It
	// stops when both residuals are at most Gamma, or after Iterations. The
	// residuals are sums, so the default Gamma grows with the program.
	Beta, Gamma float64
	Iterations  int

	// Distribute runs ADMM's agents. The default is [admm.Solve].
	Distribute admm.Solver

	// Unreduced asks for the paper's program in full, even where a reduced one
	// would be used. Unmerged makes the central solver give the program to Clp or
	// Cbc as it is, however long that takes, so that its time shows how the
	// program grows.
	Unreduced, Unmerged bool

	Progress func(string)
}

// Result is a solution, with the policies read off it.
type Result struct {
	Policies []*policy.Policy

	// Objective is the program's value, as far as it was solved.
	Objective float64

	// UpperBound is a reward that no policies that meet the tasks can beat. It is
	// proven from the solution's prices, so it holds even if the solver stopped
	// early. It is nil for MILP, and if the tasks are Impossible.
	UpperBound *float64

	// Claimed is the probability that it claims for each task and agent, in the
	// mission's order.
	Claimed []float64

	// Impossible says that the program proves that no policies meet all the tasks
	// together. The solution is then one that falls short by the least.
	Impossible bool

	// Stopped says that the solver reached a limit on time or iterations first.
	Stopped bool

	Notes []string
}

// Solve builds a method's program, solves it and reads the policies off the
// solution. A program that is too large gives a [*TooLargeError] at once.
//
// When ctx ends, ADMM returns the point that it has reached. If ctx has a
// deadline, MILP returns the best solution found shortly before it. With no
// solution to return, the error wraps that of ctx.
func Solve(ctx context.Context, m *mission.Mission, o Options) (*Result, error) {
	if err := o.complete(); err != nil {
		return nil, err
	}
	design, err := choose(m, o)
	if err != nil {
		return nil, err
	}
	o.Progress(fmt.Sprintf("%s: building a program of %v", o.Method, design.Size))
	program, err := design.Build(ctx)
	if err != nil {
		return nil, explain(o.Method, err)
	}
	result, solve := &Result{}, solveCentrally
	if design.Reduced && o.Method != Local {
		result.note("The neighbourhoods' joint states are too many for the paper's program, so neighbours agree in pairs only.")
	}
	if o.Solver == ADMM {
		solve = solveByADMM
	}
	solution, err := solve(ctx, program, o, result)
	if err != nil {
		return nil, explain(o.Method, err)
	}
	result.Policies, result.Claimed = program.Policies(solution), program.Claimed(solution)
	return result, nil
}

func explain(method string, err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("%s found no solution in time; allow more with --time-limit, or use --method auto: %w", method, err)
	}
	return fmt.Errorf("%s: %w", method, err)
}

// prove sets what a solution's prices prove.
func (r *Result) prove(p *occupancy.Program, s occupancy.Solution) {
	const roundoff = 1e-6
	bound, least := p.Bound(s), p.LeastReward()
	switch {
	case r.Impossible:
	case bound < least-roundoff*(1+math.Abs(least)):
		r.impossible()
	case !math.IsInf(bound, 0) && !math.IsNaN(bound):
		r.UpperBound = &bound
	}
}

func (r *Result) impossible() {
	r.Impossible = true
	r.note("The program has no solution, which proves that no policies meet all the tasks together.")
}

func (r *Result) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// splits reports whether ADMM can solve the method's program.
func (o *Options) splits() bool { return o.Method == Local || o.Method == Neighbor }

// complete checks the options and fills in the defaults.
func (o *Options) complete() error {
	o.Solver, o.Iterations = cmp.Or(o.Solver, Central), cmp.Or(o.Iterations, DefaultIterations)
	o.Beta = cmp.Or(o.Beta, DefaultBeta)
	if o.Progress == nil {
		o.Progress = func(string) {}
	}
	if o.Distribute == nil {
		o.Distribute = admm.Solve
	}
	methods, solvers := []string{Joint, Local, Neighbor, MILP}, []string{Central, ADMM}
	switch {
	case !slices.Contains(methods, o.Method):
		return input.Unknown("method", o.Method, methods)
	case !slices.Contains(solvers, o.Solver):
		return input.Unknown("solver", o.Solver, solvers)
	case o.Solver == ADMM && !o.splits():
		return fmt.Errorf("the solver %s is for %s and %s, not %s", ADMM, Local, Neighbor, o.Method)
	case !(o.Beta > 0 && o.Gamma >= 0) || math.IsInf(o.Beta, 0) || o.Iterations < 0:
		return fmt.Errorf("ADMM needs a positive beta, gamma and number of iterations, not %v, %v and %d",
			o.Beta, o.Gamma, o.Iterations)
	}
	return nil
}
