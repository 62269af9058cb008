package occupancy

import (
	"context"
	"fmt"
	"slices"

	"muster/planner/logic"
	"muster/planner/lp/internal/linear"
)

// Stars designs the program for neighbouring policies, reduced for
// neighbourhoods whose product is too large. Each agent's flow follows its own
// state and its tasks' automata only. At each step it draws a view of the agents
// around it from a table of their classes, and two agents agree on how often
// each pair of their classes occurs together.
//
// A neighbour's dynamics are thus followed in its own block alone. Whatever real
// policies do is a solution, so the optimum is still an upper bound.
func Stars(f *Fleet) *Design {
	stars, sizes := make([]*star, len(f.agents)), make([]Size, len(f.agents))
	cells := 0.0
	for i := range stars {
		stars[i] = newStar(f, i)
		n := 1.0
		for _, examples := range stars[i].examples {
			n *= float64(len(examples))
		}
		cells += n
		sizes[i] = Size{n, n * float64(len(stars[i].members))}.times(float64(f.mission.Horizon + 1))
	}
	if cells > mostCells {
		return newDesign(f, sizes, nil)
	}
	for _, s := range stars {
		s.tabulate()
	}
	for _, s := range stars {
		s.meet(stars)
	}
	for i, s := range stars {
		s.draw()
		sizes[i] = s.size()
	}
	d := newDesign(f, sizes, func(ctx context.Context, b *block) error { return stars[b.agent].build(ctx, b) })
	d.Reduced = true
	return d
}

// star is one agent with those that its dynamics and tasks depend on.
type star struct {
	*flow
	fleet   *Fleet
	members []int // the agent first

	classOf  [][]int // by member and act of it
	examples [][]int // by member and class, an act; until the table is made
	table    table
	views    []view

	seenAs   [][]int   // by member, its classes of the agent's acts; nil if it has none
	watchers []watcher // agents that see this one without being seen
	faceOf   []int     // by act
	faces    []face

	labels []starLabel // by label of the flow's arcs
}

// view is all that an agent's flow needs to know about those around it.
type view struct {
	letters []logic.Letter
	counts  []int
	visible int // equal for views that differ only in the neighbours' actions
}

type watcher struct {
	agent   int
	classOf []int
}

// face is the acts of an agent that neither its table nor its members' tables
// tell apart.
type face struct {
	act     int // one of them
	diagram *diagram
}

type starLabel struct{ act, view int }

func newStar(f *Fleet, agent int) *star {
	s := &star{fleet: f, members: f.around(agent, f.counted(agent))}
	for _, member := range s.members {
		var classOf, examples []int
		numbers, counted := numbering[string]{}, slices.Contains(f.counted(agent), member)
		for k, a := range f.agents[member].acts {
			counts := make([]int, len(f.agents[agent].model.Counted))
			if counted {
				f.count(counts, agent, member, a.state, a.choice.Action)
			}
			class, fresh := numbers.of(s.classKey(member, a.state, counts))
			if classOf = append(classOf, class); fresh {
				examples = append(examples, k)
			}
		}
		s.classOf, s.examples = append(s.classOf, classOf), append(s.examples, examples)
	}
	s.seenAs = make([][]int, len(s.members))
	return s
}

func (s *star) agent() int { return s.members[0] }

func (s *star) classKey(member, state int, counts []int) string {
	for _, k := range s.fleet.owned[s.agent()] {
		if slot := slices.Index(s.fleet.checks[k].Scope, member); slot >= 0 {
			classOf, _ := s.fleet.checks[k].Classes(slot)
			counts = append(counts, classOf[state])
		}
	}
	return string(appendCells(nil, counts))
}

// look returns the view when the members perform the given acts, as letters, as
// counts and as the counts of labels alone. It overwrites v and visible.
func (s *star) look(acts []int, v *view, visible []int) {
	f, agent := s.fleet, s.agent()
	v.letters = v.letters[:0]
	for _, k := range f.owned[agent] {
		var room [16]int
		slots := room[:0]
		for _, seen := range f.checks[k].Scope {
			slots = append(slots, f.agents[seen].acts[acts[slices.Index(s.members, seen)]].state)
		}
		v.letters = append(v.letters, f.alphabet(k).plain(f.checks[k].SlotLetter(slots)))
	}
	clear(v.counts)
	clear(visible)
	for _, neighbor := range f.counted(agent) {
		a := f.agents[neighbor].acts[acts[slices.Index(s.members, neighbor)]]
		f.count(v.counts, agent, neighbor, a.state, a.choice.Action)
		f.count(visible, agent, neighbor, a.state, -1)
	}
}

func (s *star) tabulate() {
	counted := len(s.fleet.agents[s.agent()].model.Counted)
	v, visible, acts := view{counts: make([]int, counted)}, make([]int, counted), make([]int, len(s.members))
	numbers, visibleNumbers := numbering[string]{}, numbering[string]{}
	var key []byte
	s.table = tabulate(lengths(s.examples), func(classes []int) int {
		for k, class := range classes {
			acts[k] = s.examples[k][class]
		}
		s.look(acts, &v, visible)
		key = appendCells(appendCells(key[:0], v.letters), v.counts)
		if number, ok := numbers[string(key)]; ok {
			return number
		}
		v.visible, _ = visibleNumbers.of(fmt.Sprint(v.letters, visible))
		s.views = append(s.views, view{slices.Clone(v.letters), slices.Clone(v.counts), v.visible})
		number, _ := numbers.of(string(key))
		return number
	})
	for k := range s.members {
		s.classOf[k] = s.table.merge(k, s.classOf[k])
	}
	s.examples = nil
}

// meet tells each member how this agent classes its acts.
func (s *star) meet(stars []*star) {
	for k, member := range s.members {
		other := stars[member]
		switch place := slices.Index(other.members, s.agent()); {
		case place > 0:
			other.seenAs[place] = s.classOf[k]
		case place < 0:
			other.watchers = append(other.watchers, watcher{s.agent(), s.classOf[k]})
		}
	}
}

// draw finds the agent's faces, and the diagram of its members for each.
func (s *star) draw() {
	numbers, diagrams := numbering[string]{}, map[int]*diagram{}
	for act, class := range s.classOf[0] {
		key := []int{class}
		for _, classOf := range s.seenAs {
			if classOf != nil {
				key = append(key, classOf[act])
			}
		}
		number, fresh := numbers.of(string(appendCells(nil, key)))
		if s.faceOf = append(s.faceOf, number); fresh {
			if diagrams[class] == nil {
				diagrams[class] = s.table.given(class).diagram()
			}
			s.faces = append(s.faces, face{act, diagrams[class]})
		}
	}
}

func (s *star) size() (total Size) {
	d, memories := s.fleet.agents[s.agent()], newMemories(s.fleet, s.fleet.owned[s.agent()])
	var tables Size
	views := make([]int, len(s.faces))
	for k, face := range s.faces {
		var size Size
		size, views[k] = face.diagram.size()
		tables = tables.plus(size)
	}
	for step, allowed := range d.allowed {
		var layer Size
		for _, a := range allowed {
			layer = layer.plus(Size{1, float64(2 + len(d.acts[a].choice.Rows[0].To))}.times(float64(views[s.faceOf[a]])))
		}
		total = total.plus(tables).plus(layer.times(memories.bound(step)))
	}
	return total
}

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
	b.flow, b.policies = s.flow, s.policies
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
