package local

import (
	"math"

	"muster/planner/internal/index"
)

// column is one deterministic policy of a process, as what it earns, what it
// costs each tracker, and how often it takes each move.
type column struct {
	reward float64
	costs  []float64
	visits []visit
}

type visit struct {
	step, cell, move int32
	p                float64
}

// solver holds the memory that solving processes reuses.
type solver struct {
	value, later []float64 // by cell
	best         []float64 // by turn
	paid         []float64 // by edge
	positions    index.Index
	cells        index.Index
	offsets      []int
	weights      []float64
	extractor    extractor
}

// tie is the relative difference below which two moves are equally good, and
// the earlier is taken. On the map that is to stay, which saves driving.
const tie = 1e-12

// solve returns the policy that earns the most reward less priced costs, by
// backward induction.
func (s *solver) solve(p *process, prices []float64) column {
	s.later = zeroed(s.later, p.states)
	for step := len(p.layers) - 1; step >= 0; step-- {
		l := &p.layers[step]
		s.paid, s.value = zeroed(s.paid, len(l.next)), resize(s.value, len(l.edgeOf))
		for edge := range s.paid {
			for k, cost := range l.costs[edge*len(prices):][:len(prices)] {
				s.paid[edge] += prices[k] * cost
			}
		}
		s.best = resize(s.best, len(l.chosen))
		for _, turn := range l.turns {
			later, moves := s.later[turn.number-turn.state:], l.moves[turn.state]
			best, chosen := moves[0].reward+moves[0].worth(later), 0
			lead := tie * (1 + math.Abs(best))
			for k := 1; k < len(moves); k++ {
				if value := moves[k].reward + moves[k].worth(later); value > best+lead {
					best, chosen = value, k
				}
			}
			s.best[turn.number], l.chosen[turn.number] = best+l.lure(int(turn.state)), int32(chosen)
		}
		for _, cell := range l.cells {
			edge := l.edgeOf[cell.number]
			s.value[cell.number] = s.best[l.next[edge]+cell.state] - s.paid[edge]
		}
		s.value, s.later = s.later, s.value
	}
	return s.follow(p)
}

// follow runs the chosen moves forward from the start.
func (s *solver) follow(p *process) column {
	c := column{costs: make([]float64, len(p.trackers)), visits: make([]visit, 1, 4*len(p.layers))}
	c.visits[0] = visit{cell: p.layers[0].cells[0].number, p: 1}
	for step, first := 0, 0; step < len(p.layers); step++ {
		l, end := &p.layers[step], len(c.visits)
		s.positions.Reset(2 * (end - first))
		for ; first < end; first++ {
			state := c.visits[first].cell % int32(p.states)
			c.visits[first].move = l.chosen[l.after(c.visits[first].cell)+state]
			v := c.visits[first]
			m := &l.moves[state][v.move]
			c.reward += v.p * m.reward
			for k := range c.costs {
				c.costs[k] += v.p * l.costs[int(l.edgeOf[v.cell])*len(c.costs)+k]
			}
			for n := 0; n < len(m.to) && step+1 < len(p.layers); n++ {
				cell := l.after(v.cell) + int32(m.to[n].State)
				at, fresh := s.positions.Number(uint64(cell))
				if fresh {
					c.visits = append(c.visits, visit{step: int32(step + 1), cell: cell})
				}
				c.visits[end+int(at)].p += v.p * m.to[n].P
			}
		}
	}
	return c
}

// blend returns the behaviour that takes each move as often as a mixture of
// columns does. In the process it earns and costs exactly what the mixture does.
func (s *solver) blend(p *process, columns []column, shares []float64) *behaviour {
	s.cells.Reset(len(columns[0].visits))
	s.offsets, s.weights = s.offsets[:0], s.weights[:0]
	weights := func(step int, cell int32) []float64 {
		n := len(p.layers[step].moves[int(cell)%p.states])
		at, fresh := s.cells.Number(uint64(step)<<32 | uint64(cell))
		if fresh {
			s.offsets, s.weights = append(s.offsets, len(s.weights)), append(s.weights, make([]float64, n)...)
		}
		return s.weights[s.offsets[at]:][:n]
	}
	for c, share := range shares {
		for k := 0; k < len(columns[c].visits) && share > 0; k++ {
			// A very unlikely cell may have underflowed, and still needs its move.
			v := &columns[c].visits[k]
			weights(int(v.step), v.cell)[v.move] += max(share*v.p, math.SmallestNonzeroFloat64)
		}
	}
	return s.extractor.extract(p, func(step int, cell int32) []float64 {
		w, total := weights(step, cell), 0.0
		for _, x := range w {
			total += x
		}
		for k := range w {
			w[k] /= total
		}
		return w
	})
}
