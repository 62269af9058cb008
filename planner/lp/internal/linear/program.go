// Package linear holds linear programs in standard form, shrinks them by their
// symmetries, and writes them as MPS.
package linear

// Program is
//
//	maximise Cost·x  subject to  A x = RHS,  x ≥ 0,
//
// with the columns listed in Binary restricted to 0 and 1. A is stored by
// column: column j has the entries Row[k], Value[k] for k from Start[j] up to
// Start[j+1], and names no row twice.
type Program struct {
	Cost   []float64
	RHS    []float64
	Start  []int32
	Row    []int32
	Value  []float64
	Binary []int32
}

// Entry is one coefficient of a column.
type Entry struct {
	Row   int32
	Value float64
}

// Solution is a point of a program, with a price for each row. A
// mixed-integer program has no prices.
type Solution struct {
	X, Prices []float64
}

// AddRow appends an empty row and returns its index.
func (p *Program) AddRow(rhs float64) int32 {
	p.RHS = append(p.RHS, rhs)
	return int32(len(p.RHS) - 1)
}

// AddColumn appends a column and returns its index.
func (p *Program) AddColumn(cost float64, entries ...Entry) int32 {
	if p.Start == nil {
		p.Start = []int32{0}
	}
	for _, e := range entries {
		p.Row = append(p.Row, e.Row)
		p.Value = append(p.Value, e.Value)
	}
	p.Start = append(p.Start, int32(len(p.Row)))
	p.Cost = append(p.Cost, cost)
	return int32(len(p.Cost) - 1)
}

// Column returns the rows and coefficients of column j.
func (p *Program) Column(j int) ([]int32, []float64) {
	rows := p.Row[p.Start[j]:p.Start[j+1]]
	return rows, p.Value[p.Start[j]:][:len(rows)]
}
