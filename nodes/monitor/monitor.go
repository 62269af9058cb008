// Package monitor is the node that follows a run and says how it is going: the
// state of each task, the reward, and the rate of late moves.
//
// It goes by the executors' reports. Where one is missing it assumes the
// likeliest state and says so, and corrects itself when the report arrives.
package monitor

import (
	"fmt"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/internal/store"
	"muster/nodes/internal/wire"
	"muster/nodes/topics"
	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/replan"
)

// Options configures the monitor.
type Options struct {
	// Explain words what each open task still asks, which takes time.
	Explain bool

	// Diagnostics and Markers publish for ROS 2's own tools. Position, if set,
	// puts the robots among the markers.
	Diagnostics, Markers bool
	Position             func(agent string) (p mission.Point, fresh bool)

	// Collisions, if set, returns the contacts that a simulator has seen.
	Collisions func() int

	// StateDir is where it keeps the running mission, if anywhere, so that it can
	// restart while the planner is away.
	StateDir string
}

type monitor struct {
	node    bus.Node
	options Options
	run     *wire.Follower
	file    store.File[saved]
	kept    string // the run whose schedule is in the file

	audit    *replan.Audit // nil when it must be made afresh
	tally    tally
	progress *msgs.Progress // nil until a step of this run is read
	status   msgs.Status
	warned   bool // of slow robots, in this run
	prompted bool

	publish func(*msgs.Progress)
	shows   []func() // each publishes one display
}

type saved struct {
	Running  msgs.RunningMission `json:"running"`
	Schedule msgs.Schedule       `json:"schedule"`
}

// Start runs the monitor until the node closes. It learns the mission from the planner.
func Start(node bus.Node, options Options) {
	m := &monitor{node: node, options: options, file: store.File[saved]{Dir: options.StateDir, Name: "monitor"}}
	m.publish = topics.Progress.Publisher(node)
	m.run = wire.Follow(node, m.revised, m.recorded)
	if options.Diagnostics {
		publish := topics.Diagnostics.Publisher(node)
		topics.Status.Subscribe(node, func(s *msgs.Status) { m.status = *s })
		m.shows = append(m.shows, func() { publish(m.diagnostics()) })
	}
	if options.Markers {
		publish := topics.Markers.Publisher(node)
		m.shows = append(m.shows, func() { publish(m.markers()) })
	}
	if old, err := m.file.Load(); err != nil {
		node.Log().Error("starting without the saved run", "error", err)
	} else if old != nil {
		m.run.Clock.Set(&old.Schedule)
		m.run.Take(&old.Running)
	}
	m.beat()
}

func (m *monitor) revised(newRun bool) {
	if m.audit = nil; newRun {
		m.progress, m.warned = nil, false
	}
	m.save()
	m.prompt()
}

func (m *monitor) save() {
	m.kept = m.run.Clock.Run()
	if err := m.file.Save(&saved{m.run.Running, *m.run.Clock.Schedule()}); err != nil {
		m.node.Log().Error("a restart would need the planner", "error", err)
	}
}

func (m *monitor) recorded(step int) {
	if m.audit != nil && step < len(m.audit.Frames()) {
		m.audit = nil // it was read with an assumption in this report's place
	}
	m.prompt()
}

// prompt has the monitor catch up once the messages in hand are dealt with.
func (m *monitor) prompt() {
	if !m.prompted {
		m.prompted = true
		m.node.After(0, func() {
			m.prompted = false
			m.catchUp()
		})
	}
}

func (m *monitor) beat() {
	m.node.After(min(m.run.Clock.Heartbeat(), showEvery), m.beat)
	if m.run.Course == nil {
		return
	}
	if m.kept != m.run.Clock.Run() {
		m.save()
	}
	m.catchUp()
	for _, show := range m.shows {
		show()
	}
}

// catchUp reads every step that is ready, and publishes if there was one.
func (m *monitor) catchUp() {
	if m.run.Course == nil || len(m.run.Ledger.History) == 0 {
		return
	}
	history, fresh := m.run.Ledger.History, m.audit == nil
	if fresh {
		if !m.run.Reported(int(m.run.Revision().Step)) {
			return
		}
		var err error
		if m.audit, err = m.run.Course.Audit(history); err != nil {
			m.node.Fail(err)
			return
		}
		m.tally = tally{}
	}
	for next := len(m.audit.Frames()); next <= m.run.Course.Mission().Horizon && m.run.Reported(next); next++ {
		m.audit.Advance(history)
		fresh = true
	}
	if fresh {
		m.report()
	}
}

func (m *monitor) report() {
	frames := m.audit.Frames()
	now, previous := frames[len(frames)-1], m.progress
	p := &msgs.Progress{
		Header: msgs.Header{Stamp: m.run.Clock.Begins(now.Step()), FrameID: topics.MapFrame},
		Run:    m.run.Running.Run, Revision: m.run.Revision().Number,
		Step: uint32(now.Step()), LastStep: uint32(now.Mission.Horizon), Finished: now.Step() == now.Mission.Horizon,
	}
	for i, a := range now.Mission.Agents {
		p.Agents, p.States = append(p.Agents, a.Name), append(p.States, a.Model.States[now.States[i]].Name)
	}
	if p.Collisions = -1; m.options.Collisions != nil {
		p.Collisions = int32(m.options.Collisions())
	}
	m.tally.count(frames, m.run.Ledger.History)
	m.tally.fill(p)
	for _, s := range m.audit.Standings(m.options.Explain) {
		p.Tasks = append(p.Tasks, msgs.TaskState{
			Task: s.Task, Agent: s.Agent, State: verdictName(s.Verdict), Obligation: s.Obligation,
			Restarts: uint32(s.Restarts), BrokenBefore: s.BrokenBefore, Assumed: s.Assumed,
		})
	}
	if p.SlowerThanModel && !m.warned {
		m.warned = true
		m.node.Log().Warn("the robots are slower than the model, so the certificate does not describe them",
			"late_moves", p.LateMoves, "moves", p.Moves, "slip", fmt.Sprintf("%.3g", p.AssumedLateRate))
	}
	if p.Finished && (previous == nil || !previous.Finished) {
		m.node.Log().Info("the mission is over", "reward", p.Reward, "late_moves", p.LateMoves, "moves", p.Moves)
	}
	m.progress = p
	m.publish(p)
}

func verdictName(v logic.Verdict) string {
	switch v {
	case logic.Held:
		return msgs.TaskStateHeld
	case logic.Broken:
		return msgs.TaskStateBroken
	default:
		return msgs.TaskStateOpen
	}
}
