// Package local finds local policies for agents that move independently: each
// sees only its own state, the step, and a small memory.
//
// The problem is to maximise the expected reward subject to P(task) ≥ required
// for every task and agent. It is linear in each agent's policy and has many
// local optima. The search is built on one agent's best response to the rest:
//
//  1. For each check that can see the agent, a tracker follows what the agent
//     can infer about that check from its own path (tracker.go).
//  2. The agent's state and the trackers' form a Markov decision process, which
//     is solved under prices, or under budgets of risk (process.go, respond.go).
//     What is left of the trackers becomes the policy's memory.
//
// Drafts come from coordinated starts (start.go), from responses under rising
// prices (editor.go), and from local kicks (kick.go). Then agents spend the risk
// that the tasks still allow. Every draft is judged by its true risks, never by
// the trackers' estimates.
package local

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// Options steers the search. The plan depends on these and on the mission, and
// not on the number of cores or their speed, unless the context ends first.
type Options struct {
	Seed uint64

	// Effort scales the work that is done after a first plan; 0 means 1. With
	// +Inf the search goes on until its context ends or the plan is optimal.
	Effort float64

	// Bound, if set, returns an upper bound on the reward, and whether some
	// task is proven impossible. It is called after the first plan, and may block.
	Bound func() (reward float64, impossible bool)

	Progress func(string)
}

// Work is counted in units of about a nanosecond of one core. A search may do
// baseWork and workPerAgent for each agent. Once it has done leastWork it stops
// as soon as its reward is within closeEnough of the bound.
const (
	baseWork     = 6e9
	workPerAgent = 2e7
	leastWork    = 5e7
	closeEnough  = 0.02
	optimal      = 1e-6

	// patience is how many rounds in a row may bring nothing.
	patience = 6
)

// Plan returns a policy for each agent of a mission that is not coupled. The
// policies meet every task if the search found how, and otherwise come as close
// as it could. If the context ends, they are the best so far.
func Plan(ctx context.Context, m *mission.Mission, checks []*task.Check, options Options) []*policy.Policy {
	return newOffice(m, checks).plan(ctx, options)
}

func newOffice(m *mission.Mission, checks []*task.Check) *office {
	return &office{problem: newProblem(m, checks)}
}

func (o *office) plan(ctx context.Context, options Options) []*policy.Policy {
	s := &search{office: o, Options: options, ctx: ctx, random: rand.New(rand.NewPCG(options.Seed, 0x6c6f63616c))}
	if s.Effort == 0 {
		s.Effort = 1
	}
	s.budget = int(min(s.Effort*(baseWork+workPerAgent*float64(len(o.agents))), math.MaxInt/4))
	s.firstPlan()
	for round, idle := 1, 0; len(o.checks) > 0 && !s.done(idle); round++ {
		if idle++; s.round(round) > 1e-4*o.stake() {
			idle = 0
			s.report(round)
		}
	}
	return o.policies(s.best.behaviours.base)
}

type search struct {
	*office
	Options
	ctx    context.Context
	random *rand.Rand

	work, budget int

	// roles is the best draft of priced responses: who does what and when, with
	// the slack still unspent. best is the best draft of all.
	roles, best *draft
}

// edit runs an editor on a draft, for at most the given work.
func (s *search) edit(d *draft, detail, work int, do func(e *editor)) *draft {
	e := &editor{office: s.office, draft: d, ctx: s.ctx, random: s.random, detail: detail, limit: work}
	do(e)
	s.work += e.work
	return d
}

// left returns the work that the search may still do.
func (s *search) left() int { return s.budget - s.work }

// tied returns the agents that some check can see.
func (s *search) tied() []int {
	return slices.DeleteFunc(upTo(len(s.agents)), func(i int) bool { return len(s.agents[i].duties) == 0 })
}

// firstPlan tries the starts that most often work, and stops at the first that does.
func (s *search) firstPlan() {
	for n := range 3 {
		if d := s.newStart(n); n == 0 {
			s.roles = d
		} else {
			s.keepBetter(s.roles, d)
		}
		if s.feasible(s.roles) || s.ctx.Err() != nil {
			break
		}
	}
	s.best = s.edit(s.roles.clone(), 0, max(s.left()/2, s.budget/4), func(e *editor) { e.spend(s.tied(), 1) })
	s.report(0)
}

