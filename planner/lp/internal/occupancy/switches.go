package occupancy

import "muster/planner/lp/internal/linear"

// switches makes an agent's policy deterministic. Each act at a step and memory
// has a binary variable that bounds its occupancy, and of those of one state
// exactly one is on.
type switches struct {
	dynamics *dynamics
	steps    int
	rows     map[switchKey]int32
	order    []switchKey
}

type switchKey struct{ step, memory, act int }

func newSwitches(f *Fleet, agent int) *switches {
	return &switches{dynamics: f.agents[agent], steps: f.mission.Horizon + 1, rows: map[switchKey]int32{}}
}

// switched appends the entry that puts a column under its act's switch, if the
// block has switches and there is anything to choose.
func (b *block) switched(entries []linear.Entry, step, memory, act int) []linear.Entry {
	s := b.switches
	if s == nil || len(s.dynamics.actsIn(step, s.dynamics.acts[act].state)) == 1 {
		return entries
	}
	key := switchKey{step, memory, act}
	row, ok := s.rows[key]
	if !ok {
		// Each act has its own kind of row, so that folding never ties two together.
		row = b.row(step+s.steps*(1+act+memory*len(s.dynamics.acts)), 0)
		s.rows[key], s.order = row, append(s.order, key)
	}
	return append(entries, linear.Entry{Row: row, Value: 1})
}

// closeSwitches adds the binary variables, once all columns are there.
func (b *block) closeSwitches() {
	s := b.switches
	if s == nil {
		return
	}
	type situation struct{ step, memory, state int }
	oneOf := map[situation]int32{}
	for _, key := range s.order {
		at := situation{key.step, key.memory, s.dynamics.acts[key.act].state}
		if _, ok := oneOf[at]; !ok {
			oneOf[at] = b.row(key.step, 1)
		}
		b.column(homeless, 0, linear.Entry{Row: s.rows[key], Value: 1}) // slack
		on := b.column(homeless, 0, linear.Entry{Row: s.rows[key], Value: -1}, linear.Entry{Row: oneOf[at], Value: 1})
		b.Binary = append(b.Binary, on)
	}
}
