package coupled

import (
	"cmp"
	"fmt"
	"slices"

	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// fleet is a mission laid out for learning, with all that has been learnt.
type fleet struct {
	*mission.Mission
	agents  []agent
	duties  []duty
	roles   []*role
	stakes  []*stake
	critics []critic
	ledgers []*ledger
	lenses  lensMaker
}

type agent struct {
	*dynamics
	watches     []link // the neighbours that it counts
	swayed      []link // the neighbours that count its actions
	linked      []int  // the neighbours that it counts, is counted by or shares a check with
	checks      []*task.Check
	credits     []credit
	kind        int // equal for agents in the same circumstances
	colour      int // a kind, split so that neighbours differ
	settled     *policy.Policy
	role        *role // nil when the policy is settled
	lens        lens
	firstChoice int // where its choices begin in a block's advantages
}

type link struct {
	agent int
	*display
}

// newFleet prepares to learn the policies that are nil among those given. The
// others are local.
func newFleet(m *mission.Mission, checks []*task.Check, settled []*policy.Policy) (*fleet, error) {
	f := &fleet{Mission: m, agents: make([]agent, len(m.Agents)), lenses: lensMaker{}}
	if err := f.compileDynamics(); err != nil {
		return nil, err
	}
	for i := range f.agents {
		f.agents[i].settled = settled[i]
	}
	f.link(checks)
	f.colour()
	f.castRoles()
	f.addDuties(checks)
	f.addCritics()
	return f, nil
}

func (f *fleet) compileDynamics() (err error) {
	degrees, compiled := map[*mission.Model]int{}, map[*mission.Model]*dynamics{}
	for _, a := range f.Agents {
		degrees[a.Model] = max(degrees[a.Model], len(a.Neighbors))
	}
	for i, a := range f.Agents {
		if compiled[a.Model] == nil {
			if compiled[a.Model], err = newDynamics(a.Model, degrees[a.Model], f.Horizon); err != nil {
				return err
			}
		}
		f.agents[i].dynamics = compiled[a.Model]
	}
	return nil
}

func (f *fleet) link(checks []*task.Check) {
	join := func(i, j int) {
		f.agents[i].linked, f.agents[j].linked = append(f.agents[i].linked, j), append(f.agents[j].linked, i)
	}
	displays := map[[2]*dynamics]*display{}
	for i := range f.agents {
		a := &f.agents[i]
		for _, j := range f.Agents[i].Neighbors {
			pair := [2]*dynamics{a.dynamics, f.agents[j].dynamics}
			d, ok := displays[pair]
			if !ok {
				d = newDisplay(pair[0], pair[1])
				displays[pair] = d
			}
			if d == nil {
				continue
			}
			join(i, j)
			if a.watches = append(a.watches, link{j, d}); d.byAction {
				f.agents[j].swayed = append(f.agents[j].swayed, link{i, d})
			}
		}
	}
	for _, c := range checks {
		for _, i := range c.Scope {
			f.agents[i].checks = append(f.agents[i].checks, c)
			for _, j := range f.Agents[i].Neighbors {
				if i < j && slices.Contains(c.Scope, j) {
					join(i, j)
				}
			}
		}
	}
	for i := range f.agents {
		slices.Sort(f.agents[i].linked)
		f.agents[i].linked = slices.Compact(f.agents[i].linked)
	}
}

// numbering gives each distinct description the next free number.
type numbering map[string]int

func (n numbering) of(description ...any) int {
	key := fmt.Sprintln(description...)
	if _, ok := n[key]; !ok {
		n[key] = len(n)
	}
	return n[key]
}

const (
	// In a fleet of up to fewAgents, each learns alone: runs are cheap there.
	fewAgents = 8

	// refinements is how many hops away a difference still sets two agents apart.
	refinements = 1
)

// colour sorts agents into kinds by colour refinement, so that those in the
// same circumstances learn from each other's runs. Neighbours then get
// different colours, because they may do best to take different parts.
func (f *fleet) colour() {
	kinds := numbering{}
	for i, a := range f.Agents {
		var own []string
		for _, c := range f.agents[i].checks {
			own = append(own, fmt.Sprintf("%p %p %t", c.Task, c.Automaton, c.Agent == i))
		}
		if slices.Sort(own); len(f.agents) <= fewAgents || f.agents[i].settled != nil {
			own = append(own, a.Name)
		}
		f.agents[i].kind = kinds.of(fmt.Sprintf("%p", a.Model), a.Start, a.Committed, len(a.Neighbors), own)
	}
	for range refinements {
		refined := make([]int, len(f.agents))
		for i, a := range f.agents {
			refined[i] = kinds.of(a.kind, f.around(i, func(b *agent) int { return b.kind }))
		}
		for i := range f.agents {
			f.agents[i].kind = refined[i]
		}
	}
	for i := range f.agents {
		a := &f.agents[i]
		taken := func(j int) bool { return j < i && f.agents[j].colour == a.colour }
		a.colour = a.kind
		for shade := 0; slices.ContainsFunc(a.linked, taken); shade++ {
			a.colour = kinds.of("shade", shade, a.kind)
		}
	}
}

// around returns something about each linked neighbour of an agent, sorted.
func (f *fleet) around(i int, about func(*agent) int) (found []int) {
	for _, j := range f.agents[i].linked {
		found = append(found, about(&f.agents[j]))
	}
	slices.Sort(found)
	return found
}

// seats returns the first agent's seat, and the others' in the order in which
// a lens should admit them. Its neighbours are alike if they share their model,
// their edge's values and whether they have a task.
func (f *fleet) seats(first int, others []int) (seat, []seat) {
	var seats []seat
	colours := numbering{}
	for _, j := range slices.Compact(slices.Sorted(slices.Values(others))) {
		if j != first {
			seats = append(seats, seat{j, len(f.agents[j].States), f.agents[j].colour})
		}
	}
	slices.SortStableFunc(seats, func(a, b seat) int { return cmp.Or(a.states-b.states, a.colour-b.colour) })
	for k, s := range seats {
		edge := any("none")
		if at, ok := slices.BinarySearch(f.Agents[first].Neighbors, s.agent); ok {
			edge = f.Edges[f.Agents[first].Edges[at]].Values
		}
		b := &f.agents[s.agent]
		busy := slices.ContainsFunc(b.checks, func(c *task.Check) bool { return c.Agent == s.agent })
		if len(f.agents) <= fewAgents {
			edge = s.agent
		}
		seats[k].colour = colours.of(fmt.Sprintf("%p", b.Model), edge, busy)
	}
	slices.SortStableFunc(seats, func(a, b seat) int { return a.colour - b.colour })
	return seat{first, len(f.agents[first].States), -1}, seats
}
