package local

import (
	"math"
	"slices"
	"sync"

	"muster/planner/internal/chain"
	"muster/planner/internal/index"
	"muster/planner/policy"
	"muster/planner/task"
)

// behaviour is a local policy in the form that the search uses: the chain that
// the agent follows under it, and what it does at each node. No two arcs of a
// node lead to the same state, so the agent always knows its node.
//
// Of a behaviour that a worker holds, the search has only the reward and the id.
type behaviour struct {
	chain  chain.Chain
	do     [][][]policy.Chance // by step and node
	reward float64
	id     uint64 // a hash of all of the above, and of the agent's kind

	mutex sync.Mutex
	views []*view
}

// view is a behaviour as one slot of one shape of check sees it.
type view struct {
	shape, slot int
	chain       chain.Chain
	id          uint64
}

func (b *behaviour) seenBy(check *task.Check, slot int) *view {
	if b.chain == nil {
		return &view{id: b.id} // it stands for the whole, which a worker holds
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for _, v := range b.views {
		if v.shape == check.Shape && v.slot == slot {
			return v
		}
	}
	v := &view{shape: check.Shape, slot: slot, chain: b.chain.SeenBy(check, slot)}
	for _, layer := range v.chain {
		v.id = index.Mix(v.id, uint64(len(layer)))
		for _, node := range layer {
			v.id = index.Mix(v.id, node.Hash())
		}
	}
	b.views = append(b.views, v)
	return v
}

// extractor turns a choice of moves in a process into the smallest behaviour
// that makes the same moves.
type extractor struct {
	*process
	weights func(step int, cell int32) []float64 // of each of the cell's moves; they sum to 1

	made     *behaviour
	values   [][]float64 // the reward still to come at each node
	visited  index.Index
	nodeOf   []int // by visited cell
	distinct index.Index
	places   []int // by distinct node
}

func (e *extractor) extract(p *process, weights func(step int, cell int32) []float64) *behaviour {
	steps := len(p.layers)
	e.process, e.weights, e.nodeOf, e.places = p, weights, e.nodeOf[:0], e.places[:0]
	e.made = &behaviour{chain: make(chain.Chain, steps), do: make([][][]policy.Chance, steps), id: p.kind}
	e.values = resize(e.values, steps)
	for step := range e.values {
		e.values[step] = e.values[step][:0]
	}
	e.visited.Reset(4 * steps)
	e.distinct.Reset(4 * steps)
	e.node(0, p.layers[0].cells[0].number)
	e.made.reward = e.values[0][0]
	return e.made
}

// node returns the place, in its layer, of the node for a cell.
func (e *extractor) node(step int, cell int32) int {
	visit, fresh := e.visited.Number(uint64(step)<<32 | uint64(cell))
	if !fresh {
		return e.nodeOf[visit]
	}
	e.nodeOf = append(e.nodeOf, 0)
	l := &e.layers[step]
	node, value, hash := chain.Node{State: int(cell) % e.states}, 0.0, uint64(step)
	var do []policy.Chance
	for k, weight := range e.weights(step, cell) {
		if weight == 0 {
			continue
		}
		m := &l.moves[node.State][k]
		do, value = append(do, policy.Chance{Action: m.action, P: weight}), value+weight*m.reward
		hash = index.Mix(index.Mix(hash, uint64(m.action)), math.Float64bits(weight))
		for n := 0; n < len(m.to) && step+1 < len(e.layers); n++ {
			to := e.node(step+1, l.after(cell)+int32(m.to[n].State))
			node.Arcs = chain.Add(node.Arcs, to, weight*m.to[n].P)
			value += weight * m.to[n].P * e.values[step+1][to]
		}
	}
	hash = index.Mix(hash, node.Hash())
	number, fresh := e.distinct.Number(hash)
	if fresh {
		b := e.made
		e.places = append(e.places, len(b.chain[step]))
		b.chain[step], b.do[step], b.id = append(b.chain[step], node), append(b.do[step], do), index.Mix(b.id, hash)
		e.values[step] = append(e.values[step], value)
	}
	e.nodeOf[visit] = e.places[number]
	return e.nodeOf[visit]
}

// resize returns a slice of length n that keeps whatever s held, for reuse.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		s = slices.Grow(s[:cap(s)], n-cap(s))
	}
	return s[:n]
}

// zeroed returns a slice of n zeros that reuses the memory of s.
func zeroed[T any](s []T, n int) []T {
	s = resize(s, n)
	clear(s)
	return s
}
