package mission

import "slices"

// Link fills every agent's Neighbors and Edges from the mission's edges. Code
// that builds a Mission calls it last; [Parse] does so itself.
func (m *Mission) Link() {
	degree := make([]int, len(m.Agents))
	for _, e := range m.Edges {
		degree[e.A]++
		degree[e.B]++
	}
	for i := range m.Agents {
		m.Agents[i].Neighbors, m.Agents[i].Edges = make([]int, degree[i]), make([]int, 0, degree[i])
	}
	for k, e := range m.Edges {
		m.Agents[e.A].Edges = append(m.Agents[e.A].Edges, k)
		m.Agents[e.B].Edges = append(m.Agents[e.B].Edges, k)
	}
	for i := range m.Agents {
		a := &m.Agents[i]
		other := func(edge int) int { return m.Edges[edge].A + m.Edges[edge].B - i }
		slices.SortFunc(a.Edges, func(x, y int) int { return other(x) - other(y) })
		for k, edge := range a.Edges {
			a.Neighbors[k] = other(edge)
		}
	}
}

// Models returns the distinct models of the agents, in order of first use.
func (m *Mission) Models() []*Model {
	var models []*Model
	seen := map[*Model]bool{}
	for i := range m.Agents {
		if model := m.Agents[i].Model; !seen[model] {
			seen[model] = true
			models = append(models, model)
		}
	}
	return models
}
