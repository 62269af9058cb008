package local

import (
	"math"
	"slices"

	"muster/planner/internal/index"
)

// aim is what an agent optimises in a response.
type aim uint8

const (
	// priced: reward less a price for each repair that its checks would need.
	priced aim = iota
	// mirrored: the same, supposing that the others do just as it does.
	mirrored
	// budgeted: reward, keeping each check's risk within a budget.
	budgeted
)

// request asks for one agent's best behaviour while the others keep theirs.
// The response depends on nothing else, so it can be remembered, or worked out
// anywhere.
type request struct {
	agent   int
	aim     aim
	detail  int
	prices  []float64   // by duty; if budgeted, the price of passing the budget
	budgets []float64   // by duty, if budgeted
	views   [][]*view   // by duty and slot, nil in the agent's own; none if mirrored
	lures   [][]float64 // by step and state, or nil
}

type response struct {
	behaviour *behaviour
	risks     []float64 // by duty, if budgeted
	work      int
}

// key is equal for requests that have the same response, whichever agent's they are.
func (p *problem) key(r *request) uint64 {
	key := index.Mix(index.Mix(p.agents[r.agent].kind, uint64(r.aim)), uint64(r.detail))
	for n, d := range p.agents[r.agent].duties {
		if key = index.Mix(key, math.Float64bits(r.prices[n])); r.prices[n] == 0 {
			continue
		}
		key = index.Mix(index.Mix(key, uint64(p.checks[d.check].Shape)), math.Float64bits(p.allowance(d.check)))
		key = index.Mix(key, uint64(d.slot))
		if r.aim != mirrored {
			key = viewsKey(key, r.views[n])
		}
		if r.aim == budgeted {
			key = index.Mix(key, math.Float64bits(r.budgets[n]))
		}
	}
	for _, lures := range r.lures {
		for _, lure := range lures {
			key = index.Mix(key, math.Float64bits(lure))
		}
	}
	return key
}

func viewsKey(key uint64, views []*view) uint64 {
	for _, v := range views {
		if v != nil {
			key = index.Mix(key, v.id)
		}
	}
	return key
}

// respond works a response out. Duties priced at 0 are ignored.
func (d *desk) respond(r *request) response {
	work, prices := d.model(r)
	if r.aim == budgeted {
		return d.respondWithinBudgets(r, work)
	}
	best := d.solver.solve(&d.process, prices)
	return response{d.blend([]column{best}, []float64{1}), nil, work + d.solveWork() + extractWork*len(best.visits)}
}

// Work is counted in units of about two nanoseconds, the same on every machine.
const extractWork = 400

func (d *desk) solveWork() int { return 3*d.process.size + 100*len(d.process.layers) }

func (d *desk) blend(columns []column, shares []float64) *behaviour {
	return d.intern(d.solver.blend(&d.process, columns, shares))
}

// model builds the agent's process, and returns its trackers' prices.
func (d *desk) model(r *request) (work int, prices []float64) {
	p, start := &d.process, d.Agents[r.agent].Start
	p.kind, p.states = d.agents[r.agent].kind, len(d.Agents[r.agent].Model.States)
	p.layers, p.trackers = resize(p.layers, d.Horizon+1), p.trackers[:0]
	for step := range p.layers {
		p.layers[step].moves, p.layers[step].lures = d.movesAt(r.agent, step), nil
		if r.lures != nil {
			p.layers[step].lures = r.lures[step]
		}
	}
	d.findReachable(start)
	for n, price := range r.prices {
		if price > 0 {
			p.trackers, prices = resize(p.trackers, len(p.trackers)+1), append(prices, price)
			work += d.trackers.build(&p.trackers[len(prices)-1], r, n, d.reachable)
		}
	}
	ranking := prices
	if r.aim == budgeted {
		ranking = fill(nil, len(prices), 4*d.stake())
	}
	return work + d.processes.build(p, start, ranking, r.aim != budgeted, details[r.detail].memories), prices
}

