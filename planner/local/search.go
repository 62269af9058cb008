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
	// +Inf the search first does just what it does with 1, and then goes on until
	// its context ends or the plan is optimal.
	Effort float64

	// Bound, if set, returns an upper bound on the reward, and whether some
	// task is proven impossible. It is called after the first plan, and may block.
	Bound func() (reward float64, impossible bool)

	Progress func(string)
}

// Work is counted in units of about two nanoseconds of one core. A search may do
// baseWork and workPerAgent for each agent. Once it has done leastWork it stops
// as soon as its reward is within closeEnough of the bound.
const (
	baseWork     = 3e9
	workPerAgent = 5e6
	leastWork    = 2e7
	closeEnough  = 0.02
	optimal      = 1e-6
	endlessWork  = 1 << 60

	// patience is how many rounds in a row may bring nothing.
	patience = 6

	// persistence multiplies work and patience while some task is not met.
	persistence = 3
)

// Plan returns a policy for each agent of a mission that is not coupled. The
// policies meet every task if the search found how, and otherwise come as close
// as it could. If the context ends, they are the best so far.
func Plan(ctx context.Context, m *mission.Mission, checks []*task.Check, options Options) []*policy.Policy {
	return newSearch(ctx, newOffice(m, checks), options).run()
}

func newOffice(m *mission.Mission, checks []*task.Check) *office {
	return &office{problem: newProblem(m, checks)}
}

func newSearch(ctx context.Context, o *office, options Options) *search {
	s := &search{office: o, Options: options, ctx: ctx, random: rand.New(rand.NewPCG(options.Seed, 0x6c6f63616c))}
	effort := s.Effort
	if effort == 0 || math.IsInf(effort, 1) {
		effort = 1
	}
	s.budget = int(min(effort*(baseWork+workPerAgent*float64(len(o.agents))), endlessWork))
	return s
}

func (s *search) run() []*policy.Policy { return s.policies(s.find()) }

// find returns the best behaviour that it can find for each agent.
func (s *search) find() []*behaviour {
	s.firstPlan()
	s.improve()
	if math.IsInf(s.Effort, 1) {
		s.budget = endlessWork
		s.improve()
	}
	return s.best.behaviours.base
}

// improve does rounds until there is a reason to stop.
func (s *search) improve() {
	for idle := 0; len(s.checks) > 0 && !s.done(idle); {
		if s.branches != nil {
			s.branches.keepOnly(s.roles, s.best)
		}
		s.rounds++
		if idle++; s.round(s.rounds) {
			idle = 0
		}
	}
	if s.unspent {
		s.polish(s.roles.clone(), 1)
	}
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
	unspent     bool // the roles have improved since their slack was last spent
	starts      int  // made so far
	rounds      int

	// Spending slack can cost far more than finding roles. It is put off until
	// the work has reached nextPolish, so that it takes at most about half.
	nextPolish int
}

// edit runs an editor on a draft, for at most the given work.
func (s *search) edit(d *draft, detail, work int, do func(e *editor)) *draft {
	e := &editor{office: s.office, draft: d, ctx: s.ctx, random: s.random, detail: detail, limit: work}
	do(e)
	s.work += e.work
	return d
}

// left returns the work that the search may still do.
func (s *search) left() int {
	if !s.feasible(s.best) {
		return persistence*s.budget - s.work
	}
	return s.budget - s.work
}

// tied returns the agents that some check can see.
func (s *search) tied() []int {
	return slices.DeleteFunc(upTo(len(s.agents)), func(i int) bool { return len(s.agents[i].duties) == 0 })
}

// firstPlan starts from the mirror, which is nearly free, goes on to other
// starts only if that breaks a task, and spends the slack in one sweep.
func (s *search) firstPlan() {
	s.roles = s.edit(s.newDraft(s.firmPrice()), 0, s.budget, func(e *editor) { e.startMirroring(s.firmPrice()) })
	s.best = s.roles.clone()
	if !s.feasible(s.best) {
		// Serving seldom earns the most, but is the quickest way to meet every
		// task. It is there to fall back on, and does not shape the roles.
		s.offerBest(s.startOfKind(serving))
	}
	for tries := 0; tries < 3 && !s.feasible(s.roles) && s.ctx.Err() == nil && s.left() > s.budget/2; tries++ {
		s.offer(s.newStart())
	}
	before := s.work
	s.offerBest(s.edit(s.roles.clone(), 0, s.budget/3, func(e *editor) { e.skim(s.tied()) }))
	s.unspent, s.nextPolish = false, s.work+2*(s.work-before)
}

