package lint

import (
	"maps"
	"slices"

	"muster/planner/logic"
	"muster/planner/mission"
)

// mostCrossed bounds the edges that are followed, and so the time taken on a
// dense graph, where too few neighbours is the least likely trap.
const mostCrossed = 20_000_000

// neighbors warns of each "exists" that the graph itself makes false.
func (l *linter) neighbors(t *mission.Task) {
	var visit func(f *logic.Formula, agents []int)
	visit = func(f *logic.Formula, agents []int) {
		if f == nil {
			return
		}
		if f.Op == logic.OpExists {
			agents = l.exists(t, f, agents)
		}
		visit(f.Left, agents)
		visit(f.Right, agents)
	}
	visit(t.Formula, t.Agents)
}

// exists checks f at the agents where it is read, and returns those where its
// operand is.
func (l *linter) exists(t *mission.Task, f *logic.Formula, agents []int) []int {
	var short []string
	fewest, all, undefined := f.Count, map[int]bool{}, map[string]bool{}
	for _, agent := range agents {
		reached := map[int]bool{agent: true}
		for _, hop := range f.Hops {
			reached = l.cross(reached, hop, undefined)
		}
		if l.crossed > mostCrossed {
			break
		}
		if len(reached) < f.Count {
			short, fewest = append(short, l.m.Agents[agent].Name), min(fewest, len(reached))
		}
		maps.Copy(all, reached)
	}
	if short != nil {
		l.warnTask(t, "asks for more neighbours than there are: exists %d can reach as few as %d at %s; add edges or lower the count",
			f.Count, fewest, some(short))
	}
	for _, name := range slices.Sorted(maps.Keys(undefined)) {
		l.warnTask(t, "compares %s, which some of its edges do not have; they are never crossed", name)
	}
	return slices.Sorted(maps.Keys(all))
}

// cross returns the agents that a hop may lead to, wherever the agents are, and
// notes if an edge lacks the quantity that it compares.
func (l *linter) cross(from map[int]bool, hop logic.Test, undefined map[string]bool) map[int]bool {
	to := map[int]bool{}
	for agent := range from {
		a := &l.m.Agents[agent]
		if l.crossed += len(a.Neighbors); l.crossed > mostCrossed {
			break
		}
		for k, other := range a.Neighbors {
			value, defined := l.m.Edges[a.Edges[k]].Values[hop.Name]
			passes := hop.Any() || defined && hop.Passes(value)
			if hop.Spatial() {
				defined = a.Model.OnMap() && l.m.Agents[other].Model.OnMap()
				passes = defined
			}
			if passes {
				to[other] = true
			} else if !defined {
				undefined[hop.Name] = true
			}
		}
	}
	return to
}
