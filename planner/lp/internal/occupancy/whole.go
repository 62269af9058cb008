package occupancy

import "muster/planner/lp/internal/linear"

// Whole is a program as one matrix, for a central solver.
type Whole struct {
	linear.Program
	Kinds []int32 // by row, for [linear.Fold]
	Goals []int32 // the rows that require a probability, which is their right side

	Ties int // how many rows belong to tables and agreements, not to flows

	program *Program
	rows    [][]int32 // by block and row of it
}

// Whole puts the blocks' columns one after another, and joins the two halves of
// each shared row.
func (p *Program) Whole() *Whole {
	w := &Whole{program: p}
	columns, entries := 0, 0
	for _, b := range p.blocks {
		columns, entries = columns+len(b.Cost), entries+len(b.Row)
	}
	w.Cost, w.Start = make([]float64, 0, columns), make([]int32, 1, columns+1)
	w.Row, w.Value = make([]int32, 0, entries), make([]float64, 0, entries)
	for _, b := range p.blocks {
		rows := w.number(b)
		w.rows, w.Ties = append(w.rows, rows), w.Ties-b.nodes
		for _, g := range b.goals {
			w.Goals = append(w.Goals, rows[g.row])
		}
		for _, j := range b.Binary {
			w.Binary = append(w.Binary, int32(len(w.Cost))+j)
		}
		for _, end := range b.Start[1:] {
			w.Start = append(w.Start, int32(len(w.Row))+end)
		}
		for _, row := range b.Row {
			w.Row = append(w.Row, rows[row])
		}
		w.Cost, w.Value = append(w.Cost, b.Cost...), append(w.Value, b.Value...)
	}
	w.Ties += len(w.RHS)
	return w
}

// number returns the row of the whole for each row of the next block.
func (w *Whole) number(b *block) []int32 {
	rows, shared := make([]int32, len(b.RHS)), make([]bool, len(b.RHS))
	for _, l := range b.links {
		if l.peer < b.agent {
			for k, row := range w.program.blocks[l.peer].linkTo(b.agent) {
				rows[l.rows[k]], shared[l.rows[k]] = w.rows[l.peer][row], true
			}
		}
	}
	for r, rhs := range b.RHS {
		if !shared[r] {
			rows[r], w.Kinds = w.AddRow(rhs), append(w.Kinds, b.kinds[r])
		}
	}
	return rows
}

// AllowShortfall lets the tasks' probabilities be missed, at a high price.
func (w *Whole) AllowShortfall() {
	w.program.allowShortfall(&w.Program, w.Goals, w.program.RewardScale())
}

// Split returns each block's part of a solution.
func (w *Whole) Split(whole linear.Solution) Solution {
	s, x := make(Solution, len(w.rows)), whole.X
	for i, b := range w.program.blocks {
		s[i].X, x = x[:len(b.Cost)], x[len(b.Cost):]
		if whole.Prices != nil {
			for _, row := range w.rows[i] {
				s[i].Prices = append(s[i].Prices, whole.Prices[row])
			}
		}
	}
	return s
}
