package local

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"muster/planner/internal/parallel"
)

// kickAround tries a batch of local changes to the draft at once, each on a
// fork of its own, and then commits in order those that lose no more merit than
// a random part of slack and that touch no check an earlier one changed.
func (e *editor) kickAround(kick func(trial *editor, agent int), slack float64) (kicks int) {
	centres := e.centres()
	trials := make([]editor, len(centres))
	for n := range trials {
		trials[n] = *e
		trials[n].draft, trials[n].random = e.fork(), rand.New(rand.NewPCG(e.random.Uint64(), 0))
	}
	if e.branches == nil {
		parallel.For(len(trials), func(_, n int) { kick(&trials[n], centres[n]) })
	} else { // a trial mostly waits for workers, so all run at once
		var waiting sync.WaitGroup
		for n := range trials {
			waiting.Go(func() { kick(&trials[n], centres[n]) })
		}
		waiting.Wait()
	}

	before, touched := e.work, map[int]bool{}
	for n := range trials {
		trial := &trials[n]
		e.work += trial.work - before
		changed := part{agents: trial.behaviours.changed()}
		changed.checks = e.dutiesOf(changed.agents)
		if slices.ContainsFunc(changed.checks, func(k int) bool { return touched[k] }) ||
			e.merit(trial.draft, changed)-e.merit(e.draft, changed) <= -slack*trial.random.Float64() {
			continue
		}
		for _, k := range changed.checks {
			touched[k] = true
		}
		trial.commit()
	}
	return len(trials)
}

// centres picks the agents at which a batch kicks. The size of a batch follows
// the fleet's and not the number of cores, so that the plan does not depend on that.
func (e *editor) centres() []int {
	pool := upTo(len(e.checks))
	if broken := slices.DeleteFunc(slices.Clone(pool), func(k int) bool { return !e.broken(e.draft, k) }); len(broken) > 0 && e.random.IntN(2) == 0 {
		pool = broken
	}
	centres := make([]int, 4+len(e.checks)/32)
	for n := range centres {
		scope := e.checks[pool[e.random.IntN(len(pool))]].Scope
		centres[n] = scope[e.random.IntN(len(scope))]
	}
	return centres
}

// reorganise forces one agent, or all that one check can see, into a new role,
// and lets the others and then themselves respond.
func reorganise(e *editor, agent int) {
	const sweeps = 3
	duties := e.agents[agent].duties
	check := duties[e.random.IntN(len(duties))].check
	forced := []int{agent}
	ask := e.ignoring
	switch kind := e.random.IntN(8); {
	case kind < 2: // it drops one duty
		r := e.request(e.draft, agent, e.detail)
		r.prices[slices.IndexFunc(duties, func(d duty) bool { return d.check == check })] = 0
		ask = func(int) *request { return r }
	case kind < 3:
		r := e.wandering(agent)
		ask = func(int) *request { return r }
	case kind < 4: // it leads the others
		lead := e.mirroring(agent, e.prices.at(check))
		led := e.leads(forced, func(int) *request { return lead })[0]
		forced = e.checks[check].Scope
		ask = func(i int) *request {
			if i == agent {
				return lead
			}
			return e.following(i, agent, led)
		}
	}
	changed := e.adopt(forced, ask)
	if len(changed) == 0 {
		return
	}
	others := slices.DeleteFunc(e.partnersOf(changed), func(i int) bool { return slices.Contains(forced, i) })
	changed = append(changed, e.sweep(others)...)
	if changed = append(changed, e.sweep(forced)...); len(e.differing()) == 0 {
		clear(e.behaviours.changes) // all went back to where they were
		return
	}
	e.remeasure(e.dutiesOf(changed))
	e.anneal(e.partnersOf(e.differing()), 2, 1)
	lost := 0.0
	for _, i := range e.differing() {
		lost += e.behaviours.base[i].reward - e.behaviours.at(i).reward
	}
	if lost < e.stake()/4 { // otherwise it is beyond hope
		e.anneal(e.partnersOf(e.differing()), 2, sweeps)
	}
}

// differing returns the agents whose behaviour in a fork is not the original's.
func (e *editor) differing() []int {
	return slices.DeleteFunc(e.behaviours.changed(), func(i int) bool { return e.behaviours.at(i).id == e.behaviours.base[i].id })
}

// wandering returns the request of an agent that is drawn to a random state,
// a labelled one if it can find one, from a random step on.
func (e *editor) wandering(agent int) *request {
	r, states := e.ignoring(agent), e.Agents[agent].Model.States
	target := e.random.IntN(len(states))
	for tries := len(states); tries > 0 && len(states[target].Labels) == 0; tries-- {
		target = e.random.IntN(len(states))
	}
	from, to := e.random.IntN(e.Horizon+1), e.random.IntN(2*e.Horizon+1)
	r.lures = make([][]float64, e.Horizon+1)
	for step := range r.lures {
		if r.lures[step] = make([]float64, len(states)); step >= min(from, to) && step <= max(from, to) {
			r.lures[step][target] = e.stake()
		}
	}
	return r
}

// rebalance moves risk between one agent and its partners. The agent gives up
// the risks that it takes, or takes a somewhat different share of them, more
// than is allowed if need be. Its partners make up for that or use the slack,
// and it gets what is left.
func rebalance(e *editor, agent int) {
	r := e.request(e.draft, agent, e.detail)
	for n := range r.prices {
		r.prices[n] = e.stake() * math.Exp2(float64(e.random.IntN(8)-2))
	}
	if e.random.IntN(2) == 0 {
		r.aim = budgeted
		shift := e.random.NormFloat64()
		for n, d := range e.agents[agent].duties {
			allowance := e.allowance(d.check)
			r.prices[n], r.budgets = e.penalty(), append(r.budgets, max(0, allowance+shift*allowance*(1-allowance)/2))
		}
	}
	e.remeasure(e.dutiesOf(e.adopt([]int{agent}, func(int) *request { return r })))
	partners := e.agents[agent].partners
	e.spend(partners, 1/float64(1+e.random.IntN(3)))
	e.spend([]int{agent}, 1)
	e.spend(partners, 1)
}