// firmPrice returns a price at which no single step's reward is worth a sure breach.
func (s *search) firmPrice() float64 { return 4 * s.scale }

// The kinds of start, in the order in which they take turns.
const (
	slowPrices = iota
	serving
	following
	mirroring
	startKinds
)

// newStart makes the next draft from nothing.
func (s *search) newStart() *draft {
	s.starts++
	return s.startOfKind((s.starts - 1) % startKinds)
}

func (s *search) startOfKind(kind int) *draft {
	const sweeps = 40
	price, growth := s.firmPrice(), 2.0
	if s.starts > startKinds { // each kind has been tried at the usual price
		price *= math.Exp2(float64(s.random.IntN(9) - 4))
	}
	if kind == slowPrices {
		price, growth = s.scale/32*(1+s.random.Float64()/2), 1.5
	}
	return s.edit(s.newDraft(price), 0, max(s.left()/2, s.budget/4), func(e *editor) {
		switch kind {
		case slowPrices:
			e.startIgnoring()
		case serving:
			e.startServing()
		case following:
			e.startFollowing(price)
		case mirroring:
			e.startMirroring(price)
		}
		e.anneal(s.tied(), growth, sweeps)
	})
}

// offer keeps the parts of a draft of priced responses that are the best roles
// yet, and reports whether the gain is worth mentioning.
func (s *search) offer(d *draft) bool {
	better := s.keepBetter(s.roles, d) > 1e-3*s.scale
	s.unspent = s.unspent || better
	s.offerBest(s.roles)
	return better
}

// offerBest keeps the parts of a draft that are the best yet, and reports
// whether the gain is worth mentioning.
func (s *search) offerBest(d *draft) bool {
	better := s.keepBetter(s.best, d) > 1e-4*s.stake()
	if better {
		s.report()
	}
	return better
}

// round makes one more start, kicks the best roles around, and spends the slack
// of whatever is new. It reports whether anything improved.
func (s *search) round(n int) bool {
	fresh := s.newStart()
	improved := s.offer(fresh)
	if s.starts <= serving {
		return improved // the next start is the opposite of this one, and often better
	}
	// Serving is quick and depends on luck, so it is drawn again while it pays.
	for misses := 0; (s.starts-1)%startKinds == serving && improved && misses < 2 && s.left() > s.budget/3; misses++ {
		if s.offer(s.startOfKind(serving)) {
			misses = -1
		}
	}
	share := min(s.left()/2, s.budget/6, (1+n/4)*s.tiedWork())
	improved = s.reorganiseRoles(share) || improved
	if s.work < s.nextPolish || s.left() <= 0 {
		return improved
	}
	before, detail := s.work, min(1+n/3, len(details)-1)
	if s.unspent {
		fresh = s.roles.clone()
	}
	improved = s.polish(fresh, min(detail, 1)) || improved
	improved = s.offerBest(s.edit(s.best.clone(), detail, min(share, s.left()), func(e *editor) {
		if e.polish(s.tied()); !e.tired() {
			for kicks := len(s.tied()); kicks > 0 && !e.tired(); {
				kicks -= e.kickAround(rebalance, 0)
			}
		}
	})) || improved
	// Small missions need not wait.
	s.nextPolish = s.work + (s.work - before) - baseWork/50
	return improved
}

func (s *search) polish(d *draft, detail int) bool {
	s.unspent = false
	return s.offerBest(s.edit(d, detail, s.budget/4, func(e *editor) { e.polish(s.tied()) }))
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
			if e.kickAround(reorganise, s.scale/2); s.offer(e.draft) {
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
	endless := s.budget == endlessWork
	if s.Bound != nil {
		bound, impossible := s.Bound()
		gap := (bound - s.best.reward()) / math.Abs(bound)
		switch {
		case impossible:
			// What is left is to save the other tasks, which is worth less effort.
			return !endless && (idle >= patience/persistence || s.work >= s.budget/2)
		case s.feasible(s.best) && (!(gap > optimal) || gap <= closeEnough && !endless && s.work >= leastWork):
			return true
		}
	}
	if !s.feasible(s.best) {
		idle /= persistence
	}
	return idle >= patience && !endless
}

func (s *search) report() {
	if s.Progress == nil || s.branches != nil && s.branches.lasting.Err() != nil { // a failure's empty answers mean nothing
		return
	}
	short := 0
	for k := range s.checks {
		if s.broken(s.best, k) {
			short++
		}
	}
	s.Progress(fmt.Sprintf("reward %.6g, %d of %d tasks short", s.best.reward(), short, len(s.checks)))
}
