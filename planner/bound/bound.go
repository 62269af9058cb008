// Package bound finds a reward that no policies which meet a mission's tasks
// can beat, even under one controller that sees everything, and proves tasks
// impossible.
//
// It relaxes the mission in two ways and keeps the lower figure:
//
//   - Groups. The agents are split into small groups. Each is controlled
//     jointly and answers for its members' tasks, and agents outside it do
//     whatever suits it. The tasks enter the reward at a price. Where a group
//     has no outside, the best prices give the true optimum.
//   - Market. Each agent moves alone, and each task pays the agents that it can
//     see for being in the states it needs. This reaches tasks that see more
//     agents than fit in a group.
//
// On a large map it tries both again with like areas merged (coarse.go).
//
// Both are Lagrangian duals, so any prices give a valid bound and stopping
// early only loosens it. Work is counted, not timed: results are repeatable.
package bound

import (
	"context"
	"slices"

	"muster/planner/mission"
	"muster/planner/task"
)

// Result is what is proven about a mission.
type Result struct {
	// Reward is at least the expected reward of any policies that meet every
	// check. If some check is impossible, it ignores the checks.
	Reward float64

	// Impossible marks each check that no policies can meet, alone or together
	// with other marked ones. False means only that no proof was found.
	Impossible []bool

	// Conflicts lists the proofs: ascending sets of checks that cannot all be
	// met. A set of one is a check that is impossible alone.
	Conflicts [][]int
}

// Work is counted in updates of one value, which take about a nanosecond.
const (
	groupWork      = 60e6
	groupWorkAgent = 20e3 // more for each agent
	marketWork     = 300e6

	// wholeBonus multiplies the groups' work when it makes each a whole
	// component, for then the bound is the true optimum.
	wholeBonus = 5

	// The market is left out where the groups have already priced the tasks at
	// this share of the reward's range. It then seldom does better.
	enoughGain = 0.1
)

// Upper bounds the reward of a mission under the given checks, in under a
// second of one core plus time linear in the agents. When ctx ends
// it returns the looser bound that it has so far, and no error.
func Upper(ctx context.Context, m *mission.Mission, checks []*task.Check) (Result, error) {
	return Tighten(ctx, m, checks, 1), nil
}

// Tighten is [Upper] with effort times as much work allowed, which buys larger
// groups and better prices.
func Tighten(ctx context.Context, m *mission.Mission, checks []*task.Check, effort float64) Result {
	p := newProblem(m, checks)
	work := effort * (groupWork + groupWorkAgent*float64(len(m.Agents)))
	groups := p.solveGroups(ctx, work)
	total, closed := 0.0, true
	for _, c := range p.components(groups) {
		if len(p.conflicts) == 0 && !c.closed && c.free-c.bound < enoughGain*(c.free-c.floor) {
			share := float64(len(c.checks)) / float64(len(checks))
			c.bound = min(c.bound, p.solveMarket(ctx, c, effort*marketWork*share))
		}
		total, closed = total+c.bound, closed && c.closed
	}
	if !closed && len(p.conflicts) == 0 && ctx.Err() == nil && worthCoarsening(m) {
		// Without its conditions a task may see too many agents to compile.
		if coarse, coarseChecks, err := coarsen(m, checks); err == nil && !worthCoarsening(coarse) {
			r := Tighten(ctx, coarse, coarseChecks, effort)
			total, p.conflicts = min(total, r.Reward), r.Conflicts
		}
	}
	result := p.result(total)
	if m.Coupled() && len(checks) > 0 {
		// Without checks the groups are larger, and see more of the coupling.
		result.Reward = min(result.Reward, Tighten(ctx, m, nil, effort).Reward)
	}
	return result
}

// problem is a mission being bounded.
type problem struct {
	mission   *mission.Mission
	checks    []*task.Check
	movers    map[*mission.Model]*mover
	views     viewCache
	diagrams  map[int]*task.Diagram // by the check's shape
	starts    []int                 // by agent
	free      []float64             // by agent: the most it can earn with no task
	anchored  [][]int               // by agent: the undecided checks that it answers for
	conflicts [][]int
}

func newProblem(m *mission.Mission, checks []*task.Check) *problem {
	p := &problem{
		mission:  m,
		checks:   checks,
		movers:   map[*mission.Model]*mover{},
		views:    newViewCache(len(m.Agents)),
		diagrams: map[int]*task.Diagram{},
		anchored: make([][]int, len(m.Agents)),
	}
	for _, a := range m.Agents {
		if p.movers[a.Model] == nil {
			p.movers[a.Model] = newMover(a.Model, len(p.movers))
		}
		p.starts = append(p.starts, a.Start)
	}
	alone := p.singles()
	p.solve(context.Background(), alone, 0)
	for _, g := range alone {
		p.free = append(p.free, g.bound)
	}
	for k, c := range checks {
		if q := p.opening(c); q.Open() && c.Task.Probability > slack {
			p.anchored[anchor(c)] = append(p.anchored[anchor(c)], k)
		} else if q == rejected && c.Task.Probability > slack {
			p.conflicts = append(p.conflicts, []int{k})
		}
	}
	return p
}

// anchor returns the agent whose group answers for a check: its own, unless
// the state of that one does not matter.
func anchor(c *task.Check) int {
	if _, classes := c.Classes(0); classes == 1 && len(c.Scope) > 1 {
		return c.Scope[1]
	}
	return c.Agent
}

func (p *problem) mover(agent int) *mover { return p.movers[p.mission.Agents[agent].Model] }

// rewardRange returns the least and the most that some agents can earn, by the
// rewards of single steps.
func (p *problem) rewardRange(agents []int) (floor, ceiling float64) {
	steps := float64(p.mission.Horizon + 1)
	for _, i := range agents {
		floor += steps * p.mover(i).least
		ceiling += steps * p.mover(i).most
	}
	return floor, ceiling
}

func (p *problem) result(reward float64) Result {
	slices.SortFunc(p.conflicts, slices.Compare)
	r := Result{reward, make([]bool, len(p.checks)), slices.CompactFunc(p.conflicts, slices.Equal)}
	for _, conflict := range r.Conflicts {
		for _, k := range conflict {
			r.Impossible[k] = true
		}
	}
	if len(r.Conflicts) > 0 {
		r.Reward = 0
		for _, most := range p.free {
			r.Reward += most
		}
	}
	return r
}
