package certify

import (
	"context"
	"errors"
	"slices"

	"muster/planner/internal/parallel"
)

// A group is followed jointly only if it has at most maxGroup agents, and only
// as far as a number of transitions that all groups share. The larger number is
// for when tasks or rewards would otherwise be sampled; the smaller for when
// only the probability of all tasks together would.
const (
	maxGroup       = 8
	neededWork     = 1 << 23
	desirableWork  = 1 << 17
	leastGroupWork = 1 << 10
)

// group is a set of agents that no task, policy or transition ties to the rest,
// with their checks. What happens in different groups is independent.
type group struct{ agents, checks []int }

func (f *fleet) groups() []group {
	leader := make([]int, len(f.agents))
	for i := range leader {
		leader[i] = i
	}
	find := func(i int) int {
		for leader[i] != i {
			i, leader[i] = leader[i], leader[leader[i]]
		}
		return i
	}
	tie := func(i int, others []int) {
		for _, other := range others {
			a, b := find(i), find(other)
			leader[max(a, b)] = min(a, b)
		}
	}
	for i := range f.agents {
		tie(i, f.agents[i].needs)
	}
	for _, check := range f.checks {
		tie(check.Agent, check.Scope)
	}
	groups := make([]group, len(f.agents))
	for i := range f.agents {
		groups[find(i)].agents = append(groups[find(i)].agents, i)
	}
	for k, check := range f.checks {
		groups[find(check.Agent)].checks = append(groups[find(check.Agent)].checks, k)
	}
	return slices.DeleteFunc(groups, func(g group) bool { return g.agents == nil })
}

// byGroups settles what chains could not, in groups that are small enough to
// follow jointly, and finds the probability of all tasks together if it can.
func (f *findings) byGroups(ctx context.Context) error {
	groups := f.groups()
	together := make([]exactly, len(groups))
	err := parallel.Try(len(groups), func(_, n int) error {
		g, work := groups[n], desirableWork
		if together[n] = f.implied(g.checks); slices.ContainsFunc(g.agents, func(i int) bool { return f.agents[i].chain == nil }) {
			work = neededWork
		} else if together[n].known {
			return nil
		}
		if len(g.agents) > maxGroup {
			return nil
		}
		j := newJoint(f.fleet, g, max(work/len(groups), leastGroupWork))
		if err := j.run(ctx); errors.Is(err, errTooLarge) {
			return nil
		} else if err != nil {
			return err
		}
		for k, i := range g.agents {
			f.rewards[i] = exactly{j.rewards[k], true}
		}
		for k, check := range g.checks {
			f.tasks[check] = exactly{j.held[k], true}
		}
		together[n] = exactly{j.allHeld, true}
		return nil
	})
	f.allTasks = exactly{1, true}
	for _, t := range together {
		f.allTasks = exactly{f.allTasks.value * t.value, f.allTasks.known && t.known}
	}
	return err
}

// implied returns the probability of some checks together where it follows from
// each one's own: when all but one are sure.
func (f *findings) implied(checks []int) exactly {
	together := exactly{1, true}
	for _, k := range checks {
		if t := f.tasks[k]; !t.known || t.value < 1 && together.value < 1 {
			return exactly{}
		}
		together.value *= f.tasks[k].value
	}
	return together
}
