package wire

import (
	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
	"muster/planner/replan"
)

// Follower keeps up with a run from the outside: its mission, its clock, and
// what the executors report.
type Follower struct {
	Running msgs.RunningMission
	Course  *replan.Course // nil until the mission is heard
	Clock   *Clock
	Ledger  *Ledger

	node    bus.Node
	revised func(newRun bool)
}

// Follow subscribes a node to a run. It calls revised when the mission changes,
// and recorded with the first step that a report adds.
func Follow(node bus.Node, revised func(newRun bool), recorded func(step int)) *Follower {
	f := &Follower{node: node, Clock: NewClock(node), revised: revised}
	f.Ledger = NewLedger("", f.Clock)
	topics.Mission.Subscribe(node, f.Take)
	topics.Schedule.Subscribe(node, f.Clock.Hear)
	topics.Reports.Subscribe(node, func(r *msgs.Report) {
		if step := f.Ledger.Add(r); step >= 0 {
			recorded(step)
		}
	})
	return f
}

// Take adopts a running mission, unless it is no news.
func (f *Follower) Take(running *msgs.RunningMission) {
	newRun := running.Run != f.Running.Run
	if !newRun && len(running.Revisions) <= len(f.Running.Revisions) {
		return
	}
	course, err := Course(running)
	if err != nil {
		f.node.Log().Error("ignoring a running mission that cannot be read", "error", err)
		return
	}
	if f.Running, f.Course = *running, course; newRun {
		f.Ledger = NewLedger(running.Run, f.Clock)
	}
	f.revised(newRun)
}

// Revision returns the newest revision, once there is a Course.
func (f *Follower) Revision() *msgs.Revision { return &f.Running.Revisions[len(f.Running.Revisions)-1] }

// Reported reports whether every agent has reported a step, or has had its time to.
func (f *Follower) Reported(step int) bool {
	agents := f.Course.Mission().Agents
	for i := range agents {
		if !f.Ledger.Has(agents[i].Name, step) {
			return f.Clock.Run() == f.Running.Run && f.Clock.Past(step, Grace)
		}
	}
	return true
}
