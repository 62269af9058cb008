package bound

import (
	"slices"

	"muster/planner/logic"
	"muster/planner/task"
)

const rejected = logic.Rejected

// letters is what is known of a letter: it has every bit of sure and none
// outside possible.
type letters struct{ sure, possible logic.Letter }

// view is what a group knows of one check's letter in each of its joint states.
// Equal views are the same pointer.
type view struct {
	id        int
	automaton *logic.Automaton
	letters   []letters
	of        []int // by joint state; indexes letters
}

type viewContent struct {
	automaton *logic.Automaton
	table     string
}

// viewCache finds a view by the places of the members in the check's scope
// and, since places often do not matter, by its content.
type viewCache struct {
	byPlaces  map[string]*view
	byContent map[viewContent]*view
	states    []int // all unknown between uses
}

func newViewCache(agents int) viewCache {
	return viewCache{map[string]*view{}, map[viewContent]*view{}, slices.Repeat([]int{-1}, agents)}
}

func (p *problem) view(c *task.Check, members []int) *view {
	places := appendInts(nil, c.Shape)
	for _, i := range members {
		places = appendInts(places, p.mover(i).id, slices.Index(c.Scope, i))
	}
	if v := p.views.byPlaces[string(places)]; v != nil {
		return v
	}
	v := &view{id: len(p.views.byContent), automaton: c.Automaton}
	p.tabulate(v, c, members)
	table := appendInts(nil, len(v.of))
	table = appendInts(table, v.of...)
	for _, l := range v.letters {
		table = appendInts(table, int(l.sure), int(l.possible))
	}
	content := viewContent{c.Automaton, string(table)}
	if p.views.byContent[content] == nil {
		p.views.byContent[content] = v
	}
	p.views.byPlaces[string(places)] = p.views.byContent[content]
	return p.views.byContent[content]
}

// tabulate appends to v the letters for all states of the members, with the
// first changing slowest.
func (p *problem) tabulate(v *view, c *task.Check, members []int) {
	states := p.views.states
	if len(members) > 0 {
		for states[members[0]] = range p.mover(members[0]).States {
			p.tabulate(v, c, members[1:])
		}
		states[members[0]] = -1
		return
	}
	var l letters
	l.sure, l.possible = c.Letters(states)
	n := slices.Index(v.letters, l)
	if n < 0 {
		n, v.letters = len(v.letters), append(v.letters, l)
	}
	v.of = append(v.of, n)
}

// opening returns a check's state after step 0, when every agent's is known.
func (p *problem) opening(c *task.Check) logic.State {
	return c.Automaton.Next(0, c.Automaton.Start(), c.Letter(p.starts))
}

// successors returns the states worth choosing among those that can follow q:
// acceptance beats every other state, and every other beats rejection.
func successors(a *logic.Automaton, step int, q logic.State, l letters) []logic.State {
	var found []logic.State
	seen := map[logic.Branch]bool{}
	var follow func(b logic.Branch)
	follow = func(b logic.Branch) {
		if seen[b] {
			return
		}
		seen[b] = true
		if q, ok := b.Reached(); ok {
			found = append(found, q)
			return
		}
		proposition, no, yes := a.Fork(b)
		if l.sure>>proposition&1 == 0 {
			follow(no)
		}
		if l.possible>>proposition&1 == 1 {
			follow(yes)
		}
	}
	follow(a.Root(step, q))
	slices.Sort(found)
	switch {
	case slices.Contains(found, logic.Accepted):
		return []logic.State{logic.Accepted}
	case len(found) > 1 && found[0] == rejected:
		return found[1:]
	}
	return found
}
