// Package planner is the node that plans a mission, hands each executor its
// policy, starts the run, and answers requests to change it.
package planner

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/internal/wire"
	"muster/nodes/topics"
	"muster/planner"
	"muster/planner/mission"
	"muster/planner/plan"
	"muster/planner/replan"
)

// Options configures the planner node.
type Options struct {
	// Plan is the plan to start with. Without one, the node makes it.
	Plan *plan.Plan

	// Planning says how to plan. The first plan uses all of its TimeLimit;
	// later ones are quick, and only capped by it.
	Planning planner.Options

	// Insist has the executors follow a first plan that is not certified.
	Insist bool

	// StateDir is where the node keeps the run, if anywhere, to pick it up after
	// a restart. Fresh starts a new run even if one is under way.
	StateDir string
	Fresh    bool

	// StartTimeout is how long to wait for every executor before starting
	// without some. With 0 the node waits for them all.
	StartTimeout time.Duration

	// Run names the run. The default is unique, as it must be wherever
	// executors remember earlier runs.
	Run string
}

// lead is the share of a step from the announcement of a run to its step 0.
const lead = 0.2

// pollsPerHeartbeat is how often the node looks for work between heartbeats.
const pollsPerHeartbeat = 3

type node struct {
	bus.Node
	mission *mission.Mission
	options Options
	step    time.Duration
	disk    disk

	runs     int             // started by this node
	state    state           // of the current run
	running  *replan.Running // nil until there is a plan
	clock    *wire.Clock     // has a schedule once the run has started
	ledger   *wire.Ledger
	waiting  time.Duration // when it began to wait for the executors
	deaf     time.Duration // until when, after a restart, it may not hear them yet
	desk     desk
	coverage coverage
	polls    int
	prompted bool // a poll is due at once

	publishMission    func(*msgs.RunningMission)
	publishSchedule   func(*msgs.Schedule)
	publishStatus     func(*msgs.Status)
	publishResult     func(*msgs.ReplanResult)
	publishAssignment map[string]func(*msgs.Assignment)
}

// Start runs the planner for a mission until the node closes.
func Start(on bus.Node, m *mission.Mission, options Options) error {
	if p := options.Plan; p != nil && (p.Certificate == nil || p.Mission.Fingerprint() != m.Fingerprint()) {
		return errors.New("the plan has no certificate for this mission")
	}
	n := &node{
		Node: on, mission: m, options: options, step: wire.Seconds(m.StepSeconds),
		disk: newDisk(options.StateDir), clock: wire.NewClock(on),
		publishMission:    topics.Mission.Publisher(on),
		publishSchedule:   topics.Schedule.Publisher(on),
		publishStatus:     topics.Status.Publisher(on),
		publishResult:     topics.ReplanResult.Publisher(on),
		publishAssignment: map[string]func(*msgs.Assignment){},
	}
	n.ledger = wire.NewLedger("", n.clock)
	topics.Replan.Subscribe(n, n.receive)
	topics.Reports.Subscribe(n, func(r *msgs.Report) {
		if n.ledger.Add(r) >= 0 && n.desk.job != nil {
			n.prompt()
		}
	})
	// On simulated time the clock means nothing until it has ticked once.
	n.After(1, func() {
		if options.Fresh || !n.resume() {
			n.begin()
		}
		n.Every(wire.Heartbeat(n.step)/pollsPerHeartbeat, n.tick)
	})
	return nil
}

// begin starts a new run, planning it first if need be.
func (n *node) begin() {
	if n.options.Plan != nil {
		n.offer(n.options.Plan)
		return
	}
	n.Log().Info("planning", "mission", n.mission.Name, "agents", len(n.mission.Agents))
	var found *plan.Plan
	var err error
	n.Go(func(ctx context.Context) { found, err = planner.Plan(ctx, n.mission, n.options.Planning) }, func() {
		if err != nil {
			n.Fail(err)
			return
		}
		n.options.Plan = found
		n.offer(found)
	})
}

// offer makes a plan the first of a new run, and sends it to the executors.
func (n *node) offer(p *plan.Plan) {
	text, err := n.mission.Marshal()
	if err != nil {
		n.Fail(err)
		return
	}
	n.runs++
	run := n.options.Run
	if run == "" {
		run = n.mission.Name + "-" + rand.Text()[:8]
	} else if n.runs > 1 {
		run = fmt.Sprintf("%s-%d", run, n.runs)
	}
	n.clock.Clear()
	n.running = &replan.Running{Course: replan.NewCourse(n.mission), Policies: p.Policies, Certified: p.Certificate.Certified}
	n.state = state{Running: msgs.RunningMission{Run: run, Mission: string(text), Revisions: []msgs.Revision{
		{Number: 1, Certificate: wire.CertificateMessage(p.Certificate, p.UpperBound)},
	}}}
	n.state.Assignments = n.assign(n.running, 1, n.options.Insist)
	n.ledger, n.waiting, n.deaf = wire.NewLedger(run, n.clock), n.clock.Steady(), 0
	if err := n.disk.state.Save(&n.state); err != nil {
		n.Fail(err)
		return
	}
	n.Log().Info("waiting for the executors", "run", run, "certified", p.Certificate.Certified, "reward", p.Certificate.Reward)
	n.broadcast()
}

