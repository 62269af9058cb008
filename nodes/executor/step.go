package executor

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"

	"muster/msgs"
	"muster/nodes/internal/wire"
	"muster/nodes/topics"
	"muster/planner/mission"
	"muster/planner/policy"
)

const (
	maxSteps = mission.MaxHorizon

	// lateStart is the share of a step after which a move has lost so much of
	// its time that the mission's slip no longer describes it.
	lateStart = 0.35

	// skipAfter is the heartbeats for which an executor waits for the planner to
	// confirm the time before it skips steps, since a skip cannot be undone.
	skipAfter = 3
)

// advance takes every step that the clock has reached.
func (e *executor) advance() {
	if e.clock.Run() == "" {
		return
	}
	taken, now := len(e.steps), e.clock.Step()
	var goal func()
	for step := taken; step <= min(now, int(e.newest().LastStep)); step = len(e.steps) {
		plan := e.planAt(step)
		switch {
		case plan == nil || plan.Retired:
			e.steps = append(e.steps, msgs.StepRecord{})
		case step == now:
			goal = e.take(step, plan)
		case e.maySkip():
			e.skip(step, plan)
		}
		if len(e.steps) == step {
			break
		}
	}
	if len(e.steps) > taken {
		e.draws, e.skipping = nil, 0
		e.saveSteps() // first, so that a restart cannot take the step twice
		if goal != nil {
			goal()
		}
		e.report()
	}
}

func (e *executor) maySkip() bool {
	if e.skipping == 0 {
		e.skipping = e.clock.Steady()
		e.clock.Doubt()
	}
	if e.justStarted() && e.sense() == "" {
		return false
	}
	return e.clock.Agreed() || e.clock.Steady()-e.skipping >= skipAfter*e.clock.Heartbeat()
}

// justStarted reports whether the executor is so new that it may not have
// been found yet by the nodes that tell it its own and others' states.
func (e *executor) justStarted() bool {
	return (e.clock.Steady() - e.started).Abs() < e.clock.Share(wire.Patience)
}

// patient reports whether the executor still waits for what it must know in a step.
func (e *executor) patient(step int) bool {
	return e.justStarted() || !e.clock.Past(step, wire.Patience)
}

// skip records a step that went by without the executor. A robot that is now at
// its last goal has been waiting there.
func (e *executor) skip(step int, plan *assigned) {
	record, state := e.begin(step, plan), e.sense()
	if e.body != nil && step > 0 && state == e.steps[step-1].Action {
		record.State, record.Action = state, state
	}
	e.remember(&record, step, plan, state)
	e.record(record, fmt.Sprintf("it missed step %d", step))
}

// take decides the current step and returns what publishes the decision. It
// returns nil, having recorded nothing, while it waits for what it must know.
func (e *executor) take(step int, plan *assigned) (publish func()) {
	state := e.watch.own(e.run(), step, e.sense, plan.Observed)
	unseen := e.watch.missing(&plan.Assignment, step)
	if e.patient(step) && (state == "" || unseen != "") {
		return nil
	}
	record, fault := e.begin(step, plan), ""
	record.State = state
	d := e.remember(&record, step, plan, state)
	random := e.random(step)
	if u := random.Float64(); d != nil {
		record.Action = plan.Policy.Actions[d.Draw(u)]
	}
	switch {
	case state == "":
		fault, record.Action = e.blind(), e.fallback(plan)
	case d == nil || e.body != nil && !e.body.reaches(state, record.Action):
		fault, record.Action = "its policy has no action in "+state, e.fallback(plan)
	case unseen != "":
		fault = "it did not hear the state of " + unseen
	case e.clock.Past(step, lateStart):
		fault = "it began late"
	}
	if fault != "" {
		fault += fmt.Sprintf(" at step %d", step)
	}
	e.record(record, fault)
	target := e.target(step, plan, random)
	return func() { e.announce(step, state, record.Action, target) }
}

// target returns the area to drive to in a step that has been recorded, using
// the step's second random number.
func (e *executor) target(step int, plan *assigned, random *rand.Rand) string {
	record := e.steps[step]
	slips := e.options.EmulateSlip && random.Float64() < plan.Slip
	if record.State != "" && (slips || step == int(plan.LastStep)) {
		return record.State
	}
	return record.Action
}

// begin returns a step's record with the memory and the fault that it inherits.
// A fault lasts until the executor switches to a new plan in time.
func (e *executor) begin(step int, plan *assigned) msgs.StepRecord {
	if step > 0 && e.steps[step-1].Revision == plan.Revision {
		return msgs.StepRecord{Revision: plan.Revision, Memory: e.steps[step-1].Memory, Fault: e.steps[step-1].Fault}
	}
	record := msgs.StepRecord{Revision: plan.Revision, Memory: plan.Memory}
	for missed := int(plan.SwitchStep); missed < step; missed++ {
		e.remember(&record, missed, plan, e.steps[missed].State)
		record.Fault = fmt.Sprintf("it switched plans at step %d, not %d", step, plan.SwitchStep)
	}
	return record
}

// remember looks up the policy's decision, if it has one, and moves the
// record's memory on by it.
func (e *executor) remember(record *msgs.StepRecord, step int, plan *assigned, state string) *policy.Decision {
	if !slices.Contains(plan.Policy.States, state) {
		return nil
	}
	d := plan.policy.Decide(step-int(plan.FirstStep), int(record.Memory), e.watch.see(&plan.Assignment, state))
	if d != nil {
		record.Memory = uint32(d.After(int(record.Memory)))
	}
	return d
}

func (e *executor) record(record msgs.StepRecord, fault string) {
	if record.Fault == "" {
		record.Fault = fault
	}
	if record.Fault != "" && (len(e.steps) == 0 || e.steps[len(e.steps)-1].Fault != record.Fault) {
		e.node.Log().Warn("off the certified plan: " + record.Fault)
	}
	e.steps = append(e.steps, record)
}

// random returns the random numbers of a step. They depend on nothing that a
// restart loses, and each revision has its own, so that numbers which were
// announced to the planner are never used by a plan made in view of them.
func (e *executor) random(step int) *rand.Rand {
	revision := uint32(0)
	if plan := e.planAt(step); plan != nil {
		revision = plan.Revision
	}
	key := fmt.Appendf(nil, "%d %d %d %q", e.options.Seed, revision, step, e.agent)
	if e.options.PerRun {
		key = append(key, e.run()...)
	}
	return rand.New(rand.NewChaCha8(sha256.Sum256(key)))
}

// announce publishes an action and, for a robot, the area to drive to.
func (e *executor) announce(step int, state, action, target string) {
	if action == "" {
		return
	}
	header := msgs.Header{Stamp: msgs.TimeAt(e.node.Now()), FrameID: topics.MapFrame}
	goal := msgs.Goal{Header: header, Step: uint32(step), State: state, Action: action, Deadline: e.clock.Begins(step + 1)}
	if e.body != nil {
		area := e.body.area(target)
		if area < 0 {
			return
		}
		p := e.body.Place(area)
		goal.Point = msgs.Point{X: p.X, Y: p.Y}
		e.publishPose(&msgs.PoseStamped{Header: header, Pose: msgs.Pose{Position: goal.Point, Orientation: msgs.QuaternionFromYaw(0)}})
	}
	e.publishGoal(&goal)
}
