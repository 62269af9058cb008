package local

import (
	"math"

	"muster/planner/internal/index"
	"muster/planner/logic"
	"muster/planner/task"
)

// reading is a letter, with how far each of its propositions is from flipping.
type reading struct {
	letter logic.Letter
	flips  []float32
}

// readings caches what a check reads, for each class of one agent's states,
// when the others are in given states.
type readings struct {
	all      []reading
	distinct index.Index
	rows     [][]int32 // by class: an index into all
	known    index.Index
	size     int
	flips    []float32
}

// maxReadings bounds the cache, in entries of its rows.
const maxReadings = 1 << 21

// tidy empties a full cache. Earlier rows are of no use afterwards.
func (r *readings) tidy() {
	if r.size > maxReadings {
		*r = readings{}
	}
}

// row returns the readings of n classes. key names the row; fill sets the
// states of the slots for one class, and is called only if the row is new.
func (r *readings) row(check *task.Check, key uint64, n int, fill func(class int) []int) []int32 {
	if at, fresh := r.known.Number(key); !fresh {
		return r.rows[at]
	}
	row := make([]int32, n)
	for class := range row {
		var letter logic.Letter
		letter, r.flips = check.Flips(fill(class), r.flips[:0])
		hash := index.Mix(0, uint64(letter))
		for _, cost := range r.flips {
			hash = index.Mix(hash, uint64(math.Float32bits(cost)))
		}
		var fresh bool
		if row[class], fresh = r.distinct.Number(hash); fresh {
			r.all = append(r.all, reading{letter, append([]float32(nil), r.flips...)})
		}
	}
	r.rows, r.size = append(r.rows, row), r.size+n+16
	return row
}

// repair finds the cheapest change to a reading that keeps an automaton from
// rejecting it, by branch and bound over the automaton's tests.
type repair struct {
	automaton *logic.Automaton
	*reading
	next   logic.State
	cost   float32
	visits int
}

// maxRepairVisits cuts the search short. The first descent always finds a repair.
const maxRepairVisits = 256

func (r *reading) repair(a *logic.Automaton, step int, q logic.State) (logic.State, float64) {
	search := repair{automaton: a, reading: r, cost: math.MaxFloat32}
	search.descend(a.Root(step, q), 0)
	return search.next, float64(search.cost)
}

func (r *repair) descend(b logic.Branch, spent float32) {
	if r.visits++; spent >= r.cost || r.visits > maxRepairVisits {
		return
	}
	if q, ok := b.Reached(); ok {
		if q != logic.Rejected {
			r.next, r.cost = q, spent
		}
		return
	}
	proposition, as, flipped := r.automaton.Fork(b)
	if r.letter>>proposition&1 == 1 {
		as, flipped = flipped, as
	}
	r.descend(as, spent)
	r.descend(flipped, spent+r.flips[proposition])
}
