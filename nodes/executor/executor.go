// Package executor is the node that follows one agent's policy. At the start of
// each step it reads the agent's state, draws an action with its own random
// numbers, and publishes it as a goal.
//
// Once it has its assignment and the schedule it needs no other node, unless
// its policy observes other agents.
package executor

import (
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/internal/wire"
	"muster/nodes/topics"
	"muster/planner/mission"
)

// Options configures an executor.
type Options struct {
	// Seed, with the agent's name, gives the executor its random numbers. The
	// certificate is about runs whose seed was not chosen with the plan in view.
	Seed uint64

	// PerRun mixes the run's name into the seed, so that the numbers differ from
	// run to run and yet survive a restart.
	PerRun bool

	// StateDir is where it keeps its plan and its steps, if anywhere.
	StateDir string

	// BorderMargin is how far, in metres, pose noise may put a robot outside
	// the area that it is in. The default is a twentieth of an area's side.
	BorderMargin float64

	// EmulateSlip holds the robot back as often as the mission's slip says, so
	// that a run in a simulator follows the model.
	EmulateSlip bool
}

// Body is how an executor knows a robot on the map.
type Body struct {
	Map      *mission.Map
	Position func() (p mission.Point, fresh bool)
	Place    func(area int) mission.Point // the robot's own point in an area
}

type executor struct {
	node    bus.Node
	agent   string
	options Options
	body    *Body  // nil for an agent that is not on the map
	told    string // such an agent's state, as last heard

	plans    []*assigned // of one run, oldest first
	steps    []msgs.StepRecord
	clock    *wire.Clock
	schedule msgs.Schedule // the last one heard, of whichever run
	watch    watch
	disk     disk

	started  time.Duration
	refusal  string        // why the last assignment was refused
	skipping time.Duration // when the clock was found to be steps ahead, or 0
	draws    []float64     // for the report; nil when out of date
	reported time.Duration
	stopWake func()

	publishReport func(*msgs.Report)
	publishGoal   func(*msgs.Goal)
	publishPose   func(*msgs.PoseStamped)
}

// Start runs an agent's executor until the node closes. Without a body, the
// agent is not on the map and its state comes from [topics.State].
func Start(node bus.Node, agent string, body *Body, options Options) {
	e := &executor{
		node: node, agent: agent, options: options, body: body,
		clock: wire.NewClock(node), disk: newDisk(options.StateDir, agent), stopWake: func() {},
		publishReport: topics.Reports.Publisher(node),
		publishGoal:   topics.Goal(agent).Publisher(node),
	}
	e.started = e.clock.Steady()
	e.watch = watch{node: node, agent: agent, heard: e.advance, seen: map[string]*msgs.Sighting{}}
	if body != nil {
		e.publishPose = topics.GoalPose(agent).Publisher(node)
	} else {
		topics.State(agent).Subscribe(node, func(state *msgs.String) { e.told = state.Data })
	}
	e.restore()
	topics.Assignment(agent).Subscribe(node, e.receive)
	topics.Schedule.Subscribe(node, e.hear)
	e.stopWake = node.After(0, e.wake)
}

// run names the run that the executor has a plan for, or is empty.
func (e *executor) run() string {
	if len(e.plans) == 0 {
		return ""
	}
	return e.newest().Run
}

func (e *executor) newest() *assigned { return e.plans[len(e.plans)-1] }

func (e *executor) hear(s *msgs.Schedule) {
	if e.schedule = *s; s.Run != e.run() || s.Run == "" {
		return
	}
	known, start := e.clock.Run() != "", e.clock.Begins(0)
	if e.clock.Hear(s); !known || e.clock.Begins(0) != start {
		e.saveSteps()
		e.wake()
	}
}

// wake does whatever is due, and sets the alarm for the next thing that will be.
func (e *executor) wake() {
	if e.clock.Rewound() {
		e.node.Log().Warn("time went back, so the run is abandoned")
		e.abandon()
	}
	e.advance()
	heartbeat := e.clock.Heartbeat()
	if (e.clock.Steady() - e.reported).Abs() >= heartbeat {
		e.report()
	}
	delay := heartbeat
	if step := e.clock.Step(); e.clock.Run() != "" && step <= int(e.newest().LastStep) {
		delay = min(delay, e.clock.Until(step+1, 0))
		if step >= 0 && e.patient(step) && (len(e.steps) <= step || e.watch.repeat(step)) {
			delay = min(delay, heartbeat/4)
		}
	}
	e.stopWake()
	e.stopWake = e.node.After(max(delay, time.Microsecond), e.wake)
}

// abandon forgets the run, and has the robot stay where it is.
func (e *executor) abandon() {
	if state := e.sense(); state != "" && e.body != nil && len(e.steps) > 0 {
		e.announce(0, state, state, state)
	}
	e.plans, e.steps, e.draws, e.skipping = nil, nil, nil, 0
	e.clock.Clear()
	e.watch.clear()
}

// announced is how many of its coming random numbers an executor reports.
const announced = 16

func (e *executor) report() {
	r := msgs.Report{Agent: e.agent, Run: e.run(), Ready: e.sense() != "", Problem: e.problem(), Refused: e.refusal != "", Steps: e.steps}
	if len(e.plans) > 0 {
		if e.draws == nil {
			for step := len(e.steps); step <= int(e.newest().LastStep) && len(e.draws) < announced; step++ {
				e.draws = append(e.draws, e.random(step).Float64())
			}
		}
		r.Confirmed, r.Draws = e.newest().Revision, e.draws
	}
	e.reported = e.clock.Steady()
	e.publishReport(&r)
}

// problem says what is wrong now, if anything.
func (e *executor) problem() string {
	switch {
	case e.refusal != "":
		return e.refusal
	case e.sense() == "":
		return e.blind()
	case e.clock.Step() < len(e.steps)-1:
		return "its clock is behind the steps that it has already taken"
	}
	return e.disk.problem
}
