package planner

import (
	"errors"
	"time"

	"muster/msgs"
	"muster/nodes/internal/store"
	"muster/nodes/internal/wire"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/replan"
)

// state is what changes with each revision of a run.
type state struct {
	Running     msgs.RunningMission `json:"running"`
	Assignments []msgs.Assignment   `json:"assignments"` // in the order of the mission's agents

	// Guessed holds the history that the newest revision assumed for the agents
	// that had not reported theirs.
	Guessed map[string][]msgs.StepRecord `json:"guessed"`
}

func (s *state) revision() *msgs.Revision { return &s.Running.Revisions[len(s.Running.Revisions)-1] }

// savedDesk is what changes between revisions.
type savedDesk struct {
	Schedule msgs.Schedule        `json:"schedule"`
	Pending  []msgs.ReplanRequest `json:"pending"`
}

type disk struct {
	state    store.File[state]
	desk     store.File[savedDesk]
	schedule msgs.Schedule // as last saved
}

func newDisk(dir string) disk {
	return disk{state: store.File[state]{Dir: dir, Name: "planner-plan"}, desk: store.File[savedDesk]{Dir: dir, Name: "planner-desk"}}
}

func (n *node) saveDesk() {
	saved := savedDesk{Schedule: *n.clock.Schedule()}
	for _, t := range n.desk.pending() {
		saved.Pending = append(saved.Pending, t.request)
	}
	n.disk.schedule = saved.Schedule
	if err := n.disk.desk.Save(&saved); err != nil {
		n.Log().Error("a restart would lose the schedule or the requests in hand", "error", err)
	}
}

// resume picks up the saved run if it is of this mission and still under way.
func (n *node) resume() bool {
	saved, stateErr := n.disk.state.Load()
	desk, deskErr := n.disk.desk.Load()
	if err := errors.Join(stateErr, deskErr); err != nil {
		n.Log().Error("starting without the saved run", "error", err)
	}
	if saved == nil || desk == nil || desk.Schedule.Run != saved.Running.Run {
		return false
	}
	original, err := mission.Parse("the saved mission", []byte(saved.Running.Mission))
	if err != nil || original.Fingerprint() != n.mission.Fingerprint() || original.StepSeconds != n.mission.StepSeconds {
		n.Log().Warn("the saved run is of another mission, so a new one starts", "run", saved.Running.Run)
		return false
	}
	clock := wire.NewClock(n.Node)
	if clock.Set(&desk.Schedule); !clock.Past(0, -2*lead) || clock.Step() > original.Horizon {
		n.Log().Info("the saved run is not under way, so a new one starts", "run", saved.Running.Run)
		return false
	}
	running, err := saved.plan()
	if err != nil {
		n.Log().Error("starting without the saved run", "error", err)
		return false
	}
	n.state, n.running, n.clock, n.runs = *saved, running, clock, 1
	n.ledger = wire.NewLedger(saved.Running.Run, clock)
	n.deaf = clock.Steady() + max(discovery, listenFor*clock.Heartbeat())
	n.Log().Info("picking up the running mission", "run", clock.Run(), "step", clock.Step(), "revision", saved.revision().Number)
	n.reopen(desk.Pending)
	n.broadcast()
	return true
}

// A restarted planner gives the middleware time to find the executors, and them
// some heartbeats to report, before it takes one to be out of reach.
const (
	discovery = 10 * time.Second
	listenFor = 5
)

// listened reports whether the planner has had time to hear from the executors.
func (n *node) listened() bool { return n.clock.Steady() >= n.deaf }

// plan rebuilds the running plan from its assignments.
func (s *state) plan() (*replan.Running, error) {
	course, err := wire.Course(&s.Running)
	if err != nil {
		return nil, err
	}
	revision, agents := s.revision(), course.Mission().Agents
	r := &replan.Running{Course: course, Step: int(revision.Step), Certified: revision.Certificate.Certified}
	r.Policies = make([]*policy.Policy, len(agents))
	for i := range agents {
		if i >= len(s.Assignments) || s.Assignments[i].Agent != agents[i].Name {
			return nil, errors.New("it has no policy for " + agents[i].Name)
		}
		if r.Policies[i], err = wire.Policy(&s.Assignments[i].Policy, course.Agent); err != nil {
			return nil, err
		}
		if revision.Number > 1 {
			r.Memories = append(r.Memories, int(s.Assignments[i].Memory))
		}
	}
	return r, nil
}
