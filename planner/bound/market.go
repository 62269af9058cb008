package bound

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The market's prices follow Adam (Kingma and Ba), with a step that shrinks
// geometrically from firstStride to lastStride of one step's range of reward.
const (
	firstStride = 0.3
	lastStride  = 0.003
	momentum    = 0.8
	sizeMemory  = 0.98
	leastSlope  = 1e-3 // slopes are probabilities; smaller ones move a price less than a stride

	leastRounds = 50 // with fewer, the prices do not beat having none
	fullRounds  = 1000
)

// market bounds a component by pricing, for every check, slot, step and class,
// the event that the slot's agent is then in that class. Each agent maximises
// its reward plus what it is paid. Each check buys the cheapest sequences of
// classes that meet it. Under real policies payments and purchases cancel, so
// the total is a bound at any prices.
type market struct {
	sellers []*seller
	buyers  []*buyer
	prices  []float64
	slope   []float64 // of the total in each price: supply minus demand
}

// stall is the prices of one slot: prices[first+step*classes+class].
type stall struct {
	first, classes int
	classOf        []int
}

// solveMarket returns the lowest total found, or +Inf.
func (p *problem) solveMarket(ctx context.Context, c *component, work float64) float64 {
	best, supply := math.Inf(1), 0.0
	for _, i := range c.agents {
		supply += sellerWork(p.mover(i), p.mission.Horizon)
	}
	if ctx.Err() != nil || supply*leastRounds > work {
		return best
	}
	mk := p.newMarket(c, false)
	if (supply+mk.work())*fullRounds > work {
		mk = p.newMarket(c, true)
	}
	rounds := int(min(fullRounds*max(1, work/marketWork), work/(supply+mk.work())))
	if rounds < leastRounds || len(mk.buyers) == 0 {
		return best
	}
	floor, ceiling := p.rewardRange(c.agents)
	unit := (ceiling - floor) / float64(len(c.agents)*(p.mission.Horizon+1))
	mean, size := make([]float64, len(mk.prices)), make([]float64, len(mk.prices))
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		if best = min(best, mk.total()); best < floor {
			p.conflicts = append(p.conflicts, mk.conflicts()...)
			break
		}
		stride := unit * firstStride * math.Pow(lastStride/firstStride, float64(round)/float64(rounds))
		warm := 1 - math.Pow(sizeMemory, float64(round+1))
		for n, slope := range mk.slope {
			mean[n] += (1 - momentum) * (slope - mean[n])
			size[n] += (1 - sizeMemory) * (slope*slope - size[n])
			mk.prices[n] -= stride * mean[n] / (math.Sqrt(size[n]/warm) + leastSlope)
		}
	}
	return best
}

// newMarket sets up the trade. If pooled, checks of one shape and requirement
// buy as one, at the same prices, which is cheaper and can be looser.
func (p *problem) newMarket(c *component, pooled bool) *market {
	type pool struct {
		id       int
		required float64
	}
	mk, sellers, pools := new(market), map[int]*seller{}, map[pool]*buyer{}
	for _, i := range c.agents {
		sellers[i] = p.newSeller(i)
		mk.sellers = append(mk.sellers, sellers[i])
	}
	for _, k := range c.checks {
		check := p.checks[k]
		if p.diagram(check) == nil {
			continue
		}
		key := pool{k, check.Task.Probability}
		if pooled {
			key.id = check.Shape
		}
		if pools[key] == nil {
			pools[key] = p.newBuyer(check, &mk.prices)
			mk.buyers = append(mk.buyers, pools[key])
		}
		b := pools[key]
		b.checks = append(b.checks, k)
		for slot, i := range check.Scope {
			// An agent outside the component has one class here, and needs no price.
			if s := b.stalls[slot]; s.classes > 1 {
				sellers[i].stalls = append(sellers[i].stalls, s)
				sellers[i].offer(s, b.onOffer)
			}
		}
	}
	mk.slope = make([]float64, len(mk.prices))
	return mk
}

// work returns what a round costs, beyond the sellers' moves.
func (mk *market) work() float64 {
	const priceWork, stallWork = 12, 3
	work := float64(priceWork * len(mk.prices))
	for _, s := range mk.sellers {
		work += float64(stallWork * len(s.stalls) * len(s.steps) * len(s.values))
	}
	for _, b := range mk.buyers {
		work += b.work()
	}
	return work
}

// total returns the bound at the present prices, and fills in its slope.
func (mk *market) total() float64 {
	clear(mk.slope)
	total, size := 0.0, floats.Norm(mk.prices, 1)*float64(len(mk.sellers))
	for _, s := range mk.sellers {
		earned := s.sell(mk.prices, mk.slope)
		total, size = total+earned, size+math.Abs(earned)
	}
	for _, b := range mk.buyers {
		total -= b.buy(mk.prices, mk.slope)
	}
	return total + roundoff*size
}

// conflicts names the checks to blame for a total that no policy can earn.
func (mk *market) conflicts() (found [][]int) {
	var all []int
	for _, b := range mk.buyers {
		all = append(all, b.checks...)
		if math.IsInf(b.buy(mk.prices, mk.slope), 1) {
			for _, k := range b.checks {
				found = append(found, []int{k})
			}
		}
	}
	if slices.Sort(all); len(found) == 0 {
		return [][]int{all}
	}
	return found
}
