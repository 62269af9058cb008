package view

import (
	"slices"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/internal/wire"
	"muster/nodes/locate"
	"muster/nodes/topics"
	"muster/planner/mission"
	"muster/planner/policy"
)

// agent is what has been heard on one agent's own topics.
type agent struct {
	robot *locate.Robot // nil off the map
	goal  msgs.Goal
	parts []*part // oldest first
}

// part is an agent's share of one plan.
type part struct {
	msgs.Assignment
	policy *policy.Policy
}

// keptParts covers the plan that is followed, and those that are to replace it.
const keptParts = 3

func watch(node bus.Node, tracker *locate.Tracker, of *mission.Agent) *agent {
	a := &agent{}
	if of.Model.OnMap() {
		a.robot = tracker.Track(of.Name)
		topics.Goal(of.Name).Subscribe(node, func(goal *msgs.Goal) { a.goal = *goal })
	}
	topics.Assignment(of.Name).Subscribe(node, a.assign)
	return a
}

// assign keeps an assignment that is new and has a sound policy. The executor
// reports one that has not.
func (a *agent) assign(assignment *msgs.Assignment) {
	if slices.ContainsFunc(a.parts, func(p *part) bool { return p.Run == assignment.Run && p.Revision >= assignment.Revision }) {
		return
	}
	// Observed agents are looked up by name at each step, so their numbers do not matter.
	if p, err := wire.Policy(&assignment.Policy, func(string) int { return 0 }); err == nil {
		a.parts = append(a.parts[max(0, len(a.parts)+1-keptParts):], &part{*assignment, p})
	}
}

// partAt returns the part of a run that the agent is to follow at a step, or nil.
func (a *agent) partAt(run string, step int) *part {
	for _, p := range slices.Backward(a.parts) {
		if p.Run == run && int(p.SwitchStep) <= step {
			return p
		}
	}
	return nil
}
