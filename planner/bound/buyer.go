package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"muster/planner/logic"
	"muster/planner/task"
)

// maxBranches bounds the diagram of a check that takes part in the market.
const maxBranches = 1 << 16

// buyer is a pool of checks in the market. With its required probability it
// buys the cheapest sequence of classes that the automaton accepts, and
// otherwise the cheapest of all.
type buyer struct {
	checks    []int
	automaton *logic.Automaton
	diagram   *task.Diagram
	required  float64
	stalls    []stall      // by slot
	onOffer   map[int]bool // by price: whether some agent can be in the class then

	steps   []basket
	classes []float64 // the prices of one stall and step
}

// basket is what each letter costs at one step, and how best to go on from there.
type basket struct {
	cost   [][]float64 // [slot][node]: of the cheapest classes that lead to the node
	via    [][]int32   // [slot][node]: the branch of the slot before that does
	toGo   []float64   // by automaton state: the cost of acceptance
	letter []int       // by automaton state: the letter that attains it
}

func (p *problem) diagram(c *task.Check) *task.Diagram {
	d, ok := p.diagrams[c.Shape]
	if !ok {
		d = c.Diagram(maxBranches)
		p.diagrams[c.Shape] = d
	}
	return d
}

// newBuyer appends the prices of the check's stalls to those given.
func (p *problem) newBuyer(c *task.Check, prices *[]float64) *buyer {
	b := &buyer{automaton: c.Automaton, diagram: p.diagram(c), required: c.Task.Probability - slack, onOffer: map[int]bool{}}
	for slot := range c.Scope {
		at := stall{first: len(*prices)}
		at.classOf, at.classes = c.Classes(slot)
		b.stalls = append(b.stalls, at)
		*prices = append(*prices, make([]float64, (p.mission.Horizon+1)*at.classes)...)
	}
	return b
}

func (b *buyer) work() float64 {
	branches, work := 0, 0
	for _, next := range b.diagram.Next {
		branches += len(next)
	}
	for step := range b.automaton.Last() + 1 {
		work += moveWork*branches + 2*moveWork*b.automaton.States(step)*len(b.diagram.Letters)
	}
	return float64(work)
}

func (b *buyer) allocate() {
	for step := range b.automaton.Last() + 2 {
		states := b.automaton.States(step)
		k := basket{cost: [][]float64{{0}}, via: [][]int32{nil}, toGo: make([]float64, states), letter: make([]int, states)}
		for _, next := range b.diagram.Next {
			nodes := slices.Max(next) + 1
			k.cost, k.via = append(k.cost, make([]float64, nodes)), append(k.via, make([]int32, nodes))
		}
		b.steps = append(b.steps, k)
	}
	b.steps[len(b.steps)-1].toGo[rejected] = math.Inf(1)
}

// buy returns what the pool pays, or +Inf if no sequence on offer is accepted,
// and takes from demand how much of each class it buys.
func (b *buyer) buy(prices, demand []float64) float64 {
	if b.steps == nil {
		b.allocate()
	}
	for step := b.automaton.Last(); step >= 0; step-- {
		b.priceLetters(step, prices)
		b.backUp(step)
	}
	q, pool := b.automaton.Start(), float64(len(b.checks))
	paid := b.required * b.steps[0].toGo[q]
	if math.IsInf(paid, 1) {
		return paid
	}
	for step := range b.automaton.Last() + 1 {
		k := &b.steps[step]
		costs := k.cost[len(b.stalls)]
		cheapest := floats.MinIdx(costs)
		paid += (1 - b.required) * costs[cheapest]
		b.take(step, cheapest, pool*(1-b.required), demand)
		b.take(step, k.letter[q], pool*b.required, demand)
		q = b.automaton.Next(step, q, b.diagram.Letters[k.letter[q]])
	}
	return pool * paid
}

// priceLetters finds the cheapest path to every node of the diagram.
func (b *buyer) priceLetters(step int, prices []float64) {
	k := &b.steps[step]
	for slot, at := range b.stalls {
		classes := resize(&b.classes, at.classes)
		for class := range classes {
			n := at.first + step*at.classes + class
			if classes[class] = prices[n]; at.classes > 1 && !b.onOffer[n] {
				classes[class] = math.Inf(1)
			}
		}
		cost, via := k.cost[slot+1], k.via[slot+1]
		for node := range cost {
			cost[node] = math.Inf(1)
		}
		for node, before := range k.cost[slot] {
			for class, to := range b.diagram.Next[slot][node*at.classes:][:at.classes] {
				if c := before + classes[class]; c < cost[to] {
					cost[to], via[to] = c, int32(node*at.classes+class)
				}
			}
		}
	}
}

func (b *buyer) backUp(step int) {
	k, after := &b.steps[step], b.steps[step+1].toGo
	for q := range k.toGo {
		k.toGo[q] = math.Inf(1)
		for n, cost := range k.cost[len(b.stalls)] {
			if cost += after[b.automaton.Next(step, logic.State(q), b.diagram.Letters[n])]; cost < k.toGo[q] {
				k.toGo[q], k.letter[q] = cost, n
			}
		}
	}
}

// take buys an amount of the cheapest classes that give a letter.
func (b *buyer) take(step, letter int, amount float64, demand []float64) {
	node := letter
	for slot, at := range slices.Backward(b.stalls) {
		branch := int(b.steps[step].via[slot+1][node])
		if node = branch / at.classes; at.classes > 1 {
			demand[at.first+step*at.classes+branch%at.classes] -= amount
		}
	}
}
