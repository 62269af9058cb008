package task

import (
	"math"
	"slices"
	"sync/atomic"

	"muster/planner/logic"
	"muster/planner/mission"
)

// tables holds the truth tables that a mission's circuits share.
type tables struct {
	mission *mission.Mission
	models  map[*mission.Model]int
	own     map[ownKey]*ownTable
	pairs   map[pairKey]*pairTable
}

type ownKey struct {
	formula *logic.Formula
	model   *mission.Model
}

type pairKey struct {
	condition logic.Test
	a, b      *mission.Model
}

// ownTable is the truth, in each state of a model, of a formula that looks at
// one agent and one step.
type ownTable struct {
	id    int
	holds []bool
	value truth // over all states
}

// pairTable is the truth of a dist or moves condition for each pair of states
// of two models. Rows are filled on demand, because maps can be large.
type pairTable struct {
	pairKey
	id    int
	area  *mission.Map
	rows  []atomic.Pointer[[]bool]
	value truth // over all pairs
}

func newTables(m *mission.Mission) *tables {
	return &tables{m, map[*mission.Model]int{}, map[ownKey]*ownTable{}, map[pairKey]*pairTable{}}
}

func (t *tables) ownTable(f *logic.Formula, agent int) *ownTable {
	key := ownKey{f, t.mission.Agents[agent].Model}
	if t.own[key] == nil {
		table := &ownTable{id: len(t.own), holds: make([]bool, len(key.model.States))}
		alone := Run{&mission.Mission{Agents: []mission.Agent{{Model: key.model}}}, [][]int{{0}}}
		for s := range table.holds {
			alone.States[0][0] = s
			table.holds[s] = logic.Holds(f, alone, 0, 0)
		}
		table.value = over(table.holds)
		t.own[key] = table
	}
	return t.own[key]
}

// maxFolded is the most pairs of states that are tried in order to find that a
// condition always, or never, holds. That only saves work later.
const maxFolded = 1 << 16

func (t *tables) pairTable(condition logic.Test, a, b int) *pairTable {
	key := pairKey{condition, t.mission.Agents[a].Model, t.mission.Agents[b].Model}
	if t.pairs[key] != nil {
		return t.pairs[key]
	}
	table := &pairTable{pairKey: key, id: len(t.pairs), area: t.mission.Map, value: maybe}
	table.rows = make([]atomic.Pointer[[]bool], len(key.a.States))
	switch {
	case !key.a.OnMap() || !key.b.OnMap():
		table.value = no
	case len(key.a.States)*len(key.b.States) <= maxFolded:
		table.value = over(table.row(0))
		for s := 1; s < len(table.rows) && table.value != maybe; s++ {
			if over(table.row(s)) != table.value {
				table.value = maybe
			}
		}
	}
	t.pairs[key] = table
	return table
}

func over(holds []bool) truth {
	if slices.Contains(holds, !holds[0]) {
		return maybe
	}
	return known(holds[0])
}

func (p *pairTable) separation(s, t int) float64 {
	return separation(p.area, p.condition, p.a.States[s].Area, p.b.States[t].Area)
}

func (p *pairTable) row(s int) []bool {
	if row := p.rows[s].Load(); row != nil {
		return *row
	}
	row := make([]bool, len(p.b.States))
	for t := range row {
		row[t] = p.condition.Passes(p.separation(s, t))
	}
	p.rows[s].Store(&row)
	return row
}

// movesOff returns about how many moves two states are from the condition's bound.
func (p *pairTable) movesOff(s, t int) float64 {
	off := math.Abs(p.separation(s, t) - p.condition.Bound)
	if p.condition.Name == "dist" {
		off /= p.area.Cell
	}
	return min(off, float64(len(p.area.Areas)))
}
