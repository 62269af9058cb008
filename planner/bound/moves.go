package bound

import (
	"math"
	"slices"

	"muster/planner/mission"
)

// move is one row of a model. The relaxations let an agent pick the row as
// well as the action, wherever the row depends on neighbours out of sight.
type move struct {
	*mission.Row
	state  int
	choice *mission.Choice
	rank   int // among the choice's rows
}

// mover is a model with its rows in one list.
type mover struct {
	*mission.Model
	id          int
	moves       []move
	first       []int   // moves[first[s]:first[s+1]] start in state s
	least, most float64 // reward of one step
}

func newMover(model *mission.Model, id int) *mover {
	m := &mover{Model: model, id: id, least: math.Inf(1), most: math.Inf(-1)}
	for s := range model.States {
		m.first = append(m.first, len(m.moves))
		for c := range model.States[s].Choices {
			choice := &model.States[s].Choices[c]
			for r := range choice.Rows {
				row := &choice.Rows[r]
				m.moves = append(m.moves, move{row, s, choice, r})
				m.least, m.most = min(m.least, row.Reward), max(m.most, row.Reward)
			}
		}
	}
	m.first = append(m.first, len(m.moves))
	return m
}

// mayShow reports whether an agent of this model can ever add to its
// neighbours' count of a name.
func (m *mover) mayShow(name string) bool {
	return slices.ContainsFunc(m.moves, func(mv move) bool { return m.Shows(name, mv.state, mv.choice.Action) })
}

// mayApply reports whether the move's row can be the first that applies, when
// the count of each Counted[k] is from seen[k] to seen[k]+unseen[k]. It errs
// towards yes, and is exact when nothing is unseen.
func (mv *move) mayApply(seen, unseen []int) bool {
	for _, w := range mv.When {
		if w.N < seen[w.Of] || w.N > seen[w.Of]+unseen[w.Of] {
			return false
		}
	}
	mayFail := func(w mission.Count) bool {
		return !slices.Contains(mv.When, w) && (unseen[w.Of] > 0 || seen[w.Of] != w.N)
	}
	for _, earlier := range mv.choice.Rows[:mv.rank] {
		if !slices.ContainsFunc(earlier.When, mayFail) {
			return false
		}
	}
	return true
}

// surroundings says whom one member of a group counts.
type surroundings struct {
	inside []int // its neighbours in the group, as positions
	unseen []int // by Counted: the neighbours outside that may show it
}

func (p *problem) surroundings(agent int, members []int) surroundings {
	a := &p.mission.Agents[agent]
	if len(a.Model.Counted) == 0 {
		return surroundings{}
	}
	s := surroundings{unseen: make([]int, len(a.Model.Counted))}
	for _, other := range a.Neighbors {
		if at := slices.Index(members, other); at >= 0 {
			s.inside = append(s.inside, at)
			continue
		}
		for k, name := range a.Model.Counted {
			if p.mover(other).mayShow(name) {
				s.unseen[k]++
			}
		}
	}
	return s
}
