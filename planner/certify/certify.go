package certify

import (
	"context"
	"fmt"
	"sync"

	"muster/planner/internal/parallel"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// Options controls the sample, where one is needed.
type Options struct {
	// Seed picks the runs. They come from a stream of their own, so a search
	// that was given the same seed has not seen them.
	Seed uint64

	// Attempt is how many certificates the caller has already drawn and thrown
	// away. Each attempt gets fresh runs and a smaller share of the chance of
	// error, so that the confidence holds for all attempts together.
	Attempt int

	// Runs fixes the size of the sample. When it is 0 the sample starts small
	// and grows while that could still certify a task.
	Runs int

	// Checks is the result of [task.Compile] on the mission, if the caller has it.
	Checks []*task.Check
}

// Certify works out what the policies, one per agent, achieve on a mission.
//
// A task's probability is exact if the agents that it can see depend on no
// others, or if they and all they depend on are few. Otherwise it is sampled.
// It is an error, wrapping [ErrPolicy], for a policy to lack a rule for a case
// that it reaches, or to take an action that is not open to it.
func Certify(ctx context.Context, m *mission.Mission, policies []*policy.Policy, options Options) (*Certificate, error) {
	f, err := newFleet(m, policies, options.Checks)
	if err != nil {
		return nil, err
	}
	found := newFindings(f)
	if err := found.byChains(ctx); err != nil {
		return nil, err
	}
	if err := found.byGroups(ctx); err != nil {
		return nil, err
	}
	certificate := found.certificate()
	if err := found.bySampling(ctx, certificate, options); err != nil {
		return nil, err
	}
	certificate.Certified = true
	for _, t := range certificate.Tasks {
		certificate.Certified = certificate.Certified && t.Met()
	}
	return certificate, nil
}

// exactly is a number, if it is known exactly.
type exactly struct {
	value float64
	known bool
}

// findings is what is known exactly about a fleet.
type findings struct {
	*fleet
	tasks    []exactly // by check
	rewards  []exactly // by agent
	allTasks exactly
}

func newFindings(f *fleet) *findings {
	found := &findings{fleet: f, tasks: make([]exactly, len(f.checks)), rewards: make([]exactly, len(f.agents))}
	for i, a := range f.agents {
		found.rewards[i] = exactly{a.reward, a.chain != nil}
	}
	return found
}

func (f *findings) certificate() *Certificate {
	c := &Certificate{Tasks: make([]Task, len(f.checks)), AllTasks: f.allTasks.estimate(), Confidence: 1}
	for k, check := range f.checks {
		c.Tasks[k] = Task{check.Task.Name, f.Agents[check.Agent].Name, check.Task.Probability, f.tasks[k].estimate()}
	}
	for _, r := range f.rewards {
		c.Reward += r.value
	}
	return c
}

func (e exactly) estimate() Estimate { return Estimate{e.value, e.value, Exact} }

// fleet is a mission with its policies and checks.
type fleet struct {
	*mission.Mission
	agents []agent
	checks []*task.Check
}

func newFleet(m *mission.Mission, policies []*policy.Policy, checks []*task.Check) (f *fleet, err error) {
	if len(policies) != len(m.Agents) {
		return nil, fmt.Errorf("%w: %d policies for %d agents", ErrPolicy, len(policies), len(m.Agents))
	}
	if checks == nil {
		if checks, err = task.Compile(m); err != nil {
			return nil, err
		}
	}
	f = &fleet{m, make([]agent, len(policies)), checks}
	var unrolled sync.Map
	return f, parallel.Try(len(policies), func(_, i int) error { return f.agents[i].prepare(m, i, policies[i], &unrolled) })
}
