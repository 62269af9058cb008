package occupancy

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"muster/planner/lp/internal/linear"
	"muster/planner/policy"
)

// block is one agent's part of a program, or the whole of the joint one.
type block struct {
	linear.Program
	agent int
	kinds []int32 // by row, for linear.Fold
	goals []goal

	// homes gives, by column, the row of the node or fork that it leaves; ^k if
	// it leaves the root of the k-th diagram, which has no row; or homeless. A
	// column comes before those that leave where it leads.
	homes    []int32
	roots    int
	deadEnds []int32 // the rows of nodes that no column leaves
	nodes    int

	links []link // by ascending peer

	agreements map[agreement]int32 // to rows, until the blocks are joined
	switches   *switches           // nil unless policies must be deterministic

	joint    *product // in the joint program
	policies func(linear.Solution) []*policy.Policy
}

// goal is the row that requires a check's probability:
// accepted − surplus = required.
type goal struct {
	check        int
	row, surplus int32
}

// agreement names a probability that two parts of a program must agree on.
// One adds it to the row and the other subtracts it.
type agreement struct {
	peer, step   int32
	topic, value int64
}

// link lists the rows shared with a peer, in the same order at both ends. The
// two halves of each add up to zero.
type link struct {
	peer int
	rows []int32
}

const homeless = math.MinInt32

func (b *block) column(home int32, reward float64, entries ...linear.Entry) int32 {
	b.homes = append(b.homes, home)
	return b.AddColumn(reward, entries...)
}

func newBlock(agent int) *block { return &block{agent: agent, agreements: map[agreement]int32{}} }

func (b *block) row(kind int, rhs float64) int32 {
	b.kinds = append(b.kinds, int32(kind))
	return b.AddRow(rhs)
}

// agree returns the row on which b agrees with a peer, which may be itself, on
// the probability of one value of a topic at a step.
func (b *block) agree(peer, topic, step int, value int64) int32 {
	key := agreement{int32(peer), int32(step), int64(topic), value}
	row, ok := b.agreements[key]
	if !ok {
		row = b.row(step, 0)
		b.agreements[key] = row
	}
	return row
}

// side returns 1 for one of two numbers and −1 for the other.
func side(own, other int) float64 { return float64(cmp.Compare(other, own)) }

// require adds the goal of a check, and returns its row.
func (b *block) require(f *Fleet, check int) int32 {
	row := b.row(-1, f.checks[check].Task.Probability)
	b.goals = append(b.goals, goal{check, row, b.column(homeless, 0, linear.Entry{Row: row, Value: -1})})
	return row
}

// join pairs up the agreements of the blocks. One that the peer does not have
// concerns something that cannot happen there, so it stays a row of its own
// block, where it forces a probability to zero.
func join(blocks []*block) {
	for _, b := range blocks {
		keys := slices.SortedFunc(maps.Keys(b.agreements), func(x, y agreement) int {
			return cmp.Or(cmp.Compare(x.peer, y.peer), cmp.Compare(x.topic, y.topic),
				cmp.Compare(x.step, y.step), cmp.Compare(x.value, y.value))
		})
		for _, key := range keys {
			peer, mirrored := int(key.peer), key
			mirrored.peer = int32(b.agent)
			if _, ok := blocks[peer].agreements[mirrored]; !ok || peer == b.agent {
				continue
			}
			if len(b.links) == 0 || b.links[len(b.links)-1].peer != peer {
				b.links = append(b.links, link{peer: peer})
			}
			last := &b.links[len(b.links)-1]
			last.rows = append(last.rows, b.agreements[key])
		}
	}
	for _, b := range blocks {
		b.agreements = nil
	}
}

// linkTo returns the rows that b shares with a peer.
func (b *block) linkTo(peer int) []int32 {
	k, _ := slices.BinarySearchFunc(b.links, peer, func(l link, peer int) int { return l.peer - peer })
	return b.links[k].rows
}
