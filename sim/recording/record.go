// Package recording is the stored form of a run: what the viewer shows, live
// or afterwards.
//
// A recording is JSON Lines. The first line names the format and its version,
// and each later line is one [Record]. Lines are only ever appended, so a
// writer that is killed leaves a valid recording and at most one unfinished
// line, which readers drop. Readers ignore keys that they do not know.
//
// Agents, states and checks are referred to by their index in the latest
// [Plan] before the record.
package recording

// Record is one event of a run. At most one field besides Time is set.
type Record struct {
	Time float64 `json:"t"` // seconds since step 0 began; never decreases

	Plan   *Plan   `json:"plan,omitempty"`
	Step   *Step   `json:"step,omitempty"`
	Poses  Poses   `json:"poses,omitempty"`
	Answer *Answer `json:"answer,omitempty"`
	End    *Totals `json:"end,omitempty"` // the mission ran to its last step
}

// Plan is the mission in force from this record on, with its certificate.
type Plan struct {
	Mission     string  `json:"mission"`
	FirstStep   int     `json:"first_step"` // above 0 after a replan
	LastStep    int     `json:"last_step"`
	StepSeconds float64 `json:"step_seconds"`
	Radius      float64 `json:"radius"` // of a robot, in metres

	Map    *Map     `json:"map,omitempty"`
	States []State  `json:"states"` // the map's areas, then the states of other models
	Agents []Agent  `json:"agents"`
	Edges  [][2]int `json:"edges,omitempty"`
	Tasks  []Task   `json:"tasks,omitempty"`
	Checks []Check  `json:"checks,omitempty"`

	Certified  bool     `json:"certified"`
	Reward     float64  `json:"reward"` // expected from FirstStep on
	UpperBound *float64 `json:"upper_bound,omitempty"`
	AllTasks   float64  `json:"all_tasks"` // lower bound on every check holding in one run
	Slip       float64  `json:"slip"`      // the highest chance of a failed move that was assumed
}

// Map is the floor. In its frame x points right and y up, in metres.
type Map struct {
	Cell      float64        `json:"cell"`
	Rows      int            `json:"rows"`
	Cols      int            `json:"cols"`
	Obstacles [][][2]float64 `json:"obstacles,omitempty"`
}

// State is an area of the map, or a state of another model.
type State struct {
	Name    string   `json:"name"`
	Labels  []string `json:"labels,omitempty"`
	At      *[2]int  `json:"at,omitempty"` // an area's row and column
	Reward  float64  `json:"reward,omitempty"`
	Blocked bool     `json:"blocked,omitempty"`
}

// Agent is one member of the fleet.
type Agent struct {
	Name  string `json:"name"`
	Robot bool   `json:"robot,omitempty"` // it moves on the map
}

// Task is a formula with the probability required of it.
type Task struct {
	Name     string  `json:"name"`
	Formula  string  `json:"formula"`
	Required float64 `json:"required"`
}

// Check is one task at one agent, with what the certificate says of it.
type Check struct {
	Task       int     `json:"task"`
	Agent      int     `json:"agent"`
	LowerBound float64 `json:"lower_bound"`
	Sampled    bool    `json:"sampled,omitempty"`
	Uncovered  bool    `json:"uncovered,omitempty"` // the certificate says nothing of it
}

// Step is the fleet at the start of a step. A step during which the plan
// changes is recorded again after the new [Plan].
type Step struct {
	Number  int       `json:"number"`
	Agents  []Move    `json:"agents"`           // one per agent
	Checks  []Verdict `json:"checks,omitempty"` // one per check
	Rules   []Rule    `json:"rules,omitempty"`
	Totals  Totals    `json:"totals"`
	Warning string    `json:"warning,omitempty"` // why the certificate may not cover the fleet
}

// Unknown is the State of an agent that has not been heard from.
const Unknown = -1

// Move is where an agent is, what it drew, and the part of its policy that
// bears on this step.
type Move struct {
	State  int         `json:"state"` // or Unknown
	Action string      `json:"action,omitempty"`
	Memory int         `json:"memory,omitempty"`
	Goal   *[2]float64 `json:"goal,omitempty"`
	Rules  []int       `json:"rules,omitempty"` // indexes Step.Rules: its state and those nearest to it
	Route  []int       `json:"route,omitempty"` // the likeliest states at the steps that follow
}

// Rule is what a policy does in one state.
type Rule struct {
	State int      `json:"state"`
	Do    []Chance `json:"do"`
}

// Chance is an action with its probability.
type Chance struct {
	Action string  `json:"action"`
	P      float64 `json:"p"`
}

// Verdict is how a check stands. With neither flag set it is still open.
type Verdict struct {
	Held   bool   `json:"held,omitempty"`
	Broken bool   `json:"broken,omitempty"`
	Owes   string `json:"owes,omitempty"` // the open obligation

	// BrokenBefore means that an earlier attempt broke and a replan restarted it.
	BrokenBefore bool `json:"broken_before,omitempty"`
}

// Totals counts what has happened since step 0.
type Totals struct {
	Reward     float64 `json:"reward"`
	Moves      int     `json:"moves"`
	LateMoves  int     `json:"late_moves"`
	Collisions *int    `json:"collisions,omitempty"` // nil where nothing counts them
}

// Answer is the planner's reply to a replan request.
type Answer struct {
	ID       string `json:"id"`
	Asked    string `json:"asked,omitempty"` // the request in words, if it is known
	Accepted bool   `json:"accepted"`
	Reason   string `json:"reason,omitempty"`
}
