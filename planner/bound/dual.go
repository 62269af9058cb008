package bound

import (
	"context"
	"math"
	"slices"

	"muster/planner/logic"
)

const (
	// slack is taken off every requirement. It is more than the round-off that
	// a certificate forgives, so nothing certified is ever called impossible.
	slack = 1e-11

	// roundoff, relative to the size of the terms, is added to every bound.
	roundoff = 1e-12

	// maxPrice is in units of the reward's range. A group that misses its
	// checks by more than the inverse is proven to.
	maxPrice = 1e5

	// patience is the work after which a gap as large as the reward's range
	// would be accepted. The accepted gap grows in proportion, so small models
	// are solved to many digits and large ones to three or four.
	patience = 1e11

	maxPasses = 200

	// steeringCases is how many of the commonest start cases choose prices.
	steeringCases = 64
)

// startCase is the groups of one shape that also start alike.
type startCase struct {
	groups   []*group
	required []float64
	opening  []logic.State
	progress int32    // the number of opening
	options  []option // at step 0

	bound  float64
	prices []float64 // that gave it
	cuts   []cut
}

// solve bounds the groups, sharing the work evenly by passes. Each model gets
// at least one pass. A group's bound is lowered, or set if it has no checks.
func (p *problem) solve(ctx context.Context, groups []*group, work float64) {
	stop := func() bool { return ctx.Err() != nil }
	joints := p.shapes(groups)
	remaining := 0.0
	for _, j := range joints {
		remaining += p.passWork(j.cases[0].groups[0])
	}
	for n, j := range joints {
		joints[n] = nil // one model in memory at a time
		if stop() || !j.build(stop) {
			return
		}
		size := p.passWork(j.cases[0].groups[0])
		d := p.newDual(j, stop)
		settled := d.minimise(work * size / max(size, remaining))
		work, remaining = work-d.spent, remaining-size
		p.conflicts = append(p.conflicts, d.conflicts()...)
		for _, c := range j.cases {
			for _, g := range c.groups {
				if g.settled = settled; g.trivial() || c.bound < g.bound {
					g.bound = c.bound
				}
			}
		}
	}
}

// shapes sorts groups into joint models and their start cases.
func (p *problem) shapes(groups []*group) []*joint {
	var joints []*joint
	byShape, byStart := map[string]*joint{}, map[string]*startCase{}
	for _, g := range groups {
		j, key := p.shape(g)
		if byShape[string(key)] == nil {
			byShape[string(key)], joints = j, append(joints, j)
		}
		j = byShape[string(key)]
		for _, i := range g.members {
			a := &p.mission.Agents[i]
			key = append(appendInts(key, a.Start, len(a.Committed)), a.Committed...)
		}
		for _, k := range g.checks {
			key = appendInts(key, int(p.opening(p.checks[k])), int(math.Float64bits(p.checks[k].Task.Probability)))
		}
		c := byStart[string(key)]
		if c == nil {
			c = p.newCase(j, g)
			byStart[string(key)], j.cases = c, append(j.cases, c)
		}
		c.groups = append(c.groups, g)
	}
	return joints
}

// shape returns a group's model, not yet built, and a key that identifies it.
func (p *problem) shape(g *group) (*joint, []byte) {
	j := &joint{horizon: p.mission.Horizon}
	key := appendInts(nil, len(g.members), len(g.checks))
	for _, i := range g.members {
		around := p.surroundings(i, g.members)
		j.movers, j.around = append(j.movers, p.mover(i)), append(j.around, around)
		key = appendInts(key, p.mover(i).id, len(around.inside))
		key = appendInts(appendInts(key, around.inside...), around.unseen...)
	}
	for _, k := range g.checks {
		v := p.view(p.checks[k], g.members)
		j.views, key = append(j.views, v), appendInts(key, v.id)
	}
	return j, key
}

func (p *problem) newCase(j *joint, g *group) *startCase {
	c, state := &startCase{bound: math.Inf(1)}, 0
	for k, i := range g.members {
		state = state*len(j.movers[k].States) + p.starts[i]
	}
	c.options = j.enumerate(state, func(k int, mv *move) bool {
		return p.mission.Allowed(g.members[k], 0, mv.state, mv.choice)
	})
	for _, k := range g.checks {
		c.required = append(c.required, p.checks[k].Task.Probability-slack)
		c.opening = append(c.opening, p.opening(p.checks[k]))
	}
	return c
}

