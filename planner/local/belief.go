package local

import (
	"math"
	"slices"

	"muster/planner/logic"
)

// beliefs is a set of beliefs at one step. A belief is what an agent can infer
// from its own path about one check: the probability of each open automaton
// state together with each entry of the crowd. Mass that the automaton has
// decided is left out. Belief 0 is always the empty one: nothing is at stake.
type beliefs struct {
	width int // entries in the crowd
	list  []belief
	rows  []beliefRow
	mass  []float64 // [row*width+entry]
}

type belief struct {
	first, end int // its rows
	open       float64
}

type beliefRow struct {
	q   logic.State
	sum float64
}

func (b *beliefs) reset(width int) {
	b.width, b.list, b.rows, b.mass = width, append(b.list[:0], belief{}), b.rows[:0], b.mass[:0]
}

func (b *beliefs) row(r int) []float64 { return b.mass[r*b.width:][:b.width] }

// begin starts a new belief, which add fills and finish completes.
func (b *beliefs) begin() { b.list = append(b.list, belief{first: len(b.rows), end: len(b.rows)}) }

func (b *beliefs) add(q logic.State, entry int, mass float64) {
	last := &b.list[len(b.list)-1]
	r := last.first
	for r < last.end && b.rows[r].q != q {
		r++
	}
	if r == last.end {
		last.end++
		b.rows, b.mass = append(b.rows, beliefRow{q: q}), resize(b.mass, len(b.mass)+b.width)
		clear(b.row(r))
	}
	b.mass[r*b.width+entry] += mass
	b.rows[r].sum += mass
	last.open += mass
}

// copyIn adds a belief of another set with the same width.
func (b *beliefs) copyIn(from *beliefs, n int) {
	source := from.list[n]
	b.list = append(b.list, belief{len(b.rows), len(b.rows) + source.end - source.first, source.open})
	b.rows = append(b.rows, from.rows[source.first:source.end]...)
	b.mass = append(b.mass, from.mass[source.first*b.width:source.end*b.width]...)
}

// openWeight is how much a difference in open mass alone parts two beliefs. It
// only scales the risks to come, which are small wherever they matter.
const openWeight = 0.05

// distance returns how much it could change a risk to mistake one belief for
// another: their total variation once both are scaled to the same mass. It
// returns any number above limit as soon as the distance is known to pass it.
func (b *beliefs) distance(m, n int, limit float64) float64 {
	x, y := &b.list[m], &b.list[n]
	if x.open == 0 || y.open == 0 {
		return x.open + y.open
	}
	most := max(x.open, y.open)
	base, scaleX, scaleY := openWeight*math.Abs(x.open-y.open), most/x.open, most/y.open
	twin := func(r int) int {
		return slices.IndexFunc(b.rows[y.first:y.end], func(row beliefRow) bool { return row.q == b.rows[r].q })
	}
	// Both have the same mass, so the total variation is x's excess over y.
	// Whole rows give a quick lower bound on it.
	excess := base
	for r := x.first; r < x.end; r++ {
		if t := twin(r); t < 0 {
			excess += scaleX * b.rows[r].sum
		} else {
			excess += max(0, scaleX*b.rows[r].sum-scaleY*b.rows[y.first+t].sum)
		}
	}
	if excess > limit {
		return excess
	}
	excess = base
	for r := x.first; r < x.end; r++ {
		t := twin(r)
		if t < 0 {
			excess += scaleX * b.rows[r].sum
			continue
		}
		other := b.row(y.first + t)
		for e, mass := range b.row(r) {
			if d := scaleX*mass - scaleY*other[e]; d > 0 {
				excess += d
			}
		}
	}
	return excess
}

// Beliefs further apart than coarsest are merged only past maxBeliefs, since
// they disagree on what is likely to happen.
const (
	coarsest   = 0.3
	maxBeliefs = 512
)

// cluster merges beliefs that are within a tolerance of each other, widening
// it until about the wanted number are left. It fills kept with the first belief
// of each cluster, and cluster with each belief's position in kept.
func (b *beliefs) cluster(tolerance float64, wanted int, kept, cluster []int32) (_, _ []int32, work int) {
	cluster = zeroed(cluster, len(b.list))
	for ; ; tolerance = min(4*tolerance, coarsest) {
		kept = append(kept[:0], 0)
		last := tolerance >= coarsest
		for n := 1; n < len(b.list) && (last || len(kept) <= wanted); n++ {
			nearest, least := -1, tolerance
			if len(kept) >= maxBeliefs {
				least = math.Inf(1)
			}
			for k := 0; k < len(kept) && least > 0; k++ {
				if d := b.distance(n, int(kept[k]), least); d <= least {
					nearest, least = k, d
				}
			}
			if work += len(kept); nearest < 0 {
				nearest, kept = len(kept), append(kept, int32(n))
			}
			cluster[n] = int32(nearest)
		}
		if last || len(kept) <= wanted {
			return kept, cluster, work
		}
	}
}

// follow moves every belief along with the crowd.
func (b *beliefs) follow(c *crowd, spare []float64) []float64 {
	width := len(c.mass)
	moved := zeroed(spare, len(b.rows)*width)
	for r := range b.rows {
		from, to := b.row(r), moved[r*width:][:width]
		for _, l := range c.links {
			to[l.to] += l.p * from[l.from]
		}
	}
	b.mass, spare, b.width = moved, b.mass, width
	return spare
}
