package replan

import (
	"slices"

	"muster/planner/logic"
	"muster/planner/mission"
)

// attempt is one reading of a task at an agent of the course's mission.
type attempt struct {
	task, agent int
	latest      bool
}

// continued returns the mission whose step 0 is the last of the frames. It has
// the latest attempt at each task or, if all is set, every attempt; the second
// result names them in the order of its checks.
func (c *Course) continued(frames []*Frame, all bool) (*mission.Mission, []attempt) {
	now := frames[len(frames)-1]
	m := clone(c.Mission())
	m.Horizon -= now.step
	m.Past = slices.Clone(c.stages[0].mission.Past)
	for _, f := range frames[:now.step] {
		m.Past = append(m.Past, f.Frame)
	}
	for i := range m.Agents {
		a := &m.Agents[i]
		a.Start, a.Committed = now.States[i], a.Model.Actions[now.Actions[i]]
	}
	var attempts []attempt
	m.Tasks = nil
	for t := range c.Mission().Tasks {
		parts, order := c.split(t, now.step, all)
		m.Tasks, attempts = append(m.Tasks, parts...), append(attempts, order...)
	}
	c.recallAbsent(m)
	return m, attempts
}

// split restates task t as seen from a step: one part for each step at which
// some agent reads it. Attempts that began too late to fit are left out.
func (c *Course) split(t, step int, all bool) (parts []mission.Task, order []attempt) {
	m := c.Mission()
	task, byStart := m.Tasks[t], map[int][]attempt{}
	var starts []int
	for _, agent := range task.Agents {
		steps := c.attemptsOf(pair{task.Name, m.Agents[agent].Name})
		for k, start := range steps {
			if latest := k == len(steps)-1; latest || all {
				byStart[start], starts = append(byStart[start], attempt{t, agent, latest}), append(starts, start)
			}
		}
	}
	slices.Sort(starts)
	for _, start := range slices.Compact(starts) {
		f := fit(task.Formula, m.Horizon-start)
		if f == nil {
			continue
		}
		part := task
		part.Formula, part.Agents, part.Elapsed = delay(f, max(start-step, 0)), nil, nil
		for _, a := range byStart[start] {
			part.Agents, part.Elapsed = append(part.Agents, a.agent), append(part.Elapsed, max(step-start, 0))
		}
		parts, order = append(parts, part), append(order, byStart[start]...)
	}
	return parts, order
}

// A temporal operator inside exists is spelled out over the graph of the
// continued mission, so robots that have come or gone would rewrite its past.
// recallAbsent prevents that. Each agent that has left stays as a placeholder
// after the real ones, and the condition "any" becomes a test that an edge
// passes only at the steps when it really existed.
func (c *Course) recallAbsent(m *mission.Mission) {
	sameAgents := func(s *stage) bool {
		return slices.EqualFunc(s.mission.Agents, m.Agents, func(a, b mission.Agent) bool { return a.Name == b.Name })
	}
	changed := slices.ContainsFunc(c.stages, func(s *stage) bool { return !sameAgents(s) })
	if !changed || !slices.ContainsFunc(m.Tasks, func(t mission.Task) bool { return nestsTime(t.Formula) }) {
		return
	}
	marked := map[*mission.Mission]*mission.Mission{}
	for k, frame := range m.Past {
		if marked[frame.Mission] == nil {
			marked[frame.Mission] = clone(frame.Mission)
			markEdges(marked[frame.Mission])
		}
		m.Past[k].Mission = marked[frame.Mission]
	}
	markEdges(m)
	c.addPlaceholders(m)
	for t := range m.Tasks {
		m.Tasks[t].Formula = testMarks(m.Tasks[t].Formula)
	}
}

func nestsTime(f *logic.Formula) (nests bool) {
	f.Walk(func(g *logic.Formula) { nests = nests || g.Op == logic.OpExists && g.Temporal() })
	return nests
}

// exists is the test that marked edges pass. No mission file can name its value.
var exists = logic.Test{Name: "\tlinked", Relation: logic.Equal, Bound: 1}

func markEdges(m *mission.Mission) {
	for k, edge := range m.Edges {
		m.Edges[k].Values = map[string]float64{exists.Name: exists.Bound}
		for name, value := range edge.Values {
			m.Edges[k].Values[name] = value
		}
	}
}

func testMarks(f *logic.Formula) *logic.Formula {
	if f == nil {
		return nil
	}
	g := *f
	g.Left, g.Right, g.Hops = testMarks(f.Left), testMarks(f.Right), slices.Clone(f.Hops)
	for k, hop := range g.Hops {
		if hop.Any() {
			g.Hops[k] = exists
		}
	}
	return &g
}

// absent is the model of a placeholder: one state, with no label and no reward.
var absent = &mission.Model{
	Name:    "absent",
	Actions: []string{"\tabsent"},
	States: []mission.State{{
		Name: "absent", Area: -1,
		Choices: []mission.Choice{{Rows: []mission.Row{{To: []mission.Outcome{{P: 1}}}}}},
	}},
}

// addPlaceholders adds to m every agent and edge that only earlier stages have.
func (c *Course) addPlaceholders(m *mission.Mission) {
	index, linked := map[string]int{}, map[[2]int]bool{}
	for i := range m.Agents {
		index[m.Agents[i].Name] = i
	}
	for _, edge := range m.Edges {
		linked[[2]int{min(edge.A, edge.B), max(edge.A, edge.B)}] = true
	}
	for _, s := range c.stages {
		for _, a := range s.mission.Agents {
			if _, ok := index[a.Name]; !ok {
				index[a.Name] = len(m.Agents)
				m.Agents = append(m.Agents, mission.Agent{Name: a.Name, Model: absent})
			}
		}
		for _, edge := range s.mission.Edges {
			a, b := index[s.mission.Agents[edge.A].Name], index[s.mission.Agents[edge.B].Name]
			if ends := [2]int{min(a, b), max(a, b)}; !linked[ends] {
				linked[ends] = true
				m.Edges = append(m.Edges, mission.Edge{A: ends[0], B: ends[1]})
			}
		}
	}
	m.Link()
}