// findReachable lists the states that the agent can be in at each step.
func (d *desk) findReachable(start int) {
	d.reachable = resize(d.reachable, len(d.process.layers))
	d.reachable[0] = append(d.reachable[0][:0], start)
	for step := 1; step < len(d.reachable); step++ {
		if step > 2 && slices.Equal(d.reachable[step-1], d.reachable[step-2]) {
			d.reachable[step] = append(d.reachable[step][:0], d.reachable[step-1]...)
			continue
		}
		d.marks, d.reachable[step] = zeroed(d.marks, d.process.states), d.reachable[step][:0]
		for _, state := range d.reachable[step-1] {
			for _, m := range d.process.layers[step-1].moves[state] {
				for _, to := range m.to {
					d.marks[to.State] = true
				}
			}
		}
		for state, reached := range d.marks {
			if reached {
				d.reachable[step] = append(d.reachable[step], state)
			}
		}
	}
}

// A budgeted response is corrected against true risks up to maxCorrections
// times. It aims margin below each budget, so that rounding cannot pass it.
const (
	maxCorrections = 4
	margin         = 1e-9
)

// respondWithinBudgets solves the process as a constrained one. Its costs are
// only close to the true risks, because beliefs were merged, so the result is
// measured and the budgets are moved by the error.
func (d *desk) respondWithinBudgets(r *request, work int) response {
	columns := []column{d.solver.solve(&d.process, r.prices)}
	targets := make([]float64, len(r.budgets))
	for k, budget := range r.budgets {
		targets[k] = max(budget-margin, 0)
	}
	var best response
	bestMerit := math.Inf(-1)
	for round := 0; round <= maxCorrections; round++ {
		before := len(columns)
		columns = d.generate(columns, targets, r.prices)
		b := d.blend(columns, d.mixture.shares)
		work += (len(columns)-before+1)*d.solveWork() + extractWork*len(columns[0].visits)
		merit, left, within, risks := b.reward, 0.0, true, make([]float64, len(targets))
		for k, duty := range d.agents[r.agent].duties {
			views := slices.Clone(r.views[k])
			views[duty.slot] = b.seenBy(d.checks[duty.check], duty.slot)
			risk := d.risk(duty.check, views)
			risks[k], work = risk.value, work+risk.work
			merit -= d.fine(risk.value, r.budgets[k]) * r.prices[k] / d.penalty()

			slack := r.budgets[k] - risk.value
			if slack < -roundoff {
				within = false
			} else if d.mixture.prices[k] < r.prices[k] {
				left += slack * d.mixture.prices[k]
			}
			if slack < -roundoff || d.mixture.prices[k] > 0 {
				// Err further on the safe side each round.
				caution := 0.05 * float64(round*round+1) * math.Abs(slack)
				targets[k] = max(expectedCost(columns, d.mixture.shares, k)+slack-caution-margin, 0)
			}
		}
		if merit > bestMerit {
			best, bestMerit = response{behaviour: b, risks: risks}, merit
		} else if b.id == best.behaviour.id {
			break
		}
		if within && left <= d.negligibleGain(r) {
			break
		}
	}
	best.work = work
	return best
}

// negligibleGain returns the reward that is not worth another round.
func (d *desk) negligibleGain(r *request) float64 {
	return d.stake() * [len(details)]float64{1e-3, 1e-4, 1e-6}[r.detail]
}

func expectedCost(columns []column, shares []float64, k int) (cost float64) {
	for c, share := range shares {
		cost += share * columns[c].costs[k]
	}
	return cost
}

// generate adds columns until none would improve the mixture, which it leaves solved.
func (d *desk) generate(columns []column, budgets, penalties []float64) []column {
	worth := func(c column) float64 {
		for k, cost := range c.costs {
			c.reward -= d.mixture.prices[k] * cost
		}
		return c.reward
	}
	for limit := 8 + 3*len(budgets); ; limit-- {
		if d.mixture.solve(columns, budgets, penalties); limit == 0 {
			return columns
		}
		// A trace of a price on every risk stops a column from wasting slack for nothing.
		prices := slices.Clone(d.mixture.prices)
		for k := range prices {
			prices[k] += 1e-6 * d.scale
		}
		fresh, best := d.solver.solve(&d.process, prices), math.Inf(-1)
		for _, c := range columns {
			best = max(best, worth(c))
		}
		if worth(fresh) <= best+1e-6*d.stake() {
			return columns
		}
		columns = append(columns, fresh)
	}
}
