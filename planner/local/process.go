package local

import (
	"cmp"
	"math"
	"slices"

	"muster/planner/internal/index"
)

// process is the decision problem that one agent faces while the others keep
// their policies. Its memory is one belief per tracker, and a cell, numbered
// memory*states+state, is a memory together with the agent's own state.
type process struct {
	kind     uint64
	states   int
	trackers []tracker
	layers   []layer
	size     int // cells and turns in all layers
}

type layer struct {
	moves  [][]move
	lures  []float64 // by state: extra reward that steers the search, or nil
	cells  []spot    // those that can be reached
	edgeOf []int32   // by cell

	// The best move depends only on the state and the memory that follows. Such
	// a pair is a turn, and is numbered like a cell of the next layer.
	turns  []spot
	chosen []int32 // by turn: the move that the last solve took

	// An edge is what happens to the memory in a cell.
	next  []int32   // by edge: the first cell of the following memory
	costs []float64 // [edge*len(trackers)+tracker]
}

// spot is a cell or a turn, with its state.
type spot struct{ number, state int32 }

// after returns the cell that follows one if the agent's next state is 0.
func (l *layer) after(cell int32) int32 { return l.next[l.edgeOf[cell]] }

// maxCells bounds a process, by allowing fewer memories on large maps.
const maxCells = 1 << 22

// merits is the best that any path to a cell earns: under the request's prices,
// and if risks hardly mattered. They rank memories when there are too many.
type merits [2]float64

// bold scales prices for the second merit.
const bold = 1.0 / 256

var unreached = merits{math.Inf(-1), math.Inf(-1)}

// processBuilder holds the memory that building processes reuses.
type processBuilder struct {
	*process
	prices  []float64
	lenient bool

	memories, following []int32 // [memory*len(trackers)+tracker]
	count               int     // of following
	merit, turnMerit    []merits
	best                []merits // by following memory
	paid                []float64
	kindOf, edgeAt      []int32
	tuples, kinds       index.Index
}

// build fills in the layers of a process whose trackers, moves and lures are set.
func (b *processBuilder) build(p *process, start int, prices []float64, lenient bool, most int) (work int) {
	b.process, b.prices, b.lenient, p.size = p, prices, lenient, 0
	most = max(4, min(most, maxCells/(p.states*len(p.layers))))
	b.memories = b.memories[:0]
	for k := range p.trackers {
		b.memories = append(b.memories, p.trackers[k].start)
	}
	b.merit = fill(b.merit, p.states, unreached)
	b.merit[start] = merits{}
	for step := range p.layers {
		l := &p.layers[step]
		b.connect(l, step)
		if step+1 < len(p.layers) {
			work += b.narrow(l, step+1, most)
		} else {
			clear(l.next)
		}
		b.spread(l)
		p.size += len(l.cells) + 4*len(l.turns)
		work += 200 + 10*len(l.cells) + 30*len(l.turns) + 15*len(l.costs) + 5*p.states*len(p.trackers)
	}
	return work
}

// connect finds the reachable cells of a layer, and the edge of each.
func (b *processBuilder) connect(l *layer, step int) {
	b.kindOf = fill(b.kindOf, b.states, -1)
	b.kinds.Reset(b.states)
	b.tuples.Reset(64)
	l.cells, l.next, l.costs = l.cells[:0], l.next[:0], l.costs[:0]
	l.edgeOf = resize(l.edgeOf, len(b.merit))
	b.following, b.best, b.paid = b.following[:0], b.best[:0], b.paid[:0]
	for memory := range len(b.merit) / b.states {
		b.edgeAt = fill(b.edgeAt, b.states, -1)
		for state, merit := range b.merit[memory*b.states:][:b.states] {
			if merit[0] == unreached[0] {
				continue
			}
			kind := b.kindAt(step, state)
			if b.edgeAt[kind] < 0 {
				b.edgeAt[kind] = int32(len(l.next))
				b.addEdge(l, step, memory, state)
			}
			cell, edge := int32(memory*b.states+state), b.edgeAt[kind]
			l.cells, l.edgeOf[cell] = append(l.cells, spot{cell, int32(state)}), edge
			merit = merits{merit[0] - b.paid[edge], merit[1] - bold*b.paid[edge]}
			b.merit[cell] = merit
			b.best[l.next[edge]].raise(merit, l.moves[state][0].reward+l.lure(state))
		}
	}
	b.count = len(b.best)
}

func (m *merits) raise(to merits, gain float64) {
	m[0], m[1] = max(m[0], to[0]+gain), max(m[1], to[1]+gain)
}

func (l *layer) lure(state int) float64 {
	if l.lures == nil {
		return 0
	}
	return l.lures[state]
}

