package prism

import (
	"cmp"
	"maps"
	"slices"

	"muster/planner/logic"
	"muster/planner/task"
)

// reader turns formulas about one step into expressions over the members' states.
type reader struct {
	*chain
	run     task.Run // of one step, in which states are tried out
	tooLong bool
}

func (c *chain) writePropositions() error {
	r := reader{chain: c, run: task.Run{Mission: c.Mission, States: [][]int{make([]int, len(c.Agents))}}}
	for k, p := range c.check.Propositions() {
		var e string
		if p.Formula != nil {
			c.comment("At %s: %s", c.Agents[p.Agent].Name, p.Formula)
			e = r.holds(p.Formula, p.Agent)
		} else {
			c.comment("The hops %v lead from %s to %s.", p.Hops, c.Agents[p.Agent].Name, c.Agents[p.Target].Name)
			e = cmp.Or(r.reach(p.Hops, p.Agent)[p.Target], no)
		}
		if r.tooLong {
			return errLongExpression
		}
		c.line("formula p%d = %s;\n", k, e)
	}
	return nil
}

func (r *reader) holds(f *logic.Formula, agent int) string {
	if r.tooLong {
		return no
	}
	switch f.Op {
	case logic.OpNot:
		return not(r.holds(f.Left, agent))
	case logic.OpAnd:
		return and(r.holds(f.Left, agent), r.holds(f.Right, agent))
	case logic.OpOr:
		return or(r.holds(f.Left, agent), r.holds(f.Right, agent))
	case logic.OpImplies:
		return or(not(r.holds(f.Left, agent)), r.holds(f.Right, agent))
	case logic.OpExists:
		var witnesses []string
		reached := r.reach(f.Hops, agent)
		for _, other := range slices.Sorted(maps.Keys(reached)) {
			witnesses = append(witnesses, and(reached[other], r.holds(f.Left, other)))
		}
		return r.bounded(atLeast(f.Count, witnesses))
	}
	return r.where(agent, func(s int) bool {
		r.run.States[0][agent] = s
		return logic.Holds(f, r.run, agent, 0)
	})
}

// reach returns, for each agent that some hops may lead to, when they do.
func (r *reader) reach(hops []logic.Test, agent int) map[int]string {
	frontier := map[int]string{agent: yes}
	for _, hop := range hops {
		next := map[int]string{}
		for _, a := range slices.Sorted(maps.Keys(frontier)) {
			for _, b := range r.Agents[a].Neighbors {
				next[b] = r.bounded(or(cmp.Or(next[b], no), and(frontier[a], r.edge(hop, a, b))))
			}
		}
		frontier = next
	}
	return frontier
}

func (r *reader) edge(hop logic.Test, a, b int) string {
	if hop.Any() {
		return yes
	}
	var partners groups[string] // the states of a, by what they ask of b
	for _, s := range r.statesOf(a) {
		partners.add(r.where(b, func(other int) bool {
			r.run.States[0][a], r.run.States[0][b] = s, other
			return r.run.Edge(hop, a, b, 0)
		}), s)
	}
	var cases []string
	for _, partner := range partners.keys {
		cases = append(cases, and(r.where(a, func(s int) bool { return slices.Contains(partners.values[partner], s) }), partner))
	}
	return or(cases...)
}

func (r *reader) bounded(e string) string {
	if r.tooLong = r.tooLong || len(e) > maxExpression; r.tooLong {
		return no
	}
	return e
}

// statesOf returns the states that an agent may be in. One outside the chain
// cannot change any proposition, so it is taken to stay where it starts.
func (c *chain) statesOf(agent int) []int {
	if a := c.members[agent]; a != nil {
		return a.states()
	}
	return []int{c.Agents[agent].Start}
}

// where says that an agent is in a state that passes a test.
func (c *chain) where(agent int, passes func(state int) bool) string {
	all := c.statesOf(agent)
	switch passing := slices.DeleteFunc(slices.Clone(all), func(s int) bool { return !passes(s) }); len(passing) {
	case 0:
		return no
	case len(all):
		return yes
	default:
		return among(c.members[agent].state(), passing)
	}
}
