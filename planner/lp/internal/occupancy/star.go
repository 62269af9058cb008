package occupancy

import (
	"context"
	"fmt"
	"slices"

	"muster/planner/logic"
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
		if cells += n; cells > mostCells { // suppose that the other agents are like these
			all := cells * float64(len(stars)) / float64(i+1) * float64(f.mission.Horizon+1)
			return newDesign(f, []Size{{all, all * float64(len(stars[i].members))}}, nil)
		}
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
	var room [16]int
	states := room[:0]
	for k, member := range s.members {
		states = append(states, f.agents[member].acts[acts[k]].state)
	}
	for _, k := range f.owned[agent] {
		v.letters = append(v.letters, f.alphabet(k).plain(letterAmong(f.checks[k], s.members, states)))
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
