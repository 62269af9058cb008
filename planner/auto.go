package planner

import (
	"context"
	"math"
	"slices"

	"muster/planner/certify"
	"muster/planner/local"
	"muster/planner/plan"
	"muster/planner/task"
)

// continuedEffort is the share of the usual effort that goes into a mission
// that is already under way, because the fleet is waiting for the answer.
const continuedEffort = 0.04

// byAuto fills in a plan by search, while its upper bound is worked out alongside.
func byAuto(ctx context.Context, p *plan.Plan, options Options) error {
	checks, err := task.Compile(p.Mission)
	if err != nil {
		return err
	}
	bounded := startBound(ctx, p, checks)
	if p.Mission.Coupled() {
		err = searchCoupled(ctx, p, checks, options)
	} else {
		err = searchLocal(ctx, p, checks, options, bounded)
	}
	if boundErr := bounded(); err == nil {
		err = boundErr
	}
	if err != nil {
		return err
	}
	stopped := ctx.Err() != nil
	refute(ctx, p, checks)
	if stopped && undecided(p) {
		p.Notes = append(p.Notes, "the search was stopped before a plan met the tasks; more time may find one")
	}
	return nil
}

func searchLocal(ctx context.Context, p *plan.Plan, checks []*task.Check, options Options, bounded func() error) (err error) {
	search := local.Options{Seed: options.Seed, Progress: options.Progress}
	search.Bound = func() (float64, bool) {
		if bounded() != nil || p.UpperBound == nil {
			return math.MaxFloat64, slices.Contains(p.Impossible, true)
		}
		return *p.UpperBound, slices.Contains(p.Impossible, true)
	}
	if options.TimeLimit > 0 {
		search.Effort = math.Inf(1)
	} else if p.Mission.Continued() {
		search.Effort = continuedEffort
	}
	if options.Workers == nil {
		p.Policies = local.Plan(ctx, p.Mission, checks, search)
	} else if p.Policies, err = local.PlanOn(ctx, options.Workers, p.Mission, checks, search); err != nil {
		return err
	}
	p.Certificate, err = certify.Certify(context.WithoutCancel(ctx), p.Mission, p.Policies, certify.Options{Seed: options.Seed, Checks: checks})
	return err
}
