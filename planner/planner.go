// Package planner finds a policy for each agent of a mission, and certifies
// what those policies achieve.
//
// Read a mission with [mission.Load], give it to [Plan], and look at the plan's
// certificate. Package [muster/planner/plan] stores the result, and [Verify]
// certifies policies that came from anywhere else. Nothing here knows of ROS.
package planner

import (
	"context"
	"fmt"
	"slices"
	"time"

	"muster/planner/certify"
	"muster/planner/mission"
	"muster/planner/plan"
	"muster/planner/policy"
	"muster/planner/remote"
)

// Methods returns the names that [Options.Method] may have, the default first.
func Methods() []string { return []string{"auto", "local-lp", "neighbor-lp", "joint-lp", "milp"} }

// Options says how to plan. The zero value is ready to use.
type Options struct {
	// Method is one of [Methods]. Solver is "central", the default, or "admm",
	// which local-lp and neighbor-lp can use.
	Method, Solver string

	// Seed picks among plans. Without a TimeLimit or a context that ends early,
	// a mission and seed give the same plan on any number of cores.
	Seed uint64

	// TimeLimit, if not 0, is how long auto goes on improving its plan, and the
	// longest that another method may take. Certifying comes after it. To cap
	// auto without making it use the time, give the context a deadline.
	TimeLimit time.Duration

	// Beta, Gamma and Iterations are ADMM's penalty, residual threshold and
	// iteration limit; 0 means the default.
	Beta, Gamma float64
	Iterations  int

	// Workers, if set, do the per-agent work of ADMM, or of auto on a mission
	// that is not coupled. The plan is the same as without them.
	Workers remote.Workers

	// Progress, if set, is given a line of text now and then.
	Progress func(string)
}

// Plan finds policies for a mission and certifies them.
//
// If it finds none that meet every task, it returns those that came closest,
// with a certificate that says so: that is a result and not an error. If the
// context ends, auto returns the best plan so far, with its full certificate.
func Plan(ctx context.Context, m *mission.Mission, options Options) (*plan.Plan, error) {
	if options.Method == "" {
		options.Method = "auto"
	}
	switch {
	case !slices.Contains(Methods(), options.Method):
		return nil, fmt.Errorf("unknown method %q; the methods are %v", options.Method, Methods())
	case options.Solver != "" && options.Solver != "central" && options.Solver != "admm":
		return nil, fmt.Errorf("unknown solver %q; the solvers are central and admm", options.Solver)
	case options.Solver == "admm" && options.Method != "local-lp" && options.Method != "neighbor-lp":
		return nil, fmt.Errorf("the admm solver is for the methods local-lp and neighbor-lp, not %s", options.Method)
	case options.Workers != nil && options.Method != "auto" && options.Solver != "admm":
		return nil, fmt.Errorf("workers are for auto and for the admm solver, not for %s on the central one", options.Method)
	case options.Workers != nil && options.Method == "auto" && m.Coupled():
		return nil, fmt.Errorf("auto cannot use workers on %s, whose dynamics are coupled: plan without them, or by neighbor-lp with the admm solver", m.Name)
	case options.TimeLimit < 0:
		return nil, fmt.Errorf("the time limit, %v, is negative", options.TimeLimit)
	}
	if err := checkSize(m); err != nil {
		return nil, err
	}
	if options.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, options.TimeLimit)
		defer cancel()
	}
	p := &plan.Plan{Mission: m, Method: options.Method, Seed: options.Seed}
	find := byProgram
	if options.Method == "auto" {
		find = byAuto
	}
	if err := find(ctx, p, options); err != nil {
		return nil, err
	}
	return p, nil
}

// Verify works out afresh what policies, one per agent, achieve on a mission.
// The seed picks the runs where the certificate needs a sample.
func Verify(ctx context.Context, m *mission.Mission, policies []*policy.Policy, seed uint64) (*certify.Certificate, error) {
	if err := checkSize(m); err != nil {
		return nil, err
	}
	return certify.Certify(ctx, m, policies, certify.Options{Seed: seed})
}

// Memory grows with agents times steps, and with one agent's states times
// steps. Each limit stands for a few gigabytes.
const (
	maxAgentSteps = 1 << 22
	maxStateSteps = 1 << 24
)

func checkSize(m *mission.Mission) error {
	steps := m.Horizon + 1
	if len(m.Agents)*steps > maxAgentSteps {
		return fmt.Errorf("mission %s is too large to plan: %d agents times %d steps is over the limit of %d", m.Name, len(m.Agents), steps, maxAgentSteps)
	}
	for _, a := range m.Agents {
		if states := len(a.Model.States); states*steps > maxStateSteps {
			return fmt.Errorf("mission %s is too large to plan: the %d states of %s times %d steps is over the limit of %d", m.Name, states, a.Name, steps, maxStateSteps)
		}
	}
	return nil
}
