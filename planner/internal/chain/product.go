package chain

import (
	"math/bits"
	"slices"

	"muster/planner/internal/index"
	"muster/planner/logic"
	"muster/planner/task"
)

// MaxLoss is the most probability that pruning may drop from an answer that is
// called exact. Whatever is dropped counts as failure.
const MaxLoss = 1e-4

// Limits says how a distribution is kept small.
type Limits struct {
	// Above Easy entries the least likely are dropped, but none above Negligible.
	Easy       int
	Negligible float64
	// Above Most entries the least likely are dropped, whatever their size.
	Most int
}

// Product pushes forward the distribution over an automaton's state and the
// nodes of the agents in a check's scope. The distribution is sparse, and the
// agents advance one at a time, so a step costs the sum of their branching
// rather than its product.
//
// The zero value with Limits set is ready, and reuses its memory between calls,
// which must be for one mission.
type Product struct {
	Limits
	// Work counts the entries handled by the last call.
	Work int

	entries, spare []entry
	fields         []field     // by slot, and then the automaton's
	positions      index.Index // of entries, by key
	direct         []int32     // the same plus one, if keys are short; otherwise empty
	floor, lost    float64
	letters        map[int]*letterCache // by shape
	states         []int
	codes          [][]uint64
}

// entry is one point of the distribution: its coordinates, packed, and its mass.
type entry struct {
	key uint64
	p   float64
}

type field struct {
	shift uint
	mask  uint64
}

func (f field) get(key uint64) int { return int(key >> (f.shift & 63) & f.mask) }

func (f field) set(key uint64, value int) uint64 {
	return key&^(f.mask<<(f.shift&63)) | uint64(value)<<(f.shift&63)
}

// Accept returns the probability that the check's task holds when the agent in
// each slot follows the given chain, which [Chain.SeenBy] has made. It is never
// too high, and at most MaxLoss too low; ok is false if that cannot be had
// within the limits.
func (p *Product) Accept(check *task.Check, chains []Chain) (probability float64, ok bool) {
	p.Work, p.floor, p.lost = 0, 0, 0
	start := check.Automaton.Start()
	if !start.Open() {
		return float64(start), true
	}
	if !p.pack(check, chains) {
		return 0, false
	}
	p.entries = append(p.entries[:0], entry{p.fields[len(chains)].set(0, int(start)), 1})
	var accepted, rejected float64
	for step := 0; len(p.entries) > 0; step++ {
		held, broken := p.read(check, chains, step)
		accepted, rejected = accepted+held, rejected+broken
		for slot := 0; slot < len(chains) && len(p.entries) > 0; slot++ {
			p.advance(p.fields[slot], chains[slot][step], len(chains[slot][step+1]))
			if p.prune(); p.lost > MaxLoss {
				return 0, false
			}
		}
	}
	// Dividing by the total, which is 1 but for rounding, makes a sure task exactly 1.
	return accepted / (accepted + rejected + p.lost), true
}

// directBits is the longest key that indexes an array rather than a hash table.
const directBits = 21

// pack lays the coordinates out in a key, and reports whether they fit.
func (p *Product) pack(check *task.Check, chains []Chain) bool {
	p.fields = p.fields[:0]
	var used uint
	add := func(size func(step int) int) {
		most := 1
		for step := range chains[0] {
			most = max(most, size(step))
		}
		width := uint(bits.Len(uint(most - 1)))
		p.fields, used = append(p.fields, field{used, 1<<width - 1}), used+width
	}
	for _, c := range chains {
		add(func(step int) int { return len(c[step]) })
	}
	add(check.Automaton.States)
	if p.direct = p.direct[:0]; used <= directBits {
		p.direct = slices.Grow(p.direct, 1<<used)[:1<<used]
	}
	return used <= 64
}

// read moves the automaton on in every entry, and takes out the mass it decides.
func (p *Product) read(check *task.Check, chains []Chain, step int) (accepted, rejected float64) {
	cache, automaton := p.lettersAt(check, chains, step), p.fields[len(chains)]
	p.begin()
	for _, e := range p.spare {
		letter := p.letter(cache, check, chains, step, e.key)
		switch q := check.Automaton.Next(step, logic.State(automaton.get(e.key)), letter); q {
		case logic.Accepted:
			accepted += e.p
		case logic.Rejected:
			rejected += e.p
		default:
			p.merge(automaton.set(e.key, int(q)), e.p)
		}
	}
	p.end()
	return accepted, rejected
}

// advance moves one agent from the nodes of a layer to the next layer's.
func (p *Product) advance(f field, layer []Node, following int) {
	arcs := 0
	for _, node := range layer {
		arcs += len(node.Arcs)
	}
	if arcs == 1 {
		return
	}
	// If every node has a single arc into it, no two entries can meet.
	meet := arcs > following
	p.begin()
	for _, e := range p.spare {
		for _, arc := range layer[f.get(e.key)].Arcs {
			if key := f.set(e.key, arc.To); meet {
				p.merge(key, e.p*arc.P)
			} else {
				p.entries = append(p.entries, entry{key, e.p * arc.P})
			}
		}
	}
	if meet {
		p.end()
	}
}

// begin moves the entries to spare, to be read from while new ones are written.
func (p *Product) begin() {
	p.entries, p.spare = p.spare[:0], p.entries
	if p.Work += len(p.spare); len(p.direct) == 0 {
		p.positions.Reset(2 * len(p.spare))
	}
}

// end leaves direct all zeros again.
func (p *Product) end() {
	for k := 0; k < len(p.entries) && len(p.direct) > 0; k++ {
		p.direct[p.entries[k].key] = 0
	}
}

func (p *Product) merge(key uint64, mass float64) {
	if key < uint64(len(p.direct)) {
		if at := p.direct[key]; at > 0 {
			p.entries[at-1].p += mass
		} else {
			p.entries = append(p.entries, entry{key, mass})
			p.direct[key] = int32(len(p.entries))
		}
	} else if at, fresh := p.positions.Number(key); fresh {
		p.entries = append(p.entries, entry{key, mass})
	} else {
		p.entries[at].p += mass
	}
}

// firstFloor is so small that dropping what is below it changes no digit of a sum near 1.
const firstFloor = 1e-21

func (p *Product) prune() {
	for len(p.entries) > p.Easy {
		p.entries = slices.DeleteFunc(p.entries, func(e entry) bool {
			if e.p < p.floor {
				p.lost += e.p
			}
			return e.p < p.floor
		})
		raised := max(firstFloor, 4*p.floor)
		if len(p.entries) <= p.Easy || len(p.entries) <= p.Most && raised > p.Negligible {
			return
		}
		p.floor = raised
	}
}
