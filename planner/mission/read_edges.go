package mission

import (
	"maps"

	"muster/planner/input"
)

var (
	graphNames = input.NewNames("line", "ring", "star", "complete", "grid", "torus")
	graphKeys  = []string{"graph", "agents", "neighbors", "columns", "values"}
)

func (r *reader) readEdges(v input.Value) {
	e := edgeReader{reader: r}
	if v.Kind() == input.Mapping {
		e.read(v)
	} else {
		for item := range v.Items() {
			e.read(item)
		}
	}
	r.m.Link()
}

// edgeReader adds the edges that one item of "edges" describes.
type edgeReader struct {
	*reader
	item   input.Value
	values map[string]float64
	asked  int // edges so far, repeats included
}

func (e *edgeReader) read(item input.Value) {
	e.item, e.values = item, nil
	switch {
	case item.Kind() == input.Scalar:
		e.readGraph(item, item.Peek("graph").Fields(graphKeys...)) // a bare name leaves every key out
	case item.Kind() != input.Mapping:
		e.readPair(item)
	case item.Peek("graph").Present():
		f := item.Fields(graphKeys...)
		e.values = readValues(f.Get("values"))
		e.readGraph(f.Get("graph"), f)
	default:
		f := item.Fields("between", "values", "graph")
		e.values = readValues(f.Get("values"))
		e.readPair(f.Need("between"))
	}
}

// readPair joins two agents, or every agent of one fleet with every one of another.
func (e *edgeReader) readPair(v input.Value) {
	ends := listOf(v, 2, "the two agents of an edge, as in [a, b]")
	if ends == nil {
		return
	}
	first, second := e.group(ends[0]), e.group(ends[1])
	if len(first) == 1 && len(second) == 1 && first[0] == second[0] {
		v.Fail("%q cannot be its own neighbour; name two agents", ends[0].Name())
	}
	if !e.room(len(first) * len(second)) {
		return
	}
	for _, a := range first {
		for _, b := range second {
			e.join(a, b)
		}
	}
}

func (e *edgeReader) readGraph(kind input.Value, f input.Fields) {
	k, agents := kind.In(graphNames, "graph"), e.selection(f.Get("agents"))
	if e.failed() {
		return
	}
	name, n := graphNames.List()[k], len(agents)
	if v := f.Get("neighbors"); v.Present() && name != "ring" {
		v.Fail("only a ring takes neighbors")
	}
	if v := f.Get("columns"); v.Present() && name != "grid" && name != "torus" {
		v.Fail("only a grid or a torus takes columns")
	}
	switch name {
	case "line":
		e.lattice(agents, n, false)
	case "grid", "torus":
		columns := f.Need("columns").Integer(1, n)
		if name == "torus" && n%columns != 0 {
			kind.Fail("a torus needs full rows, but %d agents do not fill rows of %d", n, columns)
		}
		e.lattice(agents, columns, name == "torus")
	case "ring":
		e.ring(agents, f.Get("neighbors"))
	case "complete":
		e.circulant(agents, n-1)
	case "star":
		for k := 1; k < n && e.room(1); k++ {
			e.join(agents[0], agents[k])
		}
	}
}

func (e *edgeReader) ring(agents []int, neighbors input.Value) {
	n, degree := len(agents), min(2, len(agents)-1)
	if neighbors.Present() {
		degree = neighbors.Integer(1, MaxAgents)
	}
	switch {
	case degree >= n:
		neighbors.Fail("in a ring of %d agents each has at most %d neighbors", n, n-1)
	case degree%2 == 1 && n%2 == 1:
		neighbors.Fail("%d agents cannot each have %d neighbors; make one of the two numbers even", n, degree)
	default:
		e.circulant(agents, degree)
	}
}

// circulant joins each agent on a circle to the nearest ones on both sides and,
// for an odd degree, to the one opposite.
func (e *edgeReader) circulant(agents []int, degree int) {
	n := len(agents)
	if !e.room(n * degree / 2) {
		return
	}
	for k, agent := range agents {
		for ahead := 1; ahead <= degree/2; ahead++ {
			e.join(agent, agents[(k+ahead)%n])
		}
		if degree%2 == 1 {
			e.join(agent, agents[(k+n/2)%n])
		}
	}
}

// lattice lays agents out in rows and joins each to the next one across and down.
func (e *edgeReader) lattice(agents []int, columns int, wrap bool) {
	n := len(agents)
	if !e.room(2 * n) {
		return
	}
	for k, agent := range agents {
		switch {
		case (k+1)%columns != 0 && k+1 < n:
			e.join(agent, agents[k+1])
		case wrap:
			e.join(agent, agents[k+1-columns])
		}
		if k+columns < n || wrap {
			e.join(agent, agents[(k+columns)%n])
		}
	}
}

// room reports whether so many more edges may be added.
func (e *edgeReader) room(edges int) bool {
	if e.asked += edges; e.asked > maxEdges {
		e.item.Fail("the mission has more than the limit of %d edges", maxEdges)
	}
	return !e.failed()
}

// join adds an edge, unless it is a loop or is there already. An edge given
// again, as in both directions, may bring values but not change them.
func (e *edgeReader) join(a, b int) {
	key := [2]int{min(a, b), max(a, b)}
	k, known := e.edgeOf[key]
	switch {
	case a == b:
	case !known:
		e.edgeOf[key] = len(e.m.Edges)
		e.m.Edges = append(e.m.Edges, Edge{a, b, e.values})
	case e.m.Edges[k].Values == nil:
		e.m.Edges[k].Values = e.values
	case e.values != nil && !maps.Equal(e.values, e.m.Edges[k].Values):
		e.item.Fail("the edge between %q and %q is repeated with other values; keep one of the two",
			e.m.Agents[a].Name, e.m.Agents[b].Name)
	}
}
