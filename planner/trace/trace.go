// Package trace reads recorded runs of a mission from CSV files.
//
// A trace has a row for each step and agent, with the agent's area or state, or
// its position in metres in the map frame:
//
//	step,agent,state        step,agent,x,y
//	0,a,r0c0                0,a,1.5,2.0
//
// or a row for each step and a column for each agent:
//
//	step,a,b
//	0,r0c0,r0c1
//
// Rows and columns may come in any order, and other columns are ignored.
package trace

import (
	"slices"

	"muster/planner/input"
	"muster/planner/mission"
)

// MaxFileSize is the most bytes that a trace file may have.
const MaxFileSize = 256 << 20

// Trace is the start of a run, or all of it.
type Trace struct {
	States   [][]int  // by step from 0, then by agent
	Warnings []string // what was assumed or left out
}

// Load reads a trace file. See [Parse].
func Load(path string, m *mission.Mission) (*Trace, error) {
	data, err := input.ReadFile(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, data, m)
}

// Parse reads a trace of m, in whichever encoding it was saved. The trace must
// give every agent's state at every step from 0 to its last. Steps past the
// horizon are left out. Name is the file's, for messages.
func Parse(name string, data []byte, m *mission.Mission) (*Trace, error) {
	doc, err := input.Decode(name, data, MaxFileSize)
	if err != nil {
		return nil, err
	}
	r := &reader{doc: doc, m: m, names: map[*mission.Model]*input.Names{}, steps: map[int]*step{}}
	for _, a := range m.Agents {
		r.agents.Add(a.Name)
	}
	header, rows, ok := doc.CSV(func(cells []string) bool { return column(cells, stepHeadings) >= 0 })
	if !ok {
		return nil, input.Position{File: name, Line: 1}.Errorf(
			"no header with a step column; start with step,agent,state, or with step and a column for each agent")
	}
	readRow := r.layout(header)
	for row := range rows {
		readRow(row)
	}
	states := r.complete(header)
	if doc.Err() != nil {
		return nil, doc.Err()
	}
	return &Trace{states, doc.Warnings}, nil
}

// The headings of each column, the preferred one first.
var (
	stepHeadings  = []string{"step", "t"}
	agentHeadings = []string{"agent", "robot", "name"}
	stateHeadings = []string{"state", "area"}
)

func column(cells, headings []string) int {
	for _, heading := range headings {
		if k := slices.IndexFunc(cells, func(cell string) bool { return input.Fold(cell) == heading }); k >= 0 {
			return k
		}
	}
	return -1
}

type reader struct {
	doc    *input.Document
	m      *mission.Mission
	agents input.Names
	names  map[*mission.Model]*input.Names
	steps  map[int]*step
	late   bool // a step past the horizon has been met
}

// step holds what is known of a step. A map keeps a sparse file small.
type step struct {
	first  input.Position
	states map[int]int // by agent
}

// layout returns the function that reads a row under the given header.
func (r *reader) layout(header input.Row) func(input.Row) {
	cells := header.Cells
	for k, cell := range cells {
		if cell != "" && slices.Index(cells, cell) < k {
			r.doc.Fail(header.Position, "the column %s is repeated; keep one of the two", input.Quote(cell))
			return func(input.Row) {}
		}
	}
	stepAt, agentAt, stateAt := column(cells, stepHeadings), column(cells, agentHeadings), column(cells, stateHeadings)
	xAt, yAt := column(cells, []string{"x"}), column(cells, []string{"y"})
	if agentAt < 0 || r.agents.Find(cells[agentAt]) >= 0 && stateAt < 0 {
		return r.wideLayout(header, stepAt)
	}
	if stateAt < 0 && (xAt < 0 || yAt < 0) {
		r.doc.Fail(header.Position, "the header has an agent column, but neither state (or area) nor x and y")
	}
	return func(row input.Row) {
		s, agent := r.step(row, stepAt), r.agents.Find(row.Cell(agentAt))
		switch {
		case s == nil:
		case agent < 0:
			r.doc.Fail(row.Position, "%w", input.Unknown("agent", row.Cell(agentAt), r.agents.List()))
		case row.Cell(stateAt) != "" || xAt < 0 || yAt < 0:
			r.record(row, s, agent, row.Cell(stateAt))
		default:
			r.record(row, s, agent, r.areaAt(row, xAt, yAt))
		}
	}
}

