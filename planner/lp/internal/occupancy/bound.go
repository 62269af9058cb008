package occupancy

import (
	"math"
	"slices"

	"muster/planner/internal/parallel"
)

// Bound returns a value that the program's optimum cannot exceed, whatever the
// solution's prices are. The better they are, the nearer it is to the optimum.
//
// It is the Lagrangian bound. Once agreements and goals are charged for instead
// of enforced, the flows and tables are independent, and the best of each is
// found by dynamic programming.
func (p *Program) Bound(s Solution) (bound float64) {
	parts := make([]float64, len(p.blocks))
	parallel.For(len(p.blocks), func(_, i int) {
		b, prices := p.blocks[i], slices.Clone(s[i].Prices)
		for _, l := range b.links { // both ends must pay the same
			for k, row := range p.blocks[l.peer].linkTo(i) {
				prices[l.rows[k]] = (s[i].Prices[l.rows[k]] + s[l.peer].Prices[row]) / 2
			}
		}
		_, parts[i] = b.appraise(prices)
	})
	for _, part := range parts {
		bound += part
	}
	return bound
}

// LeastReward returns a reward that every solution earns. A [Program.Bound] below
// it proves that there is none.
func (p *Program) LeastReward() (least float64) {
	for _, b := range p.blocks {
		least += slices.Min(b.Cost) * float64(p.fleet.mission.Horizon+1)
	}
	return least
}

// appraise charges the rows that are not nodes or forks at their prices. It
// returns what each column is then worth, if the best ones are taken after it,
// and the most that the block can earn.
//
// A solver's own price for a node that no probability reaches is arbitrary,
// whereas these values rank the actions there.
func (b *block) appraise(prices []float64) (worth []float64, most float64) {
	price := make([]float64, len(b.RHS)+b.roots)
	copy(price, prices)
	for _, g := range b.goals {
		price[g.row] = min(price[g.row], 0)
	}
	for _, home := range b.homes {
		if home != homeless {
			price[b.place(home)] = math.Inf(-1)
		}
	}
	for _, row := range b.deadEnds {
		price[row] = math.Inf(-1)
	}
	worth = make([]float64, len(b.Cost))
	for j, home := range slices.Backward(b.homes) {
		if home == homeless {
			continue
		}
		worth[j] = b.Cost[j]
		rows, values := b.Column(j)
		for k, row := range rows {
			if row != home {
				worth[j] -= values[k] * price[row]
			}
		}
		price[b.place(home)] = max(price[b.place(home)], worth[j])
	}
	for r, rhs := range b.RHS {
		if rhs != 0 {
			most += rhs * price[r]
		}
	}
	for _, value := range price[len(b.RHS):] {
		most += value
	}
	return worth, most
}

// place numbers the roots after the rows.
func (b *block) place(home int32) int {
	if home < 0 {
		return len(b.RHS) + int(^home)
	}
	return int(home)
}
