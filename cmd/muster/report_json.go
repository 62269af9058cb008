package main

import (
	"muster/planner/certify"
	"muster/planner/plan"
)

// planObject is what plan and verify print with --json.
type planObject struct {
	Mission         string           `json:"mission"`
	Method          string           `json:"method"`
	Seed            uint64           `json:"seed"`
	Certified       bool             `json:"certified"`
	Reward          float64          `json:"reward"`
	RewardError     float64          `json:"reward_error"`
	UpperBound      *float64         `json:"upper_bound"`
	GapPercent      *float64         `json:"gap_percent"`
	Objective       *float64         `json:"objective"`
	AllTasks        certify.Estimate `json:"all_tasks"`
	Confidence      float64          `json:"confidence"`
	Runs            int              `json:"runs"`
	Tasks           []taskObject     `json:"tasks"`
	Counterexamples []breakingRun    `json:"counterexamples"`
	Notes           []string         `json:"notes"`
}

type taskObject struct {
	certify.Task
	Met        bool     `json:"met"`
	Impossible bool     `json:"impossible"`
	Claimed    *float64 `json:"claimed,omitempty"`
}

func newPlanObject(p *plan.Plan, runs []breakingRun) planObject {
	c := p.Certificate
	object := planObject{
		Mission: p.Mission.Name, Method: p.Method, Seed: p.Seed,
		Certified: c.Certified, Reward: c.Reward, RewardError: c.RewardError,
		UpperBound: p.UpperBound, Objective: p.Objective,
		AllTasks: c.AllTasks, Confidence: c.Confidence, Runs: c.Runs,
		Tasks:           make([]taskObject, len(c.Tasks)),
		Counterexamples: append([]breakingRun{}, runs...),
		Notes:           append([]string{}, p.Notes...),
	}
	if gap, ok := p.Gap(); ok {
		object.GapPercent = new(100 * gap)
	}
	for k, t := range c.Tasks {
		object.Tasks[k] = taskObject{Task: t, Met: t.Met(), Impossible: provenImpossible(p, k)}
		if p.Claimed != nil {
			object.Tasks[k].Claimed = &p.Claimed[k]
		}
	}
	return object
}
