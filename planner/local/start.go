package local

import (
	"slices"

	"muster/planner/internal/chain"
)

// ignoring returns the request of an agent that heeds no check.
func (p *problem) ignoring(agent int) *request {
	return &request{agent: agent, aim: mirrored, prices: make([]float64, len(p.agents[agent].duties))}
}

// mirroring returns the request of an agent that supposes that the others will
// do as it does. If they all suppose so, and are alike, then they are right, and
// they move in step: something that no run of single responses need ever find.
func (p *problem) mirroring(agent int, price float64) *request {
	r, duties := p.ignoring(agent), p.agents[agent].duties
	for _, d := range duties {
		// Checks of one shape read the same in a mirror, so the first stands for all.
		first := slices.IndexFunc(duties, func(other duty) bool { return p.checks[other.check].Shape == p.checks[d.check].Shape })
		r.prices[first] += price
	}
	return r
}

// following returns the request of an agent that heeds no check, but is drawn
// at each step to where a leader is: to its labels, and more so to its very area.
func (p *problem) following(agent, leader int, led chain.Chain) *request {
	r := p.ignoring(agent)
	own, other := p.Agents[agent].Model, p.Agents[leader].Model
	if led == nil {
		return r // a worker was lost, and the search is ending
	}
	for step, occupancy := range led.Occupancy() {
		lures := make([]float64, len(own.States))
		for n, node := range led[step] {
			there, pull := &other.States[node.State], 4*p.scale*occupancy[n]
			for s := range own.States {
				if here := &own.States[s]; len(there.Labels) > 0 && slices.Equal(here.Labels, there.Labels) {
					lures[s] += pull
				}
				if own.States[s].Name == there.Name {
					lures[s] += pull / 2
				}
			}
		}
		r.lures = append(r.lures, lures)
	}
	return r
}

// leads returns the chain of each leader's response, for others to follow.
func (e *editor) leads(leaders []int, ask func(agent int) *request) []chain.Chain {
	chains, ids := make([]chain.Chain, len(leaders)), make([]uint64, len(leaders))
	for n, r := range e.responses(leaders, ask) {
		chains[n], ids[n] = r.behaviour.chain, r.behaviour.id
	}
	if e.branches != nil {
		return consult[chain.Chain](e.branches, "Lend", leaders, ids)
	}
	return chains
}

// startIgnoring gives every agent the behaviour that earns it the most.
func (e *editor) startIgnoring() { e.start(e.ignoring) }

// startMirroring gives every agent its mirrored behaviour.
func (e *editor) startMirroring(price float64) {
	e.start(func(i int) *request { return e.mirroring(i, price) })
}

// startFollowing has one agent of each part lead with its mirrored behaviour.
func (e *editor) startFollowing(price float64) {
	leaders, leaderOf := make([]int, len(e.parts)), make([]int, len(e.agents))
	for n, part := range e.parts {
		leaders[n] = part.agents[e.random.IntN(len(part.agents))]
		for _, i := range part.agents {
			leaderOf[i] = n
		}
	}
	led := e.leads(leaders, func(i int) *request { return e.mirroring(i, price) })
	e.start(func(i int) *request {
		if n := leaderOf[i]; leaders[n] != i {
			return e.following(i, leaders[n], led[n])
		}
		return e.mirroring(i, price)
	})
}

func (e *editor) start(ask func(agent int) *request) {
	e.adopt(upTo(len(e.agents)), ask)
	e.remeasure(upTo(len(e.checks)))
}

// startServing has every agent do all it can for others who heed no check. Then,
// outwards from a random agent, each takes what freedom that leaves it. Going
// outwards packs the free agents more tightly than a random order does.
func (e *editor) startServing() {
	e.startIgnoring()
	e.adopt(upTo(len(e.agents)), func(i int) *request {
		r := e.request(e.draft, i, e.detail)
		r.prices = fill(r.prices, len(r.prices), 8*e.stake())
		return r
	})
	for _, wave := range e.wavesInOrder(e.outwards()) {
		if !e.tired() {
			e.adopt(wave, func(i int) *request { return e.request(e.draft, i, e.detail) })
		}
	}
	e.remeasure(upTo(len(e.checks)))
}

// outwards returns the agents in breadth-first order over the mission's graph.
func (e *editor) outwards() (order []int) {
	seen := make([]bool, len(e.agents))
	visit := func(i int) {
		if !seen[i] {
			seen[i], order = true, append(order, i)
		}
	}
	next := 0
	for _, root := range e.random.Perm(len(e.agents)) {
		for visit(root); next < len(order); next++ {
			for _, j := range e.Agents[order[next]].Neighbors {
				visit(j)
			}
		}
	}
	return order
}

// wavesInOrder splits agents into waves that have the effect of their taking
// turns in the given order.
func (p *problem) wavesInOrder(agents []int) (waves [][]int) {
	after := make([]int, len(p.agents)) // the first wave that follows each agent
	for _, i := range agents {
		wave := 0
		for _, j := range p.agents[i].partners {
			wave = max(wave, after[j])
		}
		if wave == len(waves) {
			waves = append(waves, nil)
		}
		waves[wave], after[i] = append(waves[wave], i), wave+1
	}
	return waves
}
