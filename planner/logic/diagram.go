package logic

import "math"

// maxWork bounds the operations spent on one automaton, and with them its
// memory, so that a hopeless formula is refused well within a second.
const maxWork = 1 << 20

// diagram is a reduced ordered binary decision diagram (Bryant, 1986) over
// the propositions at each step, earlier steps first. Nodes 0 and 1 are false
// and true. Two nodes are equal exactly when their functions are.
type diagram struct {
	width   int      // propositions per step
	past    []Letter // the steps whose propositions are already known
	nodes   []decision
	unique  map[decision]int32
	results map[[3]int32]int32
}

type decision struct{ variable, no, yes int32 }

func newDiagram(width int, past []Letter) *diagram {
	leaf := decision{variable: math.MaxInt32}
	return &diagram{width, past, []decision{leaf, leaf}, map[decision]int32{}, map[[3]int32]int32{}}
}

func (d *diagram) exhausted() bool { return len(d.results) > maxWork }

func (d *diagram) constant(value bool) int32 {
	if value {
		return 1
	}
	return 0
}

func (d *diagram) proposition(k, step int) int32 {
	if step < len(d.past) {
		return int32(d.past[step] >> k & 1)
	}
	return d.node(decision{int32((step-len(d.past))*d.width + k), 0, 1})
}

func (d *diagram) node(n decision) int32 {
	if n.no == n.yes {
		return n.no
	}
	id, ok := d.unique[n]
	if !ok {
		id = int32(len(d.nodes))
		d.nodes, d.unique[n] = append(d.nodes, n), id
	}
	return id
}

func (d *diagram) choose(condition, yes, no int32) int32 {
	switch {
	case condition == 1 || yes == no:
		return yes
	case condition == 0 || d.exhausted():
		return no
	case yes == 1 && no == 0:
		return condition
	}
	key := [3]int32{condition, yes, no}
	if id, ok := d.results[key]; ok {
		return id
	}
	first := min(d.nodes[condition].variable, d.nodes[yes].variable, d.nodes[no].variable)
	ifNo, ifYes := key, key
	for i, id := range key {
		if n := d.nodes[id]; n.variable == first {
			ifNo[i], ifYes[i] = n.no, n.yes
		}
	}
	id := d.node(decision{first, d.choose(ifNo[0], ifNo[1], ifNo[2]), d.choose(ifYes[0], ifYes[1], ifYes[2])})
	d.results[key] = id
	return id
}
