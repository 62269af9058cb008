package executor

import (
	"errors"

	"muster/msgs"
	"muster/nodes/internal/store"
	"muster/nodes/topics"
)

// disk is an executor's two files. The large one changes only with the plan.
type disk struct {
	plans   store.File[[]msgs.Assignment]
	steps   store.File[savedSteps]
	problem string // why the last save failed
}

type savedSteps struct {
	Schedule msgs.Schedule     `json:"schedule"`
	Steps    []msgs.StepRecord `json:"steps"`
}

func newDisk(dir, agent string) disk {
	name := "executor-" + topics.Namespace(agent)
	return disk{
		plans: store.File[[]msgs.Assignment]{Dir: dir, Name: name + "-plan"},
		steps: store.File[savedSteps]{Dir: dir, Name: name + "-steps"},
	}
}

func (e *executor) savePlans() {
	plans := make([]msgs.Assignment, len(e.plans))
	for k, plan := range e.plans {
		plans[k] = plan.Assignment
	}
	e.saved(e.disk.plans.Save(&plans))
}

func (e *executor) saveSteps() {
	e.saved(e.disk.steps.Save(&savedSteps{*e.clock.Schedule(), e.steps}))
}

// saved notes a failure and carries on: a robot that cannot survive a restart
// is better than one that stops.
func (e *executor) saved(err error) {
	if err == nil {
		e.disk.problem = ""
	} else if e.disk.problem == "" {
		e.disk.problem = err.Error()
		e.node.Log().Error("a restart would lose the run", "error", err)
	}
}

// restore picks up the run that is on disk, if any.
func (e *executor) restore() {
	plans, planErr := e.disk.plans.Load()
	saved, stepErr := e.disk.steps.Load()
	if err := errors.Join(planErr, stepErr); err != nil {
		e.node.Log().Error("starting without some of the saved state", "error", err)
	}
	if plans == nil {
		return
	}
	for k := range *plans {
		plan, err := e.check(&(*plans)[k])
		if err != nil {
			e.node.Log().Warn("ignoring the saved plan", "reason", err)
			e.plans = nil
			return
		}
		e.accept(plan)
	}
	if saved == nil || saved.Schedule.Run != e.run() || e.run() == "" {
		return
	}
	e.steps = saved.Steps
	e.clock.Set(&saved.Schedule)
	e.node.Log().Info("resuming", "run", e.run(), "steps_taken", len(e.steps))
	// On simulated time the clock may not have been heard yet.
	e.node.After(1, e.repeatGoal)
}

// repeatGoal publishes the goal of the current step again, if it was taken
// before a restart, which took the latched goal with it.
func (e *executor) repeatGoal() {
	step := e.clock.Step()
	if plan := e.planAt(step); plan != nil && step == len(e.steps)-1 {
		random := e.random(step)
		random.Float64()
		e.announce(step, e.steps[step].State, e.steps[step].Action, e.target(step, plan, random))
	}
}
