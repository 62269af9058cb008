package logic

import (
	"math"

	"muster/planner/internal/index"
)

// These bound the memory and the time spent on one automaton, so that a
// hopeless formula is refused well within a second. They also keep every node's
// number and variable within idBits, so that three of them make one key.
const (
	maxNodes   = 1 << 19
	maxChoices = 1 << 23
	idBits     = 21
)

func pack(a, b, c int32) uint64 { return (uint64(a)<<idBits|uint64(b))<<idBits | uint64(c) }

// diagram is a reduced ordered binary decision diagram (Bryant, 1986) over
// the propositions at each step, earlier steps first. Nodes 0 and 1 are false
// and true. Two nodes are equal exactly when their functions are.
type diagram struct {
	width   int      // propositions per step
	past    []Letter // the steps whose propositions are already known
	nodes   []decision
	unique  index.Index // numbers nodes[2:]
	asked   index.Index // numbers results
	results []int32
	choices int
}

type decision struct{ variable, no, yes int32 }

func newDiagram(width int, past []Letter) *diagram {
	leaf := decision{variable: math.MaxInt32}
	return &diagram{width: width, past: past, nodes: []decision{leaf, leaf}}
}

func (d *diagram) exhausted() bool {
	return max(len(d.results), len(d.nodes)) > maxNodes || d.choices > maxChoices
}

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
	number, fresh := d.unique.Number(pack(n.variable, n.no, n.yes))
	if fresh {
		d.nodes = append(d.nodes, n)
	}
	return number + 2
}

func (d *diagram) choose(condition, yes, no int32) int32 {
	switch d.choices++; {
	case condition == 1 || yes == no:
		return yes
	case condition == 0 || d.exhausted():
		return no
	case yes == 1 && no == 0:
		return condition
	}
	key := [3]int32{condition, yes, no}
	question, fresh := d.asked.Number(pack(condition, yes, no))
	if !fresh {
		return d.results[question]
	}
	d.results = append(d.results, 0)
	first := min(d.nodes[condition].variable, d.nodes[yes].variable, d.nodes[no].variable)
	ifNo, ifYes := key, key
	for i, id := range key {
		if n := d.nodes[id]; n.variable == first {
			ifNo[i], ifYes[i] = n.no, n.yes
		}
	}
	id := d.node(decision{first, d.choose(ifNo[0], ifNo[1], ifNo[2]), d.choose(ifYes[0], ifYes[1], ifYes[2])})
	d.results[question] = id
	return id
}
