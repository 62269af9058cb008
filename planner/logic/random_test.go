package logic

import (
	"math/rand/v2"
	"slices"
)

// table is a trace written out in full.
type table struct {
	neighbors [][]int
	labels    [][]string           // by step and agent
	values    [][]float64          // by step and agent: the value "x"
	lengths   []map[[2]int]float64 // by step and edge, lower agent first: the value "y"
}

func (t *table) Neighbors(agent int) []int { return t.neighbors[agent] }
func (t *table) Last() int                 { return len(t.labels) - 1 }

func (t *table) Atom(f *Formula, agent, step int) bool {
	if f.Op == OpLabel {
		return t.labels[step][agent] == f.Name
	}
	return f.Test.Passes(t.values[step][agent])
}

func (t *table) Edge(condition Test, a, b, step int) bool {
	return condition.Passes(t.lengths[step][[2]int{min(a, b), max(a, b)}])
}

func (t *table) letter(g *Grounded, step int) (l Letter) {
	for k, p := range g.Propositions {
		if p.Holds(t, step) {
			l |= 1 << k
		}
	}
	return l
}

func randomGraph(r *rand.Rand) [][]int {
	neighbors := make([][]int, 1+r.IntN(4))
	for a := range neighbors {
		for b := range a {
			if r.IntN(3) > 0 {
				neighbors[a], neighbors[b] = append(neighbors[a], b), append(neighbors[b], a)
			}
		}
	}
	return neighbors
}

func randomTrace(r *rand.Rand, neighbors [][]int, last int) *table {
	t := &table{neighbors: neighbors}
	for range last + 1 {
		labels, values, lengths := []string{}, []float64{}, map[[2]int]float64{}
		for a, others := range neighbors {
			labels, values = append(labels, []string{"p", "q"}[r.IntN(2)]), append(values, float64(r.IntN(3)))
			for _, b := range others {
				lengths[[2]int{min(a, b), max(a, b)}] = float64(r.IntN(3))
			}
		}
		t.labels, t.values, t.lengths = append(t.labels, labels), append(t.values, values), append(t.lengths, lengths)
	}
	return t
}

func randomTest(r *rand.Rand, name string) Test {
	return Test{name, []Relation{Less, AtMost, Equal, NotEqual, AtLeast, Greater}[r.IntN(6)], 1}
}

// randomFormula draws from the whole language.
func randomFormula(r *rand.Rand, depth int) *Formula {
	if depth == 0 {
		ops := slices.Concat([]Op{OpTrue, OpFalse, OpValue, OpValue}, slices.Repeat([]Op{OpLabel}, 10))
		f := &Formula{Op: ops[r.IntN(len(ops))]}
		switch f.Op {
		case OpLabel:
			f.Name = []string{"p", "q"}[r.IntN(2)]
		case OpValue:
			f.Test = randomTest(r, "x")
		}
		return f
	}
	f := &Formula{Op: OpNot + Op(r.IntN(int(OpExists-OpNot+1))), Left: randomFormula(r, depth-1)}
	if f.Op == OpAnd || f.Op == OpOr || f.Op == OpImplies || f.Op == OpUntil {
		f.Right = randomFormula(r, r.IntN(depth))
	}
	if f.Op == OpEventually || f.Op == OpAlways || f.Op == OpUntil {
		if f.To = Unbounded; r.IntN(4) > 0 {
			f.From = r.IntN(2)
			f.To = f.From + r.IntN(2)
		}
	}
	if f.Op == OpExists {
		f.Count, f.Hops = r.IntN(3), make([]Test, 1+r.IntN(2))
		for k := range f.Hops {
			if r.IntN(2) == 0 {
				f.Hops[k] = randomTest(r, "y")
			}
		}
	}
	return f
}
