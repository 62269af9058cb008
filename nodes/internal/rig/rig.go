// Package rig runs the planner, executors and monitor of a mission on the
// in-process bus, for tests. Its robots are puppets that jump to their goals,
// so that a test depends on the protocol and not on the driving.
package rig

import (
	"context"
	"hash/fnv"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"muster/internal/missiontest"
	"muster/msgs"
	"muster/nodes/bridge/model"
	"muster/nodes/bus"
	"muster/nodes/executor"
	"muster/nodes/internal/wire"
	"muster/nodes/monitor"
	node "muster/nodes/planner"
	"muster/nodes/topics"
	"muster/planner"
	"muster/planner/mission"
	"muster/planner/plan"
)

// Yard is a small mission whose robots must keep moving: each earns in a red
// area, and must be on green every few steps.
const Yard = `
version: 1
name: yard
horizon: 12
step_seconds: 15
map:
  cell: 4
  grid: ["R G R", ". G ."]
  legend:
    R: {labels: [red], reward: 1}
    G: {labels: [green]}
agents: [{name: a, start: r0c0}, {name: b, start: r0c2}, {name: c, start: r0c0}, {name: d, start: r0c2}]
edges: [[a, b], [c, d]]
tasks:
  - {name: cover, agents: all, formula: "G (red -> F[0,2] exists 1 green)", probability: 1}
`

// The names of the base station's nodes.
const (
	PlannerNode = "muster/planner"
	MonitorNode = "muster/monitor"
)

// Rig is a fleet under test. Set its options before Start.
type Rig struct {
	Bus      *bus.Local
	Mission  *mission.Mission
	Planner  node.Options
	Executor executor.Options
	Monitor  monitor.Options
	Puppets  map[string]*Puppet

	// What was last published, and every answer.
	Running  msgs.RunningMission
	Schedule msgs.Schedule
	Status   msgs.Status
	Progress msgs.Progress
	Reports  map[string]msgs.Report
	Answers  []msgs.ReplanResult

	// Node is the test's own, which no network fault touches.
	Node bus.Node

	t    testing.TB
	step time.Duration
	ask  func(*msgs.ReplanRequest)
}

// Puppet is a robot that jumps to its goal a third of a step after it gets it.
type Puppet struct {
	At    mission.Point
	Stuck bool // it ignores goals
	Blind bool // it has no fresh pose
	Goals []msgs.Goal
}

