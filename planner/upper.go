package planner

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"muster/planner/bound"
	"muster/planner/plan"
	"muster/planner/task"
)

const (
	// continuedBoundEffort is the share of the usual work that bounds a mission
	// under way. It is the least at which rescue's robots are still paired.
	continuedBoundEffort = 0.6

	maxSuspects = 64 // tasks that fall short for which a proof is sought
	maxNoted    = 5  // conflicts that are spelled out
)

// startBound starts to work out a plan's UpperBound and Impossible. The function
// that it returns waits until they are set, and may be called many times.
func startBound(ctx context.Context, p *plan.Plan, checks []*task.Check) (wait func() error) {
	effort := 1.0
	if p.Mission.Continued() {
		effort = continuedBoundEffort
	}
	done := make(chan bound.Result, 1)
	go func() { done <- bound.Tighten(ctx, p.Mission, checks, effort) }()
	return sync.OnceValue(func() error {
		result := <-done
		p.UpperBound, p.Impossible = &result.Reward, result.Impossible
		noteConflicts(p, checks, result.Conflicts)
		return nil
	})
}

// undecided reports whether a plan falls short with no proof that it must.
func undecided(p *plan.Plan) bool {
	return !p.Certificate.Certified && !slices.Contains(p.Impossible, true)
}

// refute looks harder for a proof when a plan falls short without one. It takes
// the tasks that fall short and those of the agents that they can see. A fleet
// that is under way is not kept waiting for it.
func refute(ctx context.Context, p *plan.Plan, checks []*task.Check) {
	if !undecided(p) || p.Mission.Continued() {
		return
	}
	involved, short := make([]bool, len(p.Mission.Agents)), 0
	for k, t := range p.Certificate.Tasks {
		if !t.Met() && short < maxSuspects {
			short++
			for _, agent := range checks[k].Scope {
				involved[agent] = true
			}
		}
	}
	suspects := slices.DeleteFunc(slices.Clone(checks), func(c *task.Check) bool { return !involved[c.Agent] })
	result := bound.Refute(ctx, p.Mission, suspects)
	for n, c := range suspects {
		p.Impossible[slices.Index(checks, c)] = result.Impossible[n]
	}
	noteConflicts(p, suspects, result.Conflicts)
}

// noteConflicts says which tasks are impossible only in company.
func noteConflicts(p *plan.Plan, checks []*task.Check, conflicts [][]int) {
	conflicts = slices.DeleteFunc(conflicts, func(conflict []int) bool { return len(conflict) == 1 })
	for _, conflict := range conflicts[:min(len(conflicts), maxNoted)] {
		var names []string
		for _, k := range conflict[:min(len(conflict), maxNoted)] {
			names = append(names, checks[k].Task.Name+" at "+p.Mission.Agents[checks[k].Agent].Name)
		}
		if more := len(conflict) - len(names); more > 0 {
			names = append(names, fmt.Sprintf("%d more", more))
		}
		p.Notes = append(p.Notes, "these tasks cannot all be met: "+strings.Join(names, ", "))
	}
	if more := len(conflicts) - maxNoted; more > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("%d more sets of tasks cannot all be met", more))
	}
}
