package bound

import (
	"context"
	"encoding/binary"
	"slices"
)

// group is some agents under one controller, and the checks that it answers for.
type group struct {
	members []int
	checks  []int
	bound   float64
	settled bool // the prices are as good as they get
}

// leastPasses is how many backward passes the groups must leave work for. With
// fewer, the prices are so poor that smaller groups do better.
const leastPasses = 6

// maxPassWork bounds the size of a joint model, and so its memory, at any effort.
const maxPassWork = 2e8

// solveGroups splits the agents into the largest groups that the work allows,
// and bounds each.
func (p *problem) solveGroups(ctx context.Context, work float64) []*group {
	groups := p.wholeComponents()
	if total, largest := p.estimate(groups); total <= wholeBonus*work/leastPasses && largest <= maxPassWork {
		work *= wholeBonus
	} else {
		groups = p.fit(work/leastPasses, p.partition)
	}
	p.solve(ctx, slices.DeleteFunc(slices.Clone(groups), p.settleFree), work)
	return groups
}

// fit lowers the limit on each group until one pass over all fits the work.
func (p *problem) fit(work float64, form func(limit float64) []*group) []*group {
	for limit := min(work, maxPassWork); ; {
		groups := form(limit)
		total, largest := p.estimate(groups)
		if total <= work {
			return groups
		}
		limit = largest / 2
	}
}

func (p *problem) wholeComponents() (groups []*group) {
	for _, c := range p.components(p.singles()) {
		groups = append(groups, &group{members: c.agents, checks: c.checks})
	}
	return groups
}

// singles returns a group without checks for each agent.
func (p *problem) singles() []*group {
	groups := make([]*group, len(p.mission.Agents))
	for i := range groups {
		groups[i] = &group{members: []int{i}}
	}
	return groups
}

// settleFree gives a group the bound that ignores the tasks, and reports
// whether that is all there is to find.
func (p *problem) settleFree(g *group) bool {
	for _, i := range g.members {
		g.bound += p.free[i]
	}
	g.settled = g.trivial()
	return g.settled
}

func (g *group) trivial() bool { return len(g.members) == 1 && len(g.checks) == 0 }

// passWork estimates the work of one backward pass over some groups as one.
func (p *problem) passWork(groups ...*group) float64 {
	moves := 1.0
	for _, g := range groups {
		for _, i := range g.members {
			moves *= float64(len(p.mover(i).moves))
		}
	}
	total := 0.0
	for step := 1; step <= p.mission.Horizon+1; step++ {
		width := 1.0
		for _, g := range groups {
			for _, k := range g.checks {
				// The two absorbing states are seldom both within reach.
				width *= float64(max(2, p.checks[k].Automaton.States(step)-1))
			}
		}
		total += moves * (width + optionWork)
	}
	return total
}

// estimate returns the work of one pass over all groups, with those that look
// alike counted once, and the work of the largest.
func (p *problem) estimate(groups []*group) (total, largest float64) {
	seen := map[string]bool{}
	var key []byte
	for _, g := range groups {
		key = appendInts(key[:0], len(g.members))
		for _, i := range g.members {
			key = appendInts(key, p.mover(i).id)
		}
		for _, k := range g.checks {
			key = appendInts(key, p.checks[k].Shape)
		}
		if !g.trivial() && !seen[string(key)] {
			seen[string(key)] = true
			work := p.passWork(g)
			total, largest = total+work, max(largest, work)
		}
	}
	return total, largest
}

func appendInts(key []byte, numbers ...int) []byte {
	for _, n := range numbers {
		key = binary.AppendVarint(key, int64(n))
	}
	return key
}

// partition starts from single agents and merges linked groups two at a time,
// for as long as a pass over each takes at most limit. A check that does not
// fit even its own agent is left out, which only loosens the bound.
func (p *problem) partition(limit float64) []*group {
	groups := p.singles()
	for i, g := range groups {
		for _, k := range p.anchored[i] {
			if g.checks = append(g.checks, k); p.passWork(g) > limit {
				g.checks = g.checks[:len(g.checks)-1]
			}
		}
	}
	for {
		var merged []*group
		for a, b := range match(p.mergeable(groups, limit)) {
			if g := groups[a]; b < 0 {
				merged = append(merged, g)
			} else if a < b {
				merged = append(merged, &group{
					members: slices.Concat(g.members, groups[b].members),
					checks:  slices.Concat(g.checks, groups[b].checks),
				})
			}
		}
		if len(merged) == len(groups) {
			return groups
		}
		groups = merged
	}
}

// mergeable lists for each group the linked ones that it fits together with.
func (p *problem) mergeable(groups []*group, limit float64) [][]int {
	groupOf := p.locate(groups)
	partners := make([][]int, len(groups))
	for a, g := range groups {
		for _, other := range p.links(g.members, g.checks) {
			if b := groupOf[other]; a != b && !slices.Contains(partners[a], b) && p.passWork(g, groups[b]) <= limit {
				partners[a], partners[b] = append(partners[a], b), append(partners[b], a)
			}
		}
	}
	return partners
}

// locate returns the group of each agent.
func (p *problem) locate(groups []*group) []int {
	groupOf := make([]int, len(p.mission.Agents))
	for n, g := range groups {
		for _, i := range g.members {
			groupOf[i] = n
		}
	}
	return groupOf
}

// links lists, with repeats, the agents on which some checks and the dynamics
// of some agents depend.
func (p *problem) links(agents, checks []int) []int {
	var linked []int
	for _, k := range checks {
		c := p.checks[k]
		linked = append(linked, c.Scope[slices.Index(c.Scope, anchor(c)):]...)
	}
	for _, i := range agents {
		if a := &p.mission.Agents[i]; len(a.Model.Counted) > 0 {
			linked = append(linked, a.Neighbors...)
		}
	}
	return linked
}

// component is a union of groups that no check or coupling links to the rest.
type component struct {
	agents, checks     []int
	bound, free, floor float64
	closed             bool // nothing is left for the market to find
}

func (p *problem) components(groups []*group) []*component {
	groupOf := p.locate(groups)
	adjacent := make([][]int, len(groups))
	for i, checks := range p.anchored {
		for _, other := range p.links([]int{i}, checks) {
			a, b := groupOf[i], groupOf[other]
			adjacent[a], adjacent[b] = append(adjacent[a], b), append(adjacent[b], a)
		}
	}
	var components []*component
	seen := make([]bool, len(groups))
	for first := range groups {
		if seen[first] {
			continue
		}
		c := new(component)
		seen[first] = true
		for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
			c.agents = append(c.agents, groups[queue[0]].members...)
			c.bound += groups[queue[0]].bound
			for _, n := range adjacent[queue[0]] {
				if !seen[n] {
					seen[n], queue = true, append(queue, n)
				}
			}
		}
		for _, i := range c.agents {
			c.checks, c.free = append(c.checks, p.anchored[i]...), c.free+p.free[i]
		}
		c.floor, _ = p.rewardRange(c.agents)
		g := groups[first]
		c.closed = len(c.checks) == 0 || g.settled && len(g.members) == len(c.agents) && len(g.checks) == len(c.checks)
		components = append(components, c)
	}
	return components
}