// assign returns each agent's part of a plan, followed by the notices of those
// that have left the mission.
func (n *node) assign(r *replan.Running, revision uint32, insist bool) []msgs.Assignment {
	m := r.Course.Mission()
	common := msgs.Assignment{
		Run: n.state.Running.Run, Revision: revision, MapDigest: wire.MapDigest(m.Map),
		FirstStep: uint32(r.Step), SwitchStep: uint32(r.Switch()), LastStep: uint32(m.Horizon),
		Certified: r.Certified, Insist: insist, Preempt: n.options.Fresh || n.runs > 1,
	}
	assignments := make([]msgs.Assignment, len(m.Agents))
	for i, p := range wire.PolicyMessages(m, r.Policies) {
		a, agent := common, &m.Agents[i]
		a.Agent, a.Policy, a.Slip, a.Start = agent.Name, p, agent.Slip, agent.Model.States[agent.Start].Name
		if r.Memories != nil {
			a.Memory = uint32(r.Memories[i])
		}
		assignments[i] = a
	}
	for i, p := range r.Policies {
		for _, seen := range p.Observes {
			assignments[seen].Observed = assignments[seen].Observed || seen != i
		}
	}
	for _, old := range n.state.Assignments {
		if r.Course.Agent(old.Agent) >= 0 {
			continue
		}
		if !old.Retired {
			agent := old.Agent
			old = common
			old.Agent, old.Retired = agent, true
		}
		assignments = append(assignments, old)
	}
	return assignments
}

// broadcast sends out the newest revision.
func (n *node) broadcast() {
	n.coverage = coverage{}
	n.publishMission(&n.state.Running)
	for k := range n.state.Assignments {
		n.send(&n.state.Assignments[k])
	}
}

func (n *node) send(a *msgs.Assignment) {
	if n.publishAssignment[a.Agent] == nil {
		n.publishAssignment[a.Agent] = topics.Assignment(a.Agent).Publisher(n)
	}
	n.publishAssignment[a.Agent](a)
}

// missionEvery is the heartbeats between repeats of the running mission.
const missionEvery = 5

func (n *node) tick() {
	if n.clock.Rewound() {
		n.Log().Warn("time went back, so the mission starts again")
		n.dismiss("the simulation was reset")
		n.begin()
	}
	beat := n.polls%pollsPerHeartbeat == 0
	if n.running != nil {
		n.resend(beat)
		if n.clock.Run() == "" {
			n.startIfReady()
		} else if beat {
			n.keepTime()
		}
		if n.polls%(missionEvery*pollsPerHeartbeat) == 0 {
			n.publishMission(&n.state.Running)
		}
	}
	n.poll()
	if n.polls++; beat {
		n.status()
	}
}

// prompt has the requests looked at as soon as the messages in hand are dealt with.
func (n *node) prompt() {
	if !n.prompted {
		n.prompted = true
		n.After(0, func() {
			n.prompted = false
			n.poll()
		})
	}
}

// resend repeats the assignment of each executor that is in reach and has not
// confirmed it. One that refused it is asked less often.
func (n *node) resend(beat bool) {
	for k := range n.state.Assignments {
		a := &n.state.Assignments[k]
		if !n.ledger.Holds(a.Agent, a.Revision) && !n.ledger.Silent(a.Agent) && (beat || !n.ledger.Entry(a.Agent).Report.Refused) {
			n.send(a)
		}
	}
}

// unready returns the agents that the start of the run is waiting for.
func (n *node) unready() (agents []string) {
	for _, a := range n.state.Assignments {
		if !n.ledger.Holds(a.Agent, a.Revision) || !n.ledger.Entry(a.Agent).Report.Ready {
			agents = append(agents, a.Agent)
		}
	}
	return agents
}

func (n *node) startIfReady() {
	missing, timeout := len(n.unready()), n.options.StartTimeout
	if missing > 0 && (timeout == 0 || n.clock.Steady()-n.waiting < timeout || missing == len(n.state.Assignments)) {
		return
	}
	start := n.Now() + wire.Seconds(lead*n.mission.StepSeconds)
	n.clock.Set(&msgs.Schedule{Run: n.state.Running.Run, Start: msgs.TimeAt(start), StepSeconds: n.mission.StepSeconds})
	n.Log().Info("starting", "run", n.clock.Run(), "steps", n.mission.Horizon, "missing", missing)
	n.keepTime()
}

// keepTime repeats the schedule, having saved it if it is new or the system
// clock has been set.
func (n *node) keepTime() {
	s := n.clock.Schedule()
	if saved := n.disk.schedule; s.Run != saved.Run || (s.Start.SinceZero()-saved.Start.SinceZero()).Abs() > n.clock.Heartbeat()/2 {
		n.saveDesk()
	}
	n.publishSchedule(s)
}
