package bound

import (
	"slices"

	"muster/planner/logic"
)

// joint is the model of a group under one controller, in product with the
// automata of its checks. Groups of one shape share it.
//
// A joint state, and a joint move, is a number with one digit per member, the
// first being the most significant. A progress is a tuple of automaton states,
// numbered afresh at each step.
type joint struct {
	movers  []*mover
	around  []surroundings
	views   []*view
	horizon int
	cases   []*startCase

	states  int
	options [][]option // by joint state
	sight   []int      // by joint state: the number of its tuple of letters
	layers  []layer    // by step, from 1 to one past the horizon
	work    float64    // of one backward pass
}

// option is a joint move that the controller may choose.
type option struct {
	others, last int32 // the moves of all members but the last, and of the last
	reward       float64
}

// layer holds the progresses that can be reached before a step is read.
type layer struct {
	tuples  [][]logic.State
	numbers map[string]int32
	next    [][][]int32 // [sight][progress] lists those that the controller may go on in
}

func (l *layer) number(tuple []logic.State) int32 {
	var room [32]byte
	key := room[:0]
	for _, q := range tuple {
		key = appendInts(key, int(q))
	}
	n, ok := l.numbers[string(key)]
	if !ok {
		if l.numbers == nil {
			l.numbers = map[string]int32{}
		}
		n = int32(len(l.tuples))
		l.numbers[string(key)], l.tuples = n, append(l.tuples, slices.Clone(tuple))
	}
	return n
}

// optionWork is the fixed cost of looking at an option, in updates of one value.
const optionWork = 4

// build fills in everything that follows from the shape and the start cases.
// It gives up, returning false, if stop says so.
func (j *joint) build(stop func() bool) bool {
	j.states = 1
	for _, m := range j.movers {
		j.states *= len(m.States)
	}
	options := 0
	for s := range j.states {
		j.options = append(j.options, j.enumerate(s, func(_ int, mv *move) bool { return !mv.choice.Barred }))
		options += len(j.options[s])
	}
	examples := j.classify()
	j.layers = make([]layer, j.horizon+2)
	for _, c := range j.cases {
		c.progress = j.layers[1].number(c.opening)
	}
	for step := 1; step <= j.horizon; step++ {
		for _, s := range examples {
			if stop() {
				return false
			}
			j.layers[step].next = append(j.layers[step].next, j.advance(step, s))
		}
		j.work += float64(options * (len(j.layers[step+1].tuples) + optionWork))
	}
	return true
}

// enumerate lists the options in a joint state, made of the members' moves that
// pass a test.
func (j *joint) enumerate(state int, allowed func(member int, mv *move) bool) []option {
	own := make([]int, len(j.movers))
	for k, m := range slices.Backward(j.movers) {
		own[k], state = state%len(m.States), state/len(m.States)
	}
	var options []option
	picked := make([]*move, len(j.movers))
	var pick func(k, others int, reward float64)
	pick = func(k, others int, reward float64) {
		m := j.movers[k]
		for n := m.first[own[k]]; n < m.first[own[k]+1]; n++ {
			switch picked[k] = &m.moves[n]; {
			case !allowed(k, picked[k]):
			case k+1 < len(picked):
				pick(k+1, others*len(m.moves)+n, reward+picked[k].Reward)
			case j.consistent(picked):
				options = append(options, option{int32(others), int32(n), reward + picked[k].Reward})
			}
		}
	}
	pick(0, 0, 0)
	return options
}

// consistent reports whether each member's row can apply, given the others' moves.
func (j *joint) consistent(picked []*move) bool {
	for k, m := range j.movers {
		var room [8]int
		seen := room[:0]
		for _, name := range m.Counted {
			n := 0
			for _, other := range j.around[k].inside {
				if j.movers[other].Shows(name, picked[other].state, picked[other].choice.Action) {
					n++
				}
			}
			seen = append(seen, n)
		}
		if !picked[k].mayApply(seen, j.around[k].unseen) {
			return false
		}
	}
	return true
}

// classify fills in sight, and returns a joint state for each of its values.
func (j *joint) classify() (examples []int) {
	numbers := map[string]int{}
	var key []byte
	for s := range j.states {
		key = key[:0]
		for _, v := range j.views {
			key = appendInts(key, v.of[s])
		}
		n, ok := numbers[string(key)]
		if !ok {
			n, examples = len(examples), append(examples, s)
			numbers[string(key)] = n
		}
		j.sight = append(j.sight, n)
	}
	return examples
}

// advance returns, for each progress at a step, those that can follow it in a
// joint state.
func (j *joint) advance(step, state int) [][]int32 {
	from, to := &j.layers[step], &j.layers[step+1]
	follows := make([][][]logic.State, len(j.views)) // [check][automaton state]
	for k, v := range j.views {
		follows[k] = make([][]logic.State, v.automaton.States(step))
	}
	next := make([][]int32, len(from.tuples))
	tuple := make([]logic.State, len(j.views))
	var pick func(progress, k int)
	pick = func(progress, k int) {
		if k == len(tuple) {
			next[progress] = append(next[progress], to.number(tuple))
			return
		}
		q, v := from.tuples[progress][k], j.views[k]
		if follows[k][q] == nil {
			follows[k][q] = successors(v.automaton, step, q, v.letters[v.of[state]])
		}
		for _, tuple[k] = range follows[k][q] {
			pick(progress, k+1)
		}
	}
	for progress := range next {
		pick(progress, 0)
	}
	return next
}

// outcomes calls visit with each joint state that an option can lead to.
func (j *joint) outcomes(o option, visit func(state int, p float64)) {
	last := len(j.movers) - 1
	j.spread(last, int(o.others)*len(j.movers[last].moves)+int(o.last), 0, 1, 1, visit)
}

func (j *joint) spread(k, moves, state, place int, p float64, visit func(state int, p float64)) {
	if k < 0 {
		visit(state, p)
		return
	}
	m := j.movers[k]
	for _, to := range m.moves[moves%len(m.moves)].To {
		j.spread(k-1, moves/len(m.moves), state+to.State*place, place*len(m.States), p*to.P, visit)
	}
}
