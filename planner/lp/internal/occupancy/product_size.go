package occupancy

import (
	"slices"

	"muster/planner/logic"
)

// size estimates the flow without building it. If a first estimate is above
// limit only because of the automata, it counts the memories that can occur.
func (p *product) size(checks []int, limit Size) Size {
	memories := newMemories(p.fleet, checks)
	var total, least Size
	layers := make([]Size, p.fleet.mission.Horizon+1)
	for step := range layers {
		layers[step] = p.layer(step)
		total, least = total.plus(layers[step].times(memories.bound(step))), least.plus(layers[step])
	}
	if total.Within(limit) || !least.Within(limit) {
		return total
	}
	var counted Size
	for step, layer := range layers {
		if counted = counted.plus(layer.times(float64(len(memories.tuples[step])))); !counted.Within(limit) {
			return total
		}
		p.advance(memories, step)
	}
	return counted
}

// layer returns the size of one step for one memory.
func (p *product) layer(step int) Size {
	size := Size{Variables: 1, Coefficients: 1}
	for _, agent := range p.members {
		w := p.fleet.agents[agent].widths[step]
		own := w.acts
		if slices.ContainsFunc(p.fleet.counted(agent), func(j int) bool { return !slices.Contains(p.members, j) }) {
			own = w.moves
		}
		size = Size{size.Variables * own.Variables, size.Coefficients * own.Coefficients}
		if size.Variables > astronomical {
			break
		}
	}
	size.Coefficients += size.Variables
	return size
}

// width is the size of one step of an agent's own flow, with a column for each
// act, and with one for each row of each act.
type width struct{ acts, moves Size }

func (d *dynamics) widthOf(acts []int) (w width) {
	for _, a := range acts {
		most := 0
		for _, row := range d.acts[a].choice.Rows {
			most, w.moves = max(most, len(row.To)), w.moves.plus(Size{1, float64(len(row.To))})
		}
		w.acts = w.acts.plus(Size{1, float64(most)})
	}
	return w
}

// advance finds the memories of the next step, as if each memory could occur
// with each joint state.
func (p *product) advance(m *memories, step int) {
	var letters []logic.Letter
	seen := numbering[string]{}
	p.fleet.jointStates(p.members, step, func(states []int) {
		letters = p.letters(letters[:0], m.checks, states)
		if _, fresh := seen.of(string(appendCells(nil, letters))); fresh {
			for memory := range m.tuples[step] {
				m.next(step, memory, letters)
			}
		}
	})
}
