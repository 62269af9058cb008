package executor

import (
	"errors"
	"fmt"
	"slices"

	"muster/msgs"
	"muster/nodes/internal/wire"
	"muster/planner/policy"
)

// assigned is an assignment that the executor has accepted.
type assigned struct {
	msgs.Assignment
	policy *policy.Policy // nil if the agent is retired
}

// receive takes an assignment, and answers with a report whatever it makes of it.
func (e *executor) receive(a *msgs.Assignment) {
	defer e.report()
	if a.Run == e.run() && a.Run != "" && a.Revision <= e.newest().Revision {
		return
	}
	plan, err := e.check(a)
	if err != nil {
		if refusal := "refused its plan: " + err.Error(); refusal != e.refusal {
			e.refusal = refusal
			e.node.Log().Error(refusal)
		}
		return
	}
	if a.Run != e.run() {
		e.abandon()
	}
	e.accept(plan)
	e.savePlans()
	if e.clock.Run() == "" {
		e.hear(&e.schedule)
	}
	e.advance()
}

func (e *executor) check(a *msgs.Assignment) (*assigned, error) {
	switch {
	case a.Agent != e.agent:
		return nil, fmt.Errorf("it is for %q", a.Agent)
	case a.Run == "" || a.Revision == 0 || a.FirstStep > a.SwitchStep || a.LastStep > maxSteps:
		return nil, errors.New("its run, revision or steps make no sense")
	case a.Run != e.run() && !a.Preempt && e.underWay():
		return nil, fmt.Errorf("run %s is still under way; start the planner afresh to abandon it", e.run())
	case a.Retired:
		return &assigned{Assignment: *a}, nil
	case !a.Certified && !a.Insist:
		return nil, errors.New("it is not certified, and the user has not insisted")
	case a.Policy.OnMap != (e.body != nil):
		return nil, errors.New("the planner and this executor disagree on whether the agent is on the map")
	case e.body != nil && a.MapDigest != e.body.digest():
		return nil, errors.New("it is for another map; give the planner and the robot the same mission")
	}
	p, err := wire.Policy(&a.Policy, func(string) int { return 0 })
	return &assigned{*a, p}, err
}

// underWay reports whether the executor is in the middle of a run.
func (e *executor) underWay() bool {
	step := e.clock.Step()
	return len(e.steps) > 0 && len(e.steps)-1 <= step && step < int(e.newest().LastStep)
}

// accept adds a plan, and forgets those that will never be followed again.
func (e *executor) accept(plan *assigned) {
	current := e.planAt(len(e.steps) - 1)
	e.plans = slices.DeleteFunc(e.plans, func(old *assigned) bool {
		return current != nil && old.Revision < current.Revision || old != current && old.SwitchStep >= plan.SwitchStep
	})
	e.plans, e.refusal, e.draws = append(e.plans, plan), "", nil
	e.watch.prepare(&plan.Assignment)
}

// planAt returns the plan to follow in a step, or nil.
func (e *executor) planAt(step int) *assigned {
	for _, plan := range slices.Backward(e.plans) {
		if int(plan.SwitchStep) <= step {
			return plan
		}
	}
	return nil
}