// Plan reads a mission and plans it.
func Plan(t testing.TB, text string) *plan.Plan {
	t.Helper()
	m := missiontest.Parse(t, text)
	p, err := planner.Plan(context.Background(), m, planner.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// New returns a rig for a plan, on which replanning takes a share of a step.
func New(t testing.TB, p *plan.Plan, planning float64) *Rig {
	r := &Rig{
		Mission: p.Mission, Planner: node.Options{Plan: p}, t: t, step: wire.Seconds(p.Mission.StepSeconds),
		Bus:     bus.NewLocal(bus.Options{WorkTime: wire.Seconds(planning * p.Mission.StepSeconds)}),
		Puppets: map[string]*Puppet{}, Reports: map[string]msgs.Report{},
	}
	t.Cleanup(func() { _ = r.Bus.Close() })
	r.Node = r.Bus.Node("test")
	r.ask = topics.Replan.Publisher(r.Node)
	topics.Mission.Subscribe(r.Node, func(m *msgs.RunningMission) { r.Running = *m })
	topics.Schedule.Subscribe(r.Node, func(s *msgs.Schedule) {
		if s.Run != r.Schedule.Run {
			r.Schedule = *s
		}
	})
	topics.Status.Subscribe(r.Node, func(s *msgs.Status) { r.Status = *s })
	topics.Progress.Subscribe(r.Node, func(p *msgs.Progress) { r.Progress = *p })
	topics.Reports.Subscribe(r.Node, func(report *msgs.Report) { r.Reports[report.Agent] = *report })
	topics.ReplanResult.Subscribe(r.Node, func(answer *msgs.ReplanResult) { r.Answers = append(r.Answers, *answer) })
	return r
}

// OnDisk gives every node a state directory.
func (r *Rig) OnDisk() *Rig {
	dir := r.t.TempDir()
	r.Planner.StateDir, r.Executor.StateDir, r.Monitor.StateDir = dir, dir, dir
	return r
}

// Start starts every node.
func (r *Rig) Start() *Rig {
	model.Start(r.Bus.Node("test/model"), r.Mission, r.Executor.Seed)
	for _, a := range r.Mission.Agents {
		if a.Model.OnMap() {
			r.AddPuppet(a.Name, a.Model.States[a.Start].Name)
		}
		r.StartExecutor(a.Name)
	}
	r.StartMonitor()
	r.StartPlanner()
	return r
}

// StartPlanner starts the planner, after killing any that is running.
func (r *Rig) StartPlanner() {
	r.Bus.Kill(PlannerNode)
	if err := node.Start(r.Bus.Node(PlannerNode), r.Mission, r.Planner); err != nil {
		r.t.Fatal(err)
	}
}

// StartMonitor starts the monitor, after killing any that is running.
func (r *Rig) StartMonitor() {
	r.Bus.Kill(MonitorNode)
	monitor.Start(r.Bus.Node(MonitorNode), r.Monitor)
}

// ExecutorNode returns the name of an agent's executor.
func ExecutorNode(agent string) string { return topics.NodeName(agent, "executor") }

// StartExecutor starts an agent's executor, after killing any that is running.
func (r *Rig) StartExecutor(agent string) {
	r.Bus.Kill(ExecutorNode(agent))
	var body *executor.Body
	if p := r.Puppets[agent]; p != nil {
		body = &executor.Body{Map: r.Mission.Map, Place: r.Mission.Map.Centre, Position: func() (mission.Point, bool) { return p.At, !p.Blind }}
	}
	executor.Start(r.Bus.Node(ExecutorNode(agent)), agent, body, r.Executor)
}

// AddPuppet puts a robot in the middle of an area.
func (r *Rig) AddPuppet(agent, area string) {
	p := &Puppet{At: r.Centre(area)}
	r.Puppets[agent] = p
	topics.Goal(agent).Subscribe(r.Node, func(g *msgs.Goal) { p.Goals = append(p.Goals, *g) })
	topics.GoalPose(agent).Subscribe(r.Node, func(g *msgs.PoseStamped) {
		goal := mission.Point{X: g.Pose.Position.X, Y: g.Pose.Position.Y}
		r.Node.After(r.step/3, func() {
			if !p.Stuck {
				p.At = goal
			}
		})
	})
}

// Centre returns the middle of the area with a name.
func (r *Rig) Centre(area string) mission.Point {
	for k, a := range r.Mission.Map.Areas {
		if a.Name == area {
			return r.Mission.Map.Centre(k)
		}
	}
	r.t.Fatalf("there is no area %s", area)
	return mission.Point{}
}

// Wait runs the bus for some steps' time.
func (r *Rig) Wait(steps float64) {
	r.t.Helper()
	if err := r.Bus.Advance(wire.Seconds(steps * r.step.Seconds())); err != nil {
		r.t.Fatal(err)
	}
}

// Until runs the bus to a moment of the run, given in steps.
func (r *Rig) Until(moment float64) {
	r.t.Helper()
	for waited := 0; r.Schedule.Run == ""; waited++ {
		if r.Wait(0.01); waited > 1000 {
			r.t.Fatalf("the run has not started: %s", r.Status.Summary)
		}
	}
	r.Wait(max(moment-r.Now(), 0))
}

// Now returns the moment of the run, in steps.
func (r *Rig) Now() float64 {
	return float64(r.Bus.Now()-r.Schedule.Start.SinceZero()) / float64(r.step)
}

// Finish runs the bus until the mission is well over.
func (r *Rig) Finish() {
	r.t.Helper()
	if r.Until(float64(r.Mission.Horizon + 2)); !r.Progress.Finished {
		r.t.Fatalf("the monitor is at step %d; the planner says: %s", r.Progress.Step, r.Status.Summary)
	}
}

// Send publishes a request.
func (r *Rig) Send(request msgs.ReplanRequest) { r.ask(&request) }

// Ask sends a request and waits for its answer.
func (r *Rig) Ask(request msgs.ReplanRequest) msgs.ReplanResult {
	r.t.Helper()
	first := len(r.Answers)
	r.Send(request)
	for range 100 * (r.Mission.Horizon + 30) {
		r.Wait(0.01)
		for _, answer := range r.Answers[first:] {
			if answer.ID == request.ID {
				return answer
			}
		}
	}
	r.t.Fatalf("request %q was not answered", request.ID)
	return msgs.ReplanResult{}
}

// Accept is Ask for a request that must be accepted.
func (r *Rig) Accept(request msgs.ReplanRequest) msgs.ReplanResult {
	r.t.Helper()
	answer := r.Ask(request)
	if !answer.Accepted {
		r.t.Fatalf("request %q was refused: %s", request.ID, answer.Reason)
	}
	return answer
}

// Path returns an agent's state at each step, as its executor last reported them.
func (r *Rig) Path(agent string) (states []string) {
	for _, step := range r.Reports[agent].Steps {
		states = append(states, step.State)
	}
	return states
}

// Flawless fails the test unless every task held and no agent left the plan.
func (r *Rig) Flawless() {
	r.t.Helper()
	for _, t := range r.Progress.Tasks {
		if t.State != msgs.TaskStateHeld || t.BrokenBefore || t.Assumed {
			r.t.Errorf("task: %+v", t)
		}
	}
	if len(r.Status.Astray)+len(r.Status.Unconfirmed) > 0 {
		r.t.Errorf("status: %s", r.Status.Summary)
	}
}

// Network loses a share of the messages between nodes, delays the rest by up to
// a fiftieth of a step, and loses all to and from the nodes that are cut off.
// Each link has its own random numbers.
func (r *Rig) Network(loss float64, cutOff ...string) {
	links := map[string]*rand.Rand{}
	r.Bus.SetNetwork(func(from, to, topic string) (time.Duration, bool) {
		if strings.HasPrefix(from, "test") || strings.HasPrefix(to, "test") {
			return 0, false
		}
		for _, name := range cutOff {
			if from == name || to == name {
				return 0, true
			}
		}
		if loss == 0 {
			return 0, false
		}
		link := from + " " + to + " " + topic
		if links[link] == nil {
			hash := fnv.New64a()
			hash.Write([]byte(link))
			links[link] = rand.New(rand.NewPCG(r.Executor.Seed, hash.Sum64()))
		}
		return time.Duration(links[link].Int64N(int64(r.step / 50))), links[link].Float64() < loss
	})
}
