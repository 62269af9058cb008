package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// cut is the plane reward + λ·surplus, which lies under the dual function. It
// comes from one policy: its reward, as a share of the range, and how far it
// exceeds each requirement.
type cut struct {
	reward  float64
	surplus []float64
}

const (
	pivotTolerance = 1e-10 // the tableau's entries reach maxPrice, so smaller ones are noise
	pivotsPerCut   = 20    // an early stop only gives poorer prices
)

// lowestPoint minimises the highest of the cuts over 0 ≤ λ ≤ maxPrice, with all
// prices equal if asOne is set.
//
// It solves the dual program, the best mixture μ of the cuts' policies when a
// shortfall e costs maxPrice, and reads λ off its reduced costs:
//
//	max Σ μⱼ (rewardⱼ + lift) − maxPrice Σ eₖ,  −Σ μⱼ surplusⱼₖ − eₖ ≤ 0,  Σ μⱼ ≤ 1.
//
// The lift makes the last row bind while the origin stays feasible. These
// programs are tiny and degenerate, and gonum's simplex gives neither reduced
// costs nor a limit on its pivots.
func lowestPoint(cuts []cut, asOne bool) (lowest float64, prices []float64) {
	checks := len(cuts[0].surplus)
	rows := checks
	if asOne {
		rows = 1
	}
	firstSlack := len(cuts) + rows
	last := firstSlack + rows + 1
	tableau := make([][]float64, rows+2)
	for r := range tableau {
		tableau[r] = make([]float64, last+1)
	}
	mixture, costs, lift := tableau[rows], tableau[rows+1], float64(checks+1)*maxPrice
	for n, c := range cuts {
		for k, surplus := range c.surplus {
			tableau[k%rows][n] -= surplus
		}
		mixture[n], costs[n] = 1, -c.reward-lift
	}
	for r := range rows {
		tableau[r][len(cuts)+r], tableau[r][firstSlack+r], costs[len(cuts)+r] = -1, 1, maxPrice
	}
	mixture[firstSlack+rows], mixture[last] = 1, 1
	simplex(tableau, pivotsPerCut*(len(cuts)+rows))

	for k := range checks {
		prices = append(prices, min(max(costs[firstSlack+k%rows], 0), maxPrice))
	}
	lowest = math.Inf(-1)
	for _, c := range cuts {
		lowest = max(lowest, c.reward+floats.Dot(prices, c.surplus))
	}
	return lowest, prices
}

// simplex maximises a feasible tableau whose last row holds the reduced costs
// and whose last column holds the right-hand sides.
func simplex(tableau [][]float64, pivots int) {
	costs := tableau[len(tableau)-1]
	last := len(costs) - 1
	for range pivots {
		enter := slices.IndexFunc(costs[:last], func(cost float64) bool { return cost < -pivotTolerance })
		if enter < 0 {
			return
		}
		var leave []float64
		for _, row := range tableau[:len(tableau)-1] {
			if row[enter] > pivotTolerance && (leave == nil || row[last]/row[enter] < leave[last]/leave[enter]) {
				leave = row
			}
		}
		if leave == nil {
			return
		}
		floats.Scale(1/leave[enter], leave)
		for _, row := range tableau {
			if &row[0] != &leave[0] {
				floats.AddScaled(row, -row[enter], leave)
			}
		}
	}
}