// kindAt numbers states so that two of a kind move every tracker alike.
func (b *processBuilder) kindAt(step, state int) int32 {
	if b.kindOf[state] < 0 {
		var hash uint64
		for k := range b.trackers {
			t := &b.trackers[k]
			hash = index.Mix(hash, uint64(t.steps[step].groupOf[t.classOf[state]]))
		}
		b.kindOf[state], _ = b.kinds.Number(hash)
	}
	return b.kindOf[state]
}

// addEdge runs the trackers from a memory on a state. Until spread, the edge's
// next is a position in following.
func (b *processBuilder) addEdge(l *layer, step, memory, state int) {
	width, mark := len(b.trackers), len(b.following)
	var hash uint64
	paid := 0.0
	for k, belief := range b.memories[memory*width:][:width] {
		t := &b.trackers[k]
		s := &t.steps[step]
		at := int(belief)*s.groups + int(s.groupOf[t.classOf[state]])
		b.following, l.costs = append(b.following, s.next[at]), append(l.costs, s.cost[at])
		hash, paid = index.Mix(hash, uint64(s.next[at])), paid+b.prices[k]*s.cost[at]
	}
	next, fresh := b.tuples.Number(hash)
	if fresh {
		b.best = append(b.best, unreached)
	} else {
		b.following = b.following[:mark]
	}
	l.next, b.paid = append(l.next, next), append(b.paid, paid)
}

// forgetting is the number of repairs charged for a belief that is swapped for
// another. It is high, so that the swap is never a way out of an obligation.
const forgetting = 4

// narrow keeps the most promising of the following memories. An edge to any
// other goes to the nearest one kept, and pays as if the checks on which the
// two differ were lost.
func (b *processBuilder) narrow(l *layer, step, most int) (work int) {
	width := len(b.trackers)
	for k := range b.trackers {
		most = max(most, len(b.trackers[k].steps[step].open))
	}
	if b.count <= most {
		b.memories, b.following = b.following, b.memories
		return 0
	}
	place := b.promising(most)
	tuple := func(of []int32, n int32) []int32 { return of[int(n)*width:][:width] }
	b.memories = resize(b.memories, most*width)
	for n, at := range place {
		if at >= 0 {
			copy(tuple(b.memories, at), tuple(b.following, int32(n)))
		}
	}
	loss := func(k int, belief int32) float64 {
		if open := b.trackers[k].steps[step].open[belief]; !b.lenient {
			return open
		} else if open > 0 {
			return forgetting
		}
		return 0
	}
	for n, at := range place {
		for m, least := int32(0), math.Inf(1); at < 0 && int(m) < most; m++ {
			differ := 0.0
			for k, belief := range tuple(b.following, int32(n)) {
				if belief != tuple(b.memories, m)[k] {
					differ += 1 + loss(k, belief)
				}
			}
			if differ < least {
				place[n], least = m, differ
			}
		}
	}
	for edge, n := range l.next {
		for k, belief := range tuple(b.following, n) {
			if belief != tuple(b.memories, place[n])[k] {
				l.costs[edge*width+k] += loss(k, belief)
			}
		}
		l.next[edge] = place[n]
	}
	work, b.count = 2*(b.count-most)*most*width, most
	return work
}

// promising returns the new number of each following memory, or -1 for those
// dropped. It takes the best by each of the two merits in turn.
func (b *processBuilder) promising(most int) []int32 {
	var ranked [2][]int
	for m := range ranked {
		ranked[m] = upTo(b.count)
		slices.SortStableFunc(ranked[m], func(x, y int) int { return cmp.Compare(b.best[y][m], b.best[x][m]) })
	}
	place := fill(nil, b.count, int32(-1))
	for turn, kept := 0, 0; kept < most; turn++ {
		if n := ranked[turn%2][turn/2]; place[n] < 0 {
			place[n], kept = int32(kept), kept+1
		}
	}
	return place
}

// spread carries merits, and with them reachability, to the next layer's cells.
func (b *processBuilder) spread(l *layer) {
	for edge := range l.next {
		l.next[edge] *= int32(b.states)
	}
	size := b.count * b.states
	b.turnMerit, l.turns, l.chosen = fill(b.turnMerit, size, unreached), l.turns[:0], resize(l.chosen, size)
	for _, cell := range l.cells {
		turn := l.after(cell.number) + cell.state
		if b.turnMerit[turn][0] == unreached[0] {
			l.turns = append(l.turns, spot{turn, cell.state})
		}
		b.turnMerit[turn].raise(b.merit[cell.number], 0)
	}
	b.merit = fill(b.merit, size, unreached)
	for _, turn := range l.turns {
		merit, next, lure := b.turnMerit[turn.number], b.merit[turn.number-turn.state:], l.lure(int(turn.state))
		for k := range l.moves[turn.state] {
			m := &l.moves[turn.state][k]
			for _, to := range m.to {
				next[to.State].raise(merit, m.reward+lure)
			}
		}
	}
}

func fill[T any](s []T, n int, value T) []T {
	s = resize(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
