package task

import (
	"slices"

	"muster/planner/logic"
)

// perMove is what each move short of a distance condition adds to its cost.
// It is small, so that it only ranks states that miss the same facts.
const perMove = 0.125

// constantCost stands for infinity: the cost of a proposition that no state changes.
const constantCost = 64

// Flips returns the letter for the states in the slots, and appends to costs
// how far each proposition is from the opposite value: the number of labels,
// values and distances that would have to be otherwise. "exists 3 green" with
// one green neighbour costs 2. A search can descend on this where the truth
// value alone is flat.
func (c *Check) Flips(states []int, costs []float32) (logic.Letter, []float32) {
	var valueRoom [fewGates]truth
	var flipRoom, wrongRoom [fewGates]float32
	values, flips := c.circuit.evaluate(valueRoom[:0], states), flipRoom[:0]
	for k := range c.circuit.gates {
		g, cost := &c.circuit.gates[k], float32(1)
		if g.pair != nil && values[k] == no {
			cost += perMove * float32(g.pair.movesOff(states[g.a], states[g.b]))
		} else if len(g.inputs) > 0 {
			cost = g.flip(values[k] == yes != g.negate, values, flips, wrongRoom[:0])
		} else if g.own == nil && g.pair == nil {
			cost = constantCost
		}
		flips = append(flips, cost)
	}
	var letter logic.Letter
	for k, g := range c.circuit.outputs {
		letter |= logic.Letter(values[g]&1) << k
		costs = append(costs, flips[g])
	}
	return letter, costs
}

// flip returns the cost of the cheapest inputs that take a threshold gate from
// met to unmet, or the other way.
func (g *gate) flip(met bool, values []truth, flips, candidates []float32) (cost float32) {
	for _, input := range g.inputs {
		if values[input] == known(met) {
			candidates = append(candidates, flips[input])
		}
	}
	count := len(candidates) - g.need + 1
	if !met {
		count = g.need - (len(g.inputs) - len(candidates))
	}
	slices.Sort(candidates)
	for _, c := range candidates[:count] {
		cost += c
	}
	return cost
}
