package fleet

import (
	"fmt"
	"slices"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/planner/mission"
	"muster/sim/builtin"
)

// Report sets what happened in a run beside what its certificate assumed.
type Report struct {
	Mission  string `json:"mission"`
	Finished bool   `json:"finished"` // false if the run was interrupted
	Steps    int    `json:"steps"`    // the last step reached

	Reward float64 `json:"reward"`

	// MinClearance is in metres, and nil unless robots were simulated.
	Collisions   int      `json:"collisions"`
	MinClearance *float64 `json:"min_clearance"`

	// A late move is one that was not in its goal area when the step ended.
	Moves           int     `json:"moves"`
	LateMoves       int     `json:"late_moves"`
	AssumedLateRate float64 `json:"assumed_late_rate"`
	SlowerThanModel bool    `json:"slower_than_model"`

	Tasks []TaskReport `json:"tasks"`

	// Certified, ExpectedReward and AllTasks are from the first plan's
	// certificate; each answer has that of the plan it brought.
	Certified      bool                `json:"certified"`
	ExpectedReward float64             `json:"expected_reward"`
	AllTasks       float64             `json:"all_tasks_lower_bound"`
	Answers        []msgs.ReplanResult `json:"requests"`

	Warnings []string `json:"warnings"`

	// Trace has the agents and their states at each step.
	Trace []TraceStep `json:"-"`

	SimulatedSeconds float64 `json:"simulated_seconds"`
	WallSeconds      float64 `json:"wall_seconds"`
}

// TraceStep is where the agents were as a step began.
type TraceStep struct {
	Step           int
	Agents, States []string
}

// TaskReport is how one task went at one agent. A task that was broken and then
// restarted has not held.
type TaskReport struct {
	Task     string `json:"task"`
	Agent    string `json:"agent"`
	Held     bool   `json:"held"`
	State    string `json:"state"` // of its last attempt
	Restarts int    `json:"restarts"`

	// Required and LowerBound are from the newest certificate that has the task.
	Required   float64 `json:"required"`
	LowerBound float64 `json:"lower_bound"`
}

// witness gathers a report from the topics of a run.
type witness struct {
	node     bus.Node
	contacts func() builtin.Contacts // nil unless robots are simulated

	running  msgs.RunningMission
	progress msgs.Progress
	trace    []TraceStep
	status   msgs.Status
	answers  []msgs.ReplanResult
	answered map[string]bool
	strays   []msgs.Status // of each revision that lost an agent, the last status
	refusal  error
}

func (w *witness) progressed(p *msgs.Progress) {
	for len(w.trace) > 0 && w.trace[len(w.trace)-1].Step >= int(p.Step) {
		w.trace = w.trace[:len(w.trace)-1]
	}
	w.progress, w.trace = *p, append(w.trace, TraceStep{int(p.Step), p.Agents, p.States})
}

func (w *witness) answer(r *msgs.ReplanResult) {
	if key := r.ID + "\n" + r.Reason; !w.answered[key] {
		w.answered[key], w.answers = true, append(w.answers, *r)
	}
}

func (w *witness) notice(s *msgs.Status) {
	w.status = *s
	w.strays = slices.DeleteFunc(w.strays, func(old msgs.Status) bool { return old.Run != s.Run || old.Revision == s.Revision })
	if len(s.Astray) > 0 {
		w.strays = append(w.strays, *s)
	}
}

func (w *witness) fill(r *Report, m *mission.Mission) {
	p := &w.progress
	r.Mission, r.Finished, r.Steps, r.Reward = m.Name, p.Finished, int(p.Step), p.Reward
	r.Moves, r.LateMoves, r.AssumedLateRate, r.SlowerThanModel = int(p.Moves), int(p.LateMoves), p.AssumedLateRate, p.SlowerThanModel
	r.Answers, r.SimulatedSeconds = append([]msgs.ReplanResult{}, w.answers...), w.node.Now().Seconds()
	r.Trace = w.trace
	if w.contacts != nil {
		contacts := w.contacts()
		r.Collisions, r.MinClearance = contacts.Collisions, &contacts.MinClearance
	}
	promised := map[[2]string]msgs.TaskCertificate{}
	for k, revision := range w.running.Revisions {
		if c := revision.Certificate; k == 0 {
			r.Certified, r.ExpectedReward, r.AllTasks = c.Certified, c.Reward, c.AllTasks.LowerBound
		}
		for _, t := range revision.Certificate.Tasks {
			promised[[2]string{t.Task, t.Agent}] = t
		}
	}
	r.Tasks = []TaskReport{}
	for _, t := range p.Tasks {
		c := promised[[2]string{t.Task, t.Agent}]
		r.Tasks = append(r.Tasks, TaskReport{
			Task: t.Task, Agent: t.Agent, Held: t.State == msgs.TaskStateHeld && !t.BrokenBefore,
			State: t.State, Restarts: int(t.Restarts), Required: c.Required, LowerBound: c.LowerBound,
		})
	}
	r.Warnings = w.warnings(r)
}

func (w *witness) warnings(r *Report) []string {
	warnings := []string{}
	add := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if !r.Finished {
		add("the run was interrupted at step %d", r.Steps)
	}
	if r.SlowerThanModel {
		add("the robots are slower than the model: %.3g%% of moves were late, and the certificate assumed %.3g%%; "+
			"lengthen the step or raise slip", 100*w.progress.LateRate, 100*r.AssumedLateRate)
	}
	if r.Collisions > 0 {
		add("robots touched each other, a wall or rubble %d times", r.Collisions)
	}
	for _, revision := range w.running.Revisions {
		if !revision.Certificate.Certified {
			add("the plan made at step %d was not certified", revision.Step)
		}
	}
	for _, s := range w.strays {
		add("%s", s.Summary)
	}
	if n := w.progress.AssumedStates; n > 0 {
		add("%d states were not reported, and are assumed in the reward and the tasks", n)
	}
	return warnings
}
