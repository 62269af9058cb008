// Package certify works out what given policies achieve on a mission. It
// knows nothing of how they were found.
package certify

// Evidence says how a figure was obtained.
type Evidence string

// The kinds of evidence.
const (
	Exact   Evidence = "exact"   // by pushing the distribution forward in time
	Sampled Evidence = "sampled" // from fresh runs, with a confidence bound
)

// Certificate is what a set of policies achieves when every agent draws its
// own random numbers.
type Certificate struct {
	// Certified is true when every task's LowerBound meets its requirement.
	Certified bool `json:"certified"`

	// Reward is the expected reward. RewardError is its standard error, 0 when exact.
	Reward      float64 `json:"reward"`
	RewardError float64 `json:"reward_error"`

	// Tasks has one entry per task and agent, in the mission's order.
	Tasks []Task `json:"tasks"`

	// AllTasks is the probability that every entry of Tasks holds in one run.
	AllTasks Estimate `json:"all_tasks"`

	// Confidence is the chance that all sampled lower bounds hold together;
	// it is 1 when nothing was sampled. Runs is the size of the sample.
	Confidence float64 `json:"confidence"`
	Runs       int     `json:"runs"`
}

// Estimate is a probability with the bound that can be relied on.
type Estimate struct {
	Probability float64  `json:"probability"`
	LowerBound  float64  `json:"lower_bound"`
	Evidence    Evidence `json:"evidence"`
}

// Task is the result for one task at one agent.
type Task struct {
	Task     string  `json:"task"`
	Agent    string  `json:"agent"`
	Required float64 `json:"required"`
	Estimate
}

// roundoff is the error that summing an exact distribution in float64 may
// leave. Without it no sure task could be certified at probability 1.
const roundoff = 1e-12

// Met reports whether the task is certified.
func (t Task) Met() bool { return t.LowerBound >= t.Required-roundoff }
