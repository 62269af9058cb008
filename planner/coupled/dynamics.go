package coupled

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"muster/planner/mission"
)

// dynamics is a model laid out for simulation. What an agent's neighbours show
// is one number, its census, with a field of bits for each counted name.
type dynamics struct {
	*mission.Model
	fieldBits   int
	width       int       // the most choices in any state
	fanOut      int       // the most successors of any state
	rows        [][]row   // [state*width+choice]; the last always applies
	successors  [][]int32 // by state: where any of its rows can lead
	least, most float64   // reward of one step
}

type row struct {
	mask, want uint64 // it applies when census&mask == want
	reward     float32
	to         []outcome
	missing    bool // it stands in for a case that the model leaves out
}

type outcome struct {
	state, successor int32 // successor indexes dynamics.successors
	p                float32
	below            uint32 // a uniform draw up to this picks it or an earlier one
}

// maxStates is what a run stores of a state or a choice.
const maxStates = math.MaxUint16

func newDynamics(model *mission.Model, degree, horizon int) (*dynamics, error) {
	d := &dynamics{Model: model, fieldBits: max(1, bits.Len(uint(degree))), least: math.Inf(1), most: math.Inf(-1)}
	if most := 64 / d.fieldBits; len(model.Counted) > most {
		return nil, fmt.Errorf("model %s counts %d labels and actions among %d neighbours; auto can count %d",
			model.Name, len(model.Counted), degree, most)
	}
	if len(model.States) > maxStates || len(model.Actions) > maxStates {
		return nil, fmt.Errorf("in a coupled mission, auto takes at most %d states or actions per agent", maxStates)
	}
	for _, state := range model.States {
		d.width = max(d.width, len(state.Choices))
		for _, choice := range state.Choices {
			for _, r := range choice.Rows {
				d.least, d.most = min(d.least, r.Reward), max(d.most, r.Reward)
			}
		}
	}
	d.rows, d.successors = make([][]row, len(model.States)*d.width), make([][]int32, len(model.States))
	forfeit := -max(d.most-d.least, 1) * float64(horizon+1)
	for s, state := range model.States {
		for c, choice := range state.Choices {
			d.rows[s*d.width+c] = d.compile(s, choice.Rows, degree, forfeit)
		}
		d.fanOut = max(d.fanOut, len(d.successors[s]))
	}
	return d, nil
}

// compile lays out a choice's rows. Rewards are counted from the model's least,
// which changes no decision and keeps float32 precise.
func (d *dynamics) compile(state int, rows []mission.Row, degree int, forfeit float64) (compiled []row) {
	for _, r := range rows {
		if slices.ContainsFunc(r.When, func(w mission.Count) bool { return w.N > degree }) {
			continue
		}
		next := row{reward: float32(r.Reward - d.least), to: d.outcomes(state, r.To)}
		for _, w := range r.When {
			next.mask |= (1<<d.fieldBits - 1) << (w.Of * d.fieldBits)
			next.want |= uint64(w.N) << (w.Of * d.fieldBits)
		}
		if compiled = append(compiled, next); next.mask == 0 {
			return compiled
		}
	}
	stay := d.outcomes(state, []mission.Outcome{{State: state, P: 1}})
	return append(compiled, row{reward: float32(forfeit), to: stay, missing: true})
}

func (d *dynamics) outcomes(state int, to []mission.Outcome) (outcomes []outcome) {
	sum := 0.0
	for _, o := range to {
		n := slices.Index(d.successors[state], int32(o.State))
		if n < 0 {
			n, d.successors[state] = len(d.successors[state]), append(d.successors[state], int32(o.State))
		}
		sum += o.P
		outcomes = append(outcomes, outcome{int32(o.State), int32(n), float32(o.P), uint32(min(sum, 1) * math.MaxUint32)})
	}
	outcomes[len(to)-1].below = math.MaxUint32
	return outcomes
}

// row returns the row of a move, state*width+choice, under a census.
func (d *dynamics) row(move int, census uint64) *row {
	rows := d.rows[move]
	for k := 0; ; k++ {
		if census&rows[k].mask == rows[k].want {
			return &rows[k]
		}
	}
}

func (r *row) draw(u uint32) int32 {
	for k := 0; ; k++ {
		if u <= r.to[k].below {
			return r.to[k].state
		}
	}
}

// display is what each move of a neighbour adds to an agent's census.
type display struct {
	adds     []uint64 // by the neighbour's move
	byAction bool     // the neighbour's choice matters, and not only its state
}

// newDisplay returns nil for a neighbour that never counts.
func newDisplay(watcher, shown *dynamics) *display {
	d := &display{adds: make([]uint64, len(shown.rows))}
	for s, state := range shown.States {
		adds := d.adds[s*shown.width:]
		for c, choice := range state.Choices {
			for k, name := range watcher.Counted {
				if shown.Shows(name, s, choice.Action) {
					adds[c] += 1 << (k * watcher.fieldBits)
				}
			}
			d.byAction = d.byAction || adds[c] != adds[0]
		}
	}
	if slices.Max(d.adds) == 0 {
		return nil
	}
	return d
}
