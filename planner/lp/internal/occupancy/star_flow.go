package occupancy

import (
	"context"

	"muster/planner/lp/internal/linear"
)

func (s *star) build(ctx context.Context, b *block) error {
	f, agent := s.fleet, s.agent()
	if len(s.members) == 1 {
		alone := newProduct(f, s.members, 1)
		alone.share = func(entries []linear.Entry, step int, moves []move) []linear.Entry {
			return s.show(b, entries, step, moves[0].act)
		}
		return alone.build(ctx, b, f.owned[agent])
	}
	s.flow = newFlow(f, b, f.owned[agent])
	b.policies = s.policies
	var outlets [][]outlet
	labels, d := numbering[starLabel]{}, f.agents[agent]
	return s.walk(func(step int) error {
		outlets = s.addTables(step)
		return ctx.Err()
	}, func(from int, n node) {
		for _, act := range d.actsIn(int(n.step), d.states[n.step][n.position]) {
			for _, o := range outlets[s.faceOf[act]] {
				label, fresh := labels.of(starLabel{act, o.view})
				if fresh {
					s.labels = append(s.labels, starLabel{act, o.view})
				}
				s.column(from, label, o.row)
			}
		}
	})
}

// addTables adds one step's tables, and returns their outlets by face.
func (s *star) addTables(step int) [][]outlet {
	others := s.members[1:]
	possible := make([][]bool, len(others))
	for k, member := range others {
		possible[k] = classesAmong(s.fleet.agents[member].allowed[step], s.classOf[k+1])
	}
	outlets, root := make([][]outlet, len(s.faces)), s.block.newRoot()
	for number, ok := range classesAmong(s.fleet.agents[s.agent()].allowed[step], s.faceOf) {
		if face := s.faces[number]; ok {
			outlets[number] = face.diagram.add(s.block, root, step, possible, func(entries []linear.Entry, k, class int) []linear.Entry {
				own := 0
				if classOf := s.seenAs[k+1]; classOf != nil {
					own = classOf[face.act]
				}
				return s.block.inPair(entries, others[k], step, own, class)
			})
		}
	}
	return outlets
}

// inPair appends the entry by which b agrees with a peer on a pair of classes:
// its own agent's as the peer sees it, and the peer's as it sees it.
func (b *block) inPair(entries []linear.Entry, peer, step, own, other int) []linear.Entry {
	if own == 0 && other == 0 { // implied by the other pairs
		return entries
	}
	if peer < b.agent {
		own, other = other, own
	}
	return append(entries, linear.Entry{Row: b.agree(peer, own, step, int64(other)), Value: side(b.agent, peer)})
}

// show appends the entries that tell the watchers of an act.
func (s *star) show(b *block, entries []linear.Entry, step, act int) []linear.Entry {
	for _, w := range s.watchers {
		entries = b.inPair(entries, w.agent, step, w.classOf[act], 0)
	}
	return entries
}

// column adds the arc with a label, if its act is available in its view.
func (s *star) column(from, label int, outlet int32) {
	n, d, l := s.nodes[from], s.fleet.agents[s.agent()], s.labels[label]
	step, row := int(n.step), d.acts[l.act].choice.Row(s.views[l.view].counts)
	if row == nil {
		return
	}
	var room [16]linear.Entry
	entries := append(room[:0], linear.Entry{Row: outlet, Value: 1})
	next := s.memories.next(step, int(n.memory), s.views[l.view].letters)
	if step == s.last {
		entries = s.finish(entries, next)
	} else {
		for _, to := range row.To {
			entries = s.arrive(entries, step, next, int(d.place[step+1][to.State]), len(d.states[step+1]), to.P)
		}
	}
	entries = s.block.switched(s.show(s.block, entries, step, l.act), step, 0, l.act)
	s.add(from, label, row.Reward, entries)
}