// dual minimises, for each start case of a joint model, the function
//
//	L(λ) = max over policies of E[reward] + Σ λₖ (P(check k) − requiredₖ), λ ≥ 0,
//
// by Kelley's cutting planes. One backward pass evaluates it for every case.
type dual struct {
	*response
	stop        func() bool
	floor, span float64 // of the reward
	spent       float64
}

func (p *problem) newDual(j *joint, stop func() bool) *dual {
	floor, ceiling := p.rewardRange(j.cases[0].groups[0].members)
	d := &dual{response: newResponse(j), stop: stop, floor: floor, span: ceiling - floor}
	if d.span == 0 {
		d.span = max(1, math.Abs(floor))
	}
	slices.SortStableFunc(j.cases, func(a, b *startCase) int { return len(b.groups) - len(a.groups) })
	return d
}

// minimise reports whether it closed the gap. It first moves all prices as
// one, which takes fewer passes and is often right by symmetry.
func (d *dual) minimise(work float64) bool {
	prices, asOne := make([]float64, len(d.views)), len(d.views) > 1
	for range maxPasses {
		if !d.evaluate(prices) {
			return false
		}
		if prices = d.suggest(asOne); prices == nil && asOne {
			prices, asOne = d.suggest(false), false
		}
		if prices == nil {
			return true
		}
		if d.spent+d.work > work {
			break
		}
	}
	return false
}

func (d *dual) evaluate(prices []float64) bool {
	if !d.solve(prices, d.stop) {
		return false
	}
	d.spent += d.work
	for _, c := range d.cases {
		bound, cut := d.lagrangian(c, prices)
		if c.cuts = append(c.cuts, cut); bound < c.bound {
			c.bound, c.prices = bound, prices
		}
	}
	return true
}

// lagrangian returns L for the prices last solved, and the plane that touches it there.
func (d *dual) lagrangian(c *startCase, prices []float64) (float64, cut) {
	value, holds := d.open(c)
	bound, reward, size := value, value, math.Abs(value)
	for k, price := range prices {
		bound, reward, size = bound-price*c.required[k], reward-price*holds[k], size+price
		holds[k] -= c.required[k]
	}
	return bound + roundoff*size, cut{(reward - d.floor) / d.span, holds}
}

// suggest returns the prices at the lowest point of the cuts of the case with
// most to gain, or nil if little is left to gain.
func (d *dual) suggest(asOne bool) (prices []float64) {
	total, groups, largest := 0.0, 0.0, 0.0
	for _, c := range d.cases[:min(len(d.cases), steeringCases)] {
		if c.bound < d.floor || len(d.views) == 0 {
			continue
		}
		lowest, at := lowestPoint(c.cuts, asOne)
		gain := float64(len(c.groups)) * ((c.bound-d.floor)/d.span - lowest)
		if total, groups = total+gain, groups+float64(len(c.groups)); gain > largest {
			largest, prices = gain, at
		}
	}
	if total <= groups*d.spent/patience {
		return nil
	}
	for k := range prices {
		prices[k] *= d.span
	}
	return prices
}

// conflicts returns the sets of checks that are proven impossible: where L is
// below the least that any policy earns, no policy meets the priced checks.
// Those that are impossible alone are reported alone.
func (d *dual) conflicts() (found [][]int) {
	refuted := slices.DeleteFunc(slices.Clone(d.cases), func(c *startCase) bool { return c.bound >= d.floor })
	alone := map[*startCase]bool{}
	for k := 0; k < len(d.views) && len(d.views) > 1 && len(refuted) > 0; k++ {
		prices := make([]float64, len(d.views))
		if prices[k] = maxPrice * d.span; !d.solve(prices, d.stop) {
			break
		}
		for _, c := range refuted {
			if bound, _ := d.lagrangian(c, prices); bound < d.floor {
				alone[c], found = true, append(found, c.priced(prices)...)
			}
		}
	}
	for _, c := range refuted {
		if !alone[c] {
			found = append(found, c.priced(c.prices)...)
		}
	}
	return found
}

// priced returns, for each group of the case, its checks that have a price.
func (c *startCase) priced(prices []float64) (sets [][]int) {
	for _, g := range c.groups {
		var set []int
		for k, price := range prices {
			if price > 0 {
				set = append(set, g.checks[k])
			}
		}
		if slices.Sort(set); len(set) > 0 {
			sets = append(sets, set)
		}
	}
	return sets
}