// newStart returns the nth draft to be made from nothing.
func (s *search) newStart(n int) *draft {
	const sweeps = 40
	firm := 4 * s.scale
	price, growth := firm, 2.0
	start := func(e *editor) { e.startMirroring(price) }
	switch {
	case n == 0:
		// Mirroring alone is nearly free, and may need no more.
		return s.edit(s.newDraft(price), 0, s.budget/4, func(e *editor) {
			if start(e); !e.feasible(e.draft) {
				e.anneal(e.inScope(e.brokenChecks()), growth, sweeps/8)
			}
		})
	case n%4 == 1:
		price, growth, start = s.scale/32, 1.5, (*editor).startIgnoring
	case n%4 == 2:
		start = func(e *editor) { e.startFollowing(firm) }
	case n%4 == 3:
		price, start = s.scale*math.Exp2(float64(s.random.IntN(7))), (*editor).startIgnoring
	default:
		price = s.scale * math.Exp2(float64(s.random.IntN(10)-3))
	}
	return s.edit(s.newDraft(price), 0, max(s.left()/2, s.budget/4), func(e *editor) {
		start(e)
		e.anneal(s.tied(), growth, sweeps)
	})
}

// round makes one more start, kicks the best roles around, and spends the slack
// of whatever is new. It returns the merit gained.
func (s *search) round(n int) (gained float64) {
	fresh := s.newStart(n + 2)
	improved := s.keepBetter(s.roles, fresh) > 0
	share := func() int { return min(s.left()/3, max(s.budget/8, 1), (1+n/4)*s.tiedWork()) }
	improved = s.reorganiseRoles(share()) || improved

	detail := min(1+n/3, len(details)-1)
	drafts := []*draft{fresh}
	if improved {
		drafts = []*draft{s.roles.clone()}
	}
	for _, d := range drafts {
		gained += s.keepBetter(s.best, s.edit(d, min(detail, 1), max(s.left(), s.budget/4), func(e *editor) { e.polish(s.tied()) }))
	}
	return gained + s.keepBetter(s.best, s.edit(s.best.clone(), detail, share()/2, func(e *editor) {
		for batches := len(s.tied()); batches > 0 && !e.tired(); batches -= 4 {
			e.kickAround(rebalance, 0)
		}
	}))
}

// tiedWork returns the work that one stage of a round may take at first.
func (s *search) tiedWork() int { return 4e7 * len(s.tied()) }

// reorganiseRoles kicks a copy of the roles around, and keeps the best it passes.
func (s *search) reorganiseRoles(work int) (improved bool) {
	s.edit(s.roles.clone(), 0, work, func(e *editor) {
		for k := range s.checks {
			e.prices.set(k, max(e.prices.at(k), 2*s.scale))
		}
		for idle := 0; idle < 1+len(s.tied())/2 && !e.tired(); idle++ {
			if e.kickAround(reorganise, s.scale/2); s.keepBetter(s.roles, e.draft) > 1e-3*s.scale {
				improved, idle = true, 0
			}
		}
	})
	return improved
}

func (s *search) done(idle int) bool {
	if s.ctx.Err() != nil || s.left() <= 0 {
		return true
	}
	endless := math.IsInf(s.Effort, 1)
	if s.Bound != nil {
		bound, impossible := s.Bound()
		gap := (bound - s.best.reward()) / math.Abs(bound)
		if impossible && !endless && s.work >= leastWork ||
			s.feasible(s.best) && (!(gap > optimal) || gap <= closeEnough && !endless && s.work >= leastWork) {
			return true
		}
	}
	if !s.feasible(s.best) {
		idle /= 3
	}
	return idle >= patience && !endless
}

func (s *search) report(round int) {
	if s.Progress == nil {
		return
	}
	short := 0
	for k := range s.checks {
		if s.broken(s.best, k) {
			short++
		}
	}
	s.Progress(fmt.Sprintf("round %d: reward %.6g, %d of %d tasks short", round, s.best.reward(), short, len(s.checks)))
}
