package coupled

import (
	"fmt"
	"slices"
)

// lens reads the states of a few agents as one number, the sight, with the
// first agent's as its lowest digit.
type lens struct {
	agents []int
	*optics
}

// optics maps sights to features. Sights that differ only in which of some
// agents of one colour is in which state have the same feature.
type optics struct {
	sizes, strides []int
	feature        []int32 // by sight
	sights         [][]int // by feature
}

// own returns the first agent's state in a feature.
func (o *optics) own(feature int) int { return o.sights[feature][0] % o.sizes[0] }

// see returns the states that make a sight.
func (o *optics) see(sight int) []int {
	states := make([]int, len(o.sizes))
	for k, size := range o.sizes {
		states[k], sight = sight%size, sight/size
	}
	return states
}

// seat is an agent as a lens sees it. Agents of one colour are interchangeable.
type seat struct{ agent, states, colour int }

// measure returns how many sights and features some seats make. Seats of one
// colour are adjacent, and the first is unlike any other.
func measure(seats []seat) (sights, features float64) {
	sights, features = 1, 1
	alike := 0.0
	for k, s := range seats {
		if alike++; k < 2 || s.colour != seats[k-1].colour {
			alike = 1
		}
		sights *= float64(s.states)
		features *= (float64(s.states) + alike - 1) / alike // counts multisets
	}
	return sights, features
}

// admit splits candidates into those that fit in one lens with the first seat,
// which it puts before them, and the rest.
func admit(first seat, candidates []seat, maxSights, maxFeatures int) (seats, rest []seat) {
	seats = []seat{first}
	for _, s := range candidates {
		if sights, features := measure(append(seats, s)); sights <= float64(maxSights) && features <= float64(maxFeatures) {
			seats = append(seats, s)
		} else {
			rest = append(rest, s)
		}
	}
	return seats, rest
}

// lensMaker shares optics between lenses.
type lensMaker map[string]*optics

func (m lensMaker) make(seats []seat) lens {
	var l lens
	var sizes, runs []int // runs[k] is where the seats alike to seat k begin
	for k, s := range seats {
		run := k
		if k >= 2 && s.colour == seats[k-1].colour {
			run = runs[k-1]
		}
		l.agents, sizes, runs = append(l.agents, s.agent), append(sizes, s.states), append(runs, run)
	}
	key := fmt.Sprint(sizes, runs)
	if m[key] == nil {
		m[key] = newOptics(sizes, runs)
	}
	l.optics = m[key]
	return l
}

func newOptics(sizes, runs []int) *optics {
	o, sights := &optics{sizes: sizes}, 1
	for _, size := range sizes {
		o.strides, sights = append(o.strides, sights), sights*size
	}
	features := map[int]int32{}
	for sight := range sights {
		states, sorted := o.see(sight), 0
		for k, run := range runs {
			slices.Sort(states[run : k+1])
		}
		for k, state := range states {
			sorted += state * o.strides[k]
		}
		feature, ok := features[sorted]
		if !ok {
			feature, o.sights = int32(len(o.sights)), append(o.sights, nil)
			features[sorted] = feature
		}
		o.feature, o.sights[feature] = append(o.feature, feature), append(o.sights[feature], sight)
	}
	return o
}

// look writes the sight of each run of a block, given the agents' states in them.
func (l *lens) look(sights *[lanes]int32, states [][lanes]uint16) {
	*sights = [lanes]int32{}
	for k, agent := range l.agents {
		stride := int32(l.strides[k])
		for lane, state := range &states[agent] {
			sights[lane] += stride * int32(state)
		}
	}
}
