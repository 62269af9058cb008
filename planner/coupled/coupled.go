// Package coupled finds policies for missions in which an agent's moves or
// rewards depend on its neighbours.
//
// No agent can then be solved alone, and the joint model is far too large, so
// the policies are learnt from simulated runs by a primal-dual actor-critic:
//
//  1. A policy sees its agent and the neighbours that matter to it, and
//     remembers the state of the checks that it can follow (role.go). Agents in
//     the same circumstances share one (fleet.go).
//  2. Critics predict each agent's reward and each check's chance from the
//     states of a few agents (critic.go, ledger.go).
//  3. A choice is worth its reward plus, over the model's outcomes, what all the
//     critics that see the agent predict, with checks at a price (review.go).
//     Policies move towards the better choices (learn.go), and prices towards
//     the level at which the checks just hold (stake.go).
//
// The result is certified on runs that the search never saw (campaign.go).
package coupled

import (
	"context"
	"fmt"
	"math"
	"time"

	"muster/planner/certify"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// Options steers the search. The plan depends on these and on the mission, and
// not on the number of cores or their speed, unless time runs short.
type Options struct {
	Seed uint64

	// Effort scales the runs that are learnt from and certified with; 0 means 1.
	Effort float64

	// TimeLimit, if not 0, is how long to go on improving the plan. A deadline
	// on the context only makes the search hurry where it must.
	TimeLimit time.Duration

	Progress func(string)
}

// maxStarts is how often a mission small enough is learnt from scratch, in the
// hope of a better local optimum.
const maxStarts = 6

// Plan returns a policy for each agent, with its certificate. The policies meet
// every task if the search found how, and otherwise come as close as it could.
// If the context ends, they are the best so far, certified on a smaller sample.
func Plan(ctx context.Context, m *mission.Mission, checks []*task.Check, options Options) ([]*policy.Policy, *certify.Certificate, error) {
	if options.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, options.TimeLimit)
		defer cancel()
	}
	s := &search{Options: options, mission: m, checks: checks}
	if s.Effort == 0 {
		s.Effort = 1
	}
	variants := s.settle(ctx)
	affordable := min(maxStarts, roundWork/(2*maxBlocks*s.blockWork())) * math.Sqrt(s.Effort)
	starts := len(variants) * max(1, int(affordable+0.5))
	for start := 0; start == 0 || ctx.Err() == nil && (start < starts || options.TimeLimit > 0); start++ {
		began := time.Now()
		if err := s.campaign(ctx, variants[start%len(variants)]); err != nil {
			return nil, nil, err
		}
		if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < time.Since(began)/4 {
			break
		}
		if start+1 >= starts && (start+1)%len(variants) == 0 {
			s.Effort = min(2*s.Effort, maxEffort)
		}
	}
	if s.certificate == nil {
		return nil, nil, fmt.Errorf("found no policies that keep to the rows of the mission's models: %w", s.refusal)
	}
	return s.policies, s.certificate, nil
}

// search holds the best plan so far.
type search struct {
	Options
	mission   *mission.Mission
	checks    []*task.Check
	campaigns uint64
	attempts  int // certificates drawn

	policies    []*policy.Policy
	certificate *certify.Certificate
	refusal     error // why the certifier last could not run some policies
}

// blockWork returns the steps of single agents in one block of runs.
func (s *search) blockWork() float64 {
	return float64(lanes * len(s.mission.Agents) * (s.mission.Horizon + 1))
}

func (s *search) say(format string, args ...any) {
	if s.Progress != nil {
		s.Progress(fmt.Sprintf(format, args...))
	}
}

// try certifies policies on fresh runs and keeps them if they are the best so
// far. It returns nil if the context ended or the policies cannot be run.
func (s *search) try(ctx context.Context, policies []*policy.Policy, runs int) *certify.Certificate {
	c, err := certify.Certify(ctx, s.mission, policies, certify.Options{Seed: s.Seed, Attempt: s.attempts, Runs: runs, Checks: s.checks})
	if s.attempts++; err != nil {
		s.refusal = err
		return nil
	}
	if s.certificate == nil || better(c, s.certificate) {
		s.policies, s.certificate = policies, c
		s.say("reward %.6g, certified: %t", c.Reward, c.Certified)
	}
	return c
}

func better(a, b *certify.Certificate) bool {
	if shortfall(a) != shortfall(b) {
		return shortfall(a) < shortfall(b)
	}
	return a.Reward > b.Reward
}

func shortfall(c *certify.Certificate) (total float64) {
	for _, t := range c.Tasks {
		if !t.Met() {
			total += t.Required - t.LowerBound
		}
	}
	return total
}
