package coupled

import (
	"cmp"
	"fmt"
	"slices"

	"muster/planner/task"
)

const (
	// In a fleet of up to fewAgents, each learns alone: runs are cheap there.
	fewAgents = 8

	// Alike neighbours are set apart if that leaves at most fewColours.
	fewColours = 64

	// Refinement stops short of maxColours, since each takes memory and runs.
	maxColours = 256
)

// numbering gives each distinct description the next free number.
type numbering map[string]int

func (n numbering) of(description ...any) int {
	key := fmt.Sprintln(description...)
	if _, ok := n[key]; !ok {
		n[key] = len(n)
	}
	return n[key]
}

// colour marks the agents that are in the same circumstances, so that they
// learn from each other's runs. Where it is affordable, neighbours get
// different colours, because they may do best to take different parts.
func (f *fleet) colour() {
	kinds, colours := numbering{}, make([]int, len(f.agents))
	for i, a := range f.Agents {
		var own []string
		for _, c := range f.agents[i].checks {
			own = append(own, fmt.Sprintf("%p %p %t", c.Task, c.Automaton, c.Agent == i))
		}
		if slices.Sort(own); len(f.agents) <= fewAgents {
			own = append(own, a.Name)
		}
		colours[i] = kinds.of(fmt.Sprintf("%p %p", a.Model, f.agents[i].settled), a.Start, a.Committed, len(a.Neighbors), own)
	}
	colours, f.uniform = f.refine(colours)
	if parted, stable := f.refine(f.part(colours)); stable && slices.Max(parted) < fewColours {
		colours = parted
	}
	for i, colour := range colours {
		f.agents[i].colour = colour
	}
}

// refine splits colours by the colours of the linked neighbours, and reports
// whether it came to a point where nothing changes. Colours are numbered from 0
// without gaps.
func (f *fleet) refine(colours []int) (_ []int, stable bool) {
	for {
		kinds, refined := numbering{}, make([]int, len(colours))
		for i, a := range f.agents {
			var around []int
			for _, j := range a.linked {
				around = append(around, colours[j])
			}
			slices.Sort(around)
			refined[i] = kinds.of(colours[i], around)
		}
		if stable = len(kinds) == slices.Max(colours)+1; stable || len(kinds) > maxColours {
			return colours, stable
		}
		colours = refined
	}
}

// part splits colours greedily so that no linked neighbours share one.
func (f *fleet) part(colours []int) []int {
	shades, parted := numbering{}, make([]int, len(colours))
	for i, a := range f.agents {
		taken := func(j int) bool { return j < i && parted[j] == parted[i] }
		for shade := 0; shade == 0 || slices.ContainsFunc(a.linked, taken); shade++ {
			parted[i] = shades.of(colours[i], shade)
		}
	}
	return parted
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
