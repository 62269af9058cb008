package mission

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"

	"muster/planner/logic"
)

// Fingerprint returns a hash of all that a plan and its certificate depend on:
// the horizon, the map's layout, the agents with their dynamics, the edges, the
// tasks and the past. It ignores how the file was written, the order of edges
// and labels, the mission's name, and what matters to physical runs only.
//
// Plan files store it, so what is hashed must never change.
func (m *Mission) Fingerprint() string {
	return digest(func(h *hasher) {
		h.ints(m.Horizon)
		h.text(m.world())
		h.ints(len(m.Tasks))
		for _, task := range m.Tasks {
			h.text(task.Name)
			h.ints(task.Agents...)
			h.ints(task.Elapsed...)
			h.number(task.Probability)
			task.Formula.Walk(h.formula)
		}
		var world string
		for k, frame := range m.Past {
			if k == 0 || frame.Mission != m.Past[k-1].Mission {
				world = frame.Mission.world()
			}
			h.text(world)
			h.ints(frame.States...)
		}
	})
}

// world returns a hash of the map, the agents and the edges.
func (m *Mission) world() string {
	return digest(func(h *hasher) {
		if m.Map != nil {
			h.number(m.Map.Cell)
			h.ints(m.Map.Cols)
			h.ints(m.Map.Grid...)
		}
		models := map[*Model]string{}
		for _, model := range m.Models() {
			models[model] = digest(func(h *hasher) { h.model(model) })
		}
		h.ints(len(m.Agents))
		for _, a := range m.Agents {
			h.text(a.Name, models[a.Model], a.Committed)
			h.ints(a.Start)
			h.ints(a.Neighbors...)
			for _, edge := range a.Edges {
				h.values(m.Edges[edge].Values)
			}
		}
	})
}

// hasher writes each list with its length, so that no two inputs run together.
type hasher struct{ *bufio.Writer }

func digest(write func(*hasher)) string {
	sum := sha256.New()
	h := &hasher{bufio.NewWriter(sum)}
	write(h)
	_ = h.Flush() // a hash takes any input
	return hex.EncodeToString(sum.Sum(nil)[:16])
}

func (h *hasher) word(x uint64) { _, _ = h.Write(binary.AppendUvarint(h.AvailableBuffer(), x)) }

func (h *hasher) number(x float64) {
	if x == 0 {
		x = 0 // not -0
	}
	h.word(math.Float64bits(x))
}

func (h *hasher) ints(list ...int) {
	h.word(uint64(len(list)))
	for _, n := range list {
		h.word(uint64(n))
	}
}

func (h *hasher) text(list ...string) {
	h.word(uint64(len(list)))
	for _, s := range list {
		h.word(uint64(len(s)))
		_, _ = h.WriteString(s)
	}
}

func (h *hasher) values(named map[string]float64) {
	h.word(uint64(len(named)))
	if len(named) > 0 {
		for _, name := range sorted(named) {
			h.text(name)
			h.number(named[name])
		}
	}
}

func (h *hasher) formula(f *logic.Formula) {
	h.ints(int(f.Op), f.From, f.To, f.Count, len(f.Hops))
	h.text(f.Name)
	for _, test := range append([]logic.Test{f.Test}, f.Hops...) {
		h.text(test.Name, string(test.Relation))
		h.number(test.Bound)
	}
}

func (h *hasher) model(model *Model) {
	h.text(model.Actions...)
	h.text(model.Counted...)
	for _, s := range model.States {
		h.text(s.Name)
		h.text(slices.Sorted(slices.Values(s.Labels))...)
		h.values(s.Values)
		h.ints(s.Area, len(s.Choices))
		for _, c := range s.Choices {
			barred := 0
			if c.Barred {
				barred = 1
			}
			h.ints(c.Action, barred, len(c.Rows))
			for _, row := range c.Rows {
				h.row(row)
			}
		}
	}
}

func (h *hasher) row(row Row) {
	h.ints(len(row.When), len(row.To))
	for _, c := range slices.SortedFunc(slices.Values(row.When), func(a, b Count) int { return a.Of - b.Of }) {
		h.ints(c.Of, c.N)
	}
	for _, o := range row.To {
		h.ints(o.State)
		h.number(o.P)
	}
	h.number(row.Reward)
}
