// Package plan stores policies: in plan files, which carry their mission and
// certificate, and in rules files, the open form that other programs read and
// write.
package plan

import (
	"muster/planner/certify"
	"muster/planner/mission"
	"muster/planner/policy"
)

// MaxFileSize is the most bytes that a plan or rules file may have.
const MaxFileSize = 512 << 20

// Plan is a policy for each agent of a mission, with what they achieve.
type Plan struct {
	Mission  *mission.Mission
	Policies []*policy.Policy // by agent

	Method      string
	Seed        uint64
	Certificate *certify.Certificate

	// UpperBound is a reward that no policies that meet the tasks can beat.
	// Objective is the value of the method's program. Either may be nil.
	UpperBound, Objective *float64

	// Claimed and Impossible are nil or follow Certificate.Tasks. They hold the
	// probability that the method's program claims, and whether it is proven
	// that no policies meet the task.
	Claimed    []float64
	Impossible []bool

	// Notes holds remarks of the method, for people.
	Notes []string
}

// Gap returns how far the reward is below the upper bound, as a fraction of the
// bound. Only a certified plan with a bound other than 0 has a gap.
func (p *Plan) Gap() (gap float64, ok bool) {
	if p.UpperBound == nil || *p.UpperBound == 0 || p.Certificate == nil || !p.Certificate.Certified {
		return 0, false
	}
	return max(0, (*p.UpperBound-p.Certificate.Reward)/max(*p.UpperBound, -*p.UpperBound)), true
}
