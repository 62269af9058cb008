package local

import (
	"maps"
	"slices"
)

// draft is a behaviour for every agent, with each check's risk under them.
type draft struct {
	behaviours overlay[*behaviour]
	risks      overlay[float64]
	prices     overlay[float64] // by check: what a repair costs in a priced response
}

// overlay is a slice, or a few changes to one that is shared.
type overlay[T any] struct {
	base    []T
	changes map[int]T // nil when base is the overlay's own
}

func (o *overlay[T]) at(i int) T {
	if value, ok := o.changes[i]; ok {
		return value
	}
	return o.base[i]
}

func (o *overlay[T]) set(i int, value T) {
	if o.changes == nil {
		o.base[i] = value
	} else {
		o.changes[i] = value
	}
}

func (o *overlay[T]) changed() []int { return slices.Sorted(maps.Keys(o.changes)) }

func (o *overlay[T]) commit() {
	for i, value := range o.changes {
		o.base[i] = value
	}
}

func (o *overlay[T]) clone() overlay[T] { return overlay[T]{base: slices.Clone(o.base)} }
func (o *overlay[T]) fork() overlay[T]  { return overlay[T]{o.base, map[int]T{}} }

func (p *problem) newDraft(price float64) *draft {
	d := &draft{}
	d.behaviours.base, d.risks.base = make([]*behaviour, len(p.agents)), make([]float64, len(p.checks))
	d.prices.base = fill(nil, len(p.checks), price)
	return d
}

func (d *draft) clone() *draft {
	return &draft{d.behaviours.clone(), d.risks.clone(), d.prices.clone()}
}

// fork returns a draft whose changes leave d alone until they are committed.
func (d *draft) fork() *draft { return &draft{d.behaviours.fork(), d.risks.fork(), d.prices.fork()} }

func (d *draft) commit() {
	d.behaviours.commit()
	d.risks.commit()
	d.prices.commit()
}

// merit returns the reward of some agents less the fines of some checks.
func (p *problem) merit(d *draft, of part) (merit float64) {
	for _, i := range of.agents {
		merit += d.behaviours.at(i).reward
	}
	for _, k := range of.checks {
		merit -= p.fine(d.risks.at(k), p.allowance(k))
	}
	return merit
}

func (p *problem) broken(d *draft, check int) bool {
	return d.risks.at(check) > p.allowance(check)+roundoff
}

func (p *problem) feasible(d *draft) bool {
	for k := range p.checks {
		if p.broken(d, k) {
			return false
		}
	}
	return true
}

func (d *draft) reward() (reward float64) {
	for i := range d.behaviours.base {
		reward += d.behaviours.at(i).reward
	}
	return reward
}

// keepBetter copies into a draft each part in which another does better, and
// returns the merit gained.
func (p *problem) keepBetter(into, from *draft) (gained float64) {
	for _, part := range p.parts {
		if gain := p.merit(from, part) - p.merit(into, part); gain > 0 {
			gained += gain
			for _, i := range part.agents {
				into.behaviours.set(i, from.behaviours.at(i))
			}
			for _, k := range part.checks {
				into.risks.set(k, from.risks.at(k))
				into.prices.set(k, from.prices.at(k))
			}
		}
	}
	return gained
}

// views returns how a check sees each agent in its scope, but for one slot.
func (p *problem) views(d *draft, check, without int) []*view {
	return p.viewsOf(check, without, func(_, agent int) *behaviour { return d.behaviours.at(agent) })
}

func (p *problem) viewsOf(check, without int, of func(slot, agent int) *behaviour) []*view {
	c := p.checks[check]
	views := make([]*view, len(c.Scope))
	for slot, i := range c.Scope {
		if slot != without {
			views[slot] = of(slot, i).seenBy(c, slot)
		}
	}
	return views
}

// request returns an agent's priced request in a draft.
func (p *problem) request(d *draft, agent, detail int) *request {
	r := &request{agent: agent, aim: priced, detail: detail}
	for _, duty := range p.agents[agent].duties {
		r.prices, r.views = append(r.prices, d.prices.at(duty.check)), append(r.views, p.views(d, duty.check, duty.slot))
	}
	return r
}

// dutiesOf returns the checks that can see any of some agents, in order.
func (p *problem) dutiesOf(agents []int) (checks []int) {
	for _, i := range agents {
		for _, d := range p.agents[i].duties {
			checks = append(checks, d.check)
		}
	}
	return distinct(checks)
}

// partnersOf returns the agents that share a check with any of some agents, in order.
func (p *problem) partnersOf(agents []int) (partners []int) {
	for _, i := range agents {
		partners = append(partners, p.agents[i].partners...)
	}
	return distinct(partners)
}

func distinct(numbers []int) []int {
	slices.Sort(numbers)
	return slices.Compact(numbers)
}