func (r *reader) wideLayout(header input.Row, stepAt int) func(input.Row) {
	agents, present := make([]int, len(header.Cells)), map[int]bool{}
	for k, cell := range header.Cells {
		if agents[k] = r.agents.Find(cell); k == stepAt {
			agents[k] = -1
		}
		present[agents[k]] = true
	}
	for agent, name := range r.agents.List() {
		if !present[agent] {
			r.doc.Fail(header.Position, "the header has no column named agent, and none for the agent %q", name)
		}
	}
	return func(row input.Row) {
		s := r.step(row, stepAt)
		for k, agent := range agents {
			if s != nil && agent >= 0 && r.doc.Err() == nil {
				r.record(row, s, agent, row.Cell(k))
			}
		}
	}
}

// step returns the step of a row, or nil if the row is to be passed over.
func (r *reader) step(row input.Row, at int) *step {
	n, err := input.Integer(row.Cell(at))
	switch {
	case err != nil:
		r.doc.Fail(row.Position, "step: %w", err)
	case n < 0:
		r.doc.Fail(row.Position, "step: steps count from 0, not %d", n)
	case n > r.m.Horizon:
		if !r.late {
			r.doc.Warn(row.Position, "steps past the horizon of %d are left out", r.m.Horizon)
		}
		r.late = true
	case r.steps[n] == nil:
		r.steps[n] = &step{row.Position, map[int]int{}}
	}
	return r.steps[n]
}

// areaAt returns the name of the area at a row's position.
func (r *reader) areaAt(row input.Row, xAt, yAt int) string {
	x, errX := input.Number(row.Cell(xAt))
	y, errY := input.Number(row.Cell(yAt))
	switch p := (mission.Point{X: x, Y: y}); {
	case errX != nil:
		r.doc.Fail(row.Position, "x: %w", errX)
	case errY != nil:
		r.doc.Fail(row.Position, "y: %w", errY)
	case r.m.Map == nil || r.m.Map.AreaAt(p) < 0:
		r.doc.Fail(row.Position, "(%g, %g) is in no area; x and y are metres from the grid's bottom-left corner", x, y)
	default:
		return r.m.Map.Areas[r.m.Map.AreaAt(p)].Name
	}
	return ""
}

func (r *reader) record(row input.Row, s *step, agent int, name string) {
	a := &r.m.Agents[agent]
	if r.names[a.Model] == nil {
		r.names[a.Model] = a.Model.StateNames()
	}
	state := r.names[a.Model].Find(name)
	switch earlier, repeated := s.states[agent]; {
	case name == "":
		r.doc.Fail(row.Position, "the state of %q is empty", a.Name)
	case state < 0:
		r.doc.Fail(row.Position, "agent %q: %w", a.Name, input.Unknown("area or state", name, r.names[a.Model].List()))
	case repeated && earlier != state:
		r.doc.Fail(row.Position, "%q is in both %s and %s at this step; keep one of the two rows", a.Name, a.Model.States[earlier].Name, name)
	default:
		s.states[agent] = state
	}
}

// complete returns the states by step and agent, if none is missing.
func (r *reader) complete(header input.Row) [][]int {
	if len(r.steps) == 0 {
		r.doc.Fail(header.Position, "the trace has no step from 0 to %d", r.m.Horizon)
	}
	var run [][]int
	for n := 0; n < len(r.steps) && r.doc.Err() == nil; n++ {
		s := r.steps[n]
		if s == nil {
			r.doc.Fail(header.Position, "step %d is missing; a trace has every step from 0 to its last", n)
			break
		}
		states := make([]int, len(r.m.Agents))
		for agent := range states {
			state, known := s.states[agent]
			if states[agent] = state; !known {
				r.doc.Fail(s.first, "step %d has no row for %q", n, r.m.Agents[agent].Name)
			}
		}
		run = append(run, states)
	}
	return run
}
