package local

import (
	"context"
	"math/rand/v2"
	"slices"

	"muster/planner/internal/parallel"
)

// editor improves one draft by letting agents respond to each other. What it
// does depends on its random numbers and its work, never on timing, unless its
// context ends.
type editor struct {
	*office
	*draft
	ctx    context.Context
	random *rand.Rand
	detail int

	work, limit int
}

func (e *editor) tired() bool { return e.work >= e.limit || e.ctx.Err() != nil }

// waves shuffles some agents and splits them into sets that share no check.
// The agents of a wave can respond at once, as if they had taken turns.
func (e *editor) waves(agents []int) (waves [][]int) {
	waveOf := make(map[int]int, len(agents))
	var taken []bool
	for _, n := range e.random.Perm(len(agents)) {
		i := agents[n]
		taken = zeroed(taken, len(waves)+1)
		for _, j := range e.agents[i].partners {
			if w, ok := waveOf[j]; ok {
				taken[w] = true
			}
		}
		w := slices.Index(taken, false)
		if w == len(waves) {
			waves = append(waves, nil)
		}
		waveOf[i], waves[w] = w, append(waves[w], i)
	}
	return waves
}

// responses returns each agent's answer to its request. Once the context has
// ended, an agent that has a behaviour keeps it.
func (e *editor) responses(agents []int, ask func(agent int) *request) []response {
	answers := make([]response, len(agents))
	keeps := func(n int) bool {
		answers[n].behaviour = e.behaviours.at(agents[n])
		return answers[n].behaviour != nil && e.ctx.Err() != nil
	}
	if e.branches == nil {
		parallel.For(len(agents), func(_, n int) {
			if !keeps(n) {
				answers[n] = e.answer(ask(agents[n]))
			}
		})
	} else if len(slices.DeleteFunc(upTo(len(agents)), keeps)) > 0 {
		answers = e.branches.answer(agents, ask)
	}
	for _, a := range answers {
		e.work += a.work
	}
	return answers
}

// adopt gives each agent its response, and returns those that changed. It
// leaves risks as they were.
func (e *editor) adopt(agents []int, ask func(agent int) *request) (changed []int) {
	for n, r := range e.responses(agents, ask) {
		if old := e.behaviours.at(agents[n]); old == nil || old.id != r.behaviour.id {
			e.behaviours.set(agents[n], r.behaviour)
			changed = append(changed, agents[n])
		}
	}
	return changed
}

// remeasure brings the risks of some checks up to date.
func (e *editor) remeasure(checks []int) {
	var found []measured
	if e.branches == nil {
		found = make([]measured, len(checks))
		parallel.For(len(checks), func(_, n int) { found[n] = e.measure(checks[n], e.views(e.draft, checks[n], -1)) })
	} else {
		found = e.branches.measure(e.draft, checks)
	}
	for n, k := range checks {
		e.risks.set(k, found[n].value)
		e.work += found[n].work
	}
}

// sweep gives some agents, in turn, their priced responses, and returns those
// that changed. It leaves risks as they were.
func (e *editor) sweep(agents []int) (changed []int) {
	for _, wave := range e.waves(agents) {
		changed = append(changed, e.adopt(wave, func(i int) *request { return e.request(e.draft, i, e.detail) })...)
	}
	return changed
}

// anneal lets agents give priced responses, starting with the given ones, and
// raises the price of each broken check by a factor after every sweep. It ends
// when nothing moves any more, and leaves the risks up to date.
//
// A low price is first worth paying by whoever helps the most checks at once, so
// slowly rising prices find cooperation before they find retreat.
func (e *editor) anneal(active []int, growth float64, sweeps int) {
	const settling = 3 // sweeps that are still made once no check is broken
	var watched []int
	for calm := 0; len(active) > 0 && sweeps > 0 && calm < settling && !e.tired(); sweeps-- {
		changed := e.sweep(active)
		e.remeasure(e.dutiesOf(changed))
		watched = slices.DeleteFunc(distinct(append(watched, e.dutiesOf(active)...)), func(k int) bool {
			return !e.broken(e.draft, k) || e.prices.at(k) >= e.penalty()/16
		})
		active = e.partnersOf(changed)
		for _, k := range watched {
			// The rarer the breach, the higher the price must go to matter.
			factor := growth
			if e.risks.at(k) < 0.5 || len(changed) == 0 && e.prices.at(k) > e.scale {
				factor *= growth * growth
			}
			e.prices.set(k, factor*e.prices.at(k))
			active = append(active, e.checks[k].Scope...)
		}
		if active = distinct(active); len(watched) == 0 {
			calm++
		}
	}
}

// spend lets some agents, in turn, earn what they can by using a share of the
// slack in their checks, or mend the checks that are broken. A response is
// kept only if it raises the draft's merit. It returns the agents that changed.
func (e *editor) spend(agents []int, share float64) (changed []int) {
	for _, wave := range e.waves(agents) {
		changed = append(changed, e.spendInWave(wave, share)...)
	}
	return changed
}

// skim is a quick sweep of spend. It passes over an agent once others have used
// up the slack in one of its checks, since it seldom has much to gain then.
func (e *editor) skim(agents []int) {
	before := e.risks.clone()
	for _, wave := range e.waves(agents) {
		e.spendInWave(slices.DeleteFunc(wave, func(i int) bool {
			return slices.ContainsFunc(e.agents[i].duties, func(d duty) bool {
				had := e.allowance(d.check) - before.at(d.check)
				return had > 0 && e.allowance(d.check)-e.risks.at(d.check) < had/8
			})
		}), 1)
	}
}

func (e *editor) spendInWave(wave []int, share float64) (changed []int) {
	if e.tired() {
		return nil
	}
	ask := func(i int) *request {
		r := e.request(e.draft, i, e.detail)
		r.aim = budgeted
		for n, d := range e.agents[i].duties {
			slack := max(0, e.allowance(d.check)-e.risks.at(d.check))
			r.prices[n], r.budgets = e.penalty(), append(r.budgets, e.allowance(d.check)-(1-share)*slack)
		}
		return r
	}
	for n, offer := range e.responses(wave, ask) {
		if offer.risks != nil && e.takeIfBetter(wave[n], offer) {
			changed = append(changed, wave[n])
		}
	}
	return changed
}

func (e *editor) takeIfBetter(agent int, offer response) bool {
	duties := e.agents[agent].duties
	gain := offer.behaviour.reward - e.behaviours.at(agent).reward
	for n, d := range duties {
		gain += e.fine(e.risks.at(d.check), e.allowance(d.check)) - e.fine(offer.risks[n], e.allowance(d.check))
	}
	if gain <= 1e-9*e.stake() {
		return false
	}
	e.behaviours.set(agent, offer.behaviour)
	for n, d := range duties {
		e.risks.set(d.check, offer.risks[n])
	}
	return true
}

// polish shares the slack out over a few sweeps, so that the first agents do
// not take it all.
func (e *editor) polish(agents []int) {
	e.spend(agents, 0.5)
	for sweeps := 3; sweeps > 0 && len(agents) > 0; sweeps-- {
		agents = e.partnersOf(e.spend(agents, 1))
	}
}
