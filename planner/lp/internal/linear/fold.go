package linear

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Folding is a program with its interchangeable rows and columns merged.
type Folding struct {
	Program
	rowClass, columnClass []int32

	// share is what each row weighs in the mean of its class: negative if it
	// counts negated, and 0 if it equals its own negation and so drops out.
	share []float64
}

// sides holds the colours of a row as it is written and negated. Which of the
// two is written is an accident that must not hide a symmetry.
type sides [2]uint64

// Fold merges the rows and the columns that colour refinement cannot tell
// apart. Averaging a solution over those classes keeps it feasible and keeps
// its value, so the folded linear program has the same optimum (Grohe,
// Kersting, Mladenov and Selman, "Dimension reduction via colour refinement").
// Binary columns are not preserved in that way: folding them is a restriction.
//
// Rows that differ in kind are never merged; good kinds save rounds. Fold
// returns nil if more than half of the rows would remain, or if ctx ends.
func Fold(ctx context.Context, p *Program, kind []int32) *Folding {
	rows, columns := make([]sides, len(p.RHS)), make([]uint64, len(p.Cost))
	for r, rhs := range p.RHS {
		colour := mix(uint64(kind[r]))
		rows[r] = sides{mix(colour + rounded(rhs)), mix(colour + rounded(0-rhs))}
	}
	for j, cost := range p.Cost {
		columns[j] = mix(rounded(cost))
	}
	for _, j := range p.Binary {
		columns[j] = mix(columns[j] + 1)
	}
	unsigned := make([]uint64, len(rows))
	for known := 0; ctx.Err() == nil; {
		refine(p, rows, columns)
		colours := 0
		for r, row := range rows {
			unsigned[r] = min(row[0], row[1])
		}
		rowClass, firstRows := classify(unsigned)
		for _, r := range firstRows {
			if colours++; rows[r][0] != rows[r][1] {
				colours++
			}
		}
		switch {
		case 2*len(firstRows) > len(rows):
			return nil
		case colours == known:
			return merge(p, rows, rowClass, firstRows, columns)
		}
		known = colours
	}
	return nil
}

// refine recolours each column by the colours of its rows, then each row by
// those of its columns.
func refine(p *Program, rows []sides, columns []uint64) {
	sums := make([]sides, len(rows))
	for j, colour := range columns {
		index, values := p.Column(j)
		for k, r := range index {
			colour += mix(rows[r][math.Float64bits(values[k])>>63] + rounded(math.Abs(values[k])))
		}
		colour = mix(colour)
		columns[j] = colour
		for k, r := range index {
			sums[r][0] += mix(colour + rounded(values[k]))
			sums[r][1] += mix(colour + rounded(-values[k]))
		}
	}
	for r, sum := range sums {
		rows[r] = sides{mix(rows[r][0] + sum[0]), mix(rows[r][1] + sum[1])}
	}
}

// classify numbers the colours, and returns the first holder of each.
func classify(colours []uint64) (class, first []int32) {
	class = make([]int32, len(colours))
	known := map[uint64]int32{}
	for i, colour := range colours {
		c, ok := known[colour]
		if !ok {
			c = int32(len(first))
			known[colour], first = c, append(first, int32(i))
		}
		class[i] = c
	}
	return class, first
}

// merge builds the program whose variables are the common value of each class
// of columns, and whose rows are the mean of each class of rows.
func merge(p *Program, rows []sides, rowClass, firstRows []int32, columns []uint64) *Folding {
	columnClass, firstColumns := classify(columns)
	f, rowsIn := &Folding{rowClass: rowClass, columnClass: columnClass}, sizes(rowClass, len(firstRows))
	for r, row := range rows {
		f.share = append(f.share, float64(cmp.Compare(row[0], row[1]))/rowsIn[rowClass[r]])
	}
	for _, r := range firstRows {
		f.AddRow(p.RHS[r] * float64(cmp.Compare(rows[r][0], rows[r][1])))
	}
	var entries []Entry
	for c, size := range sizes(columnClass, len(firstColumns)) {
		j := int(firstColumns[c])
		entries = entries[:0]
		index, values := p.Column(j)
		for k, r := range index {
			entries = accumulate(entries, Entry{rowClass[r], values[k] * size * f.share[r]})
		}
		f.AddColumn(p.Cost[j]*size, slices.DeleteFunc(entries, func(e Entry) bool { return e.Value == 0 })...)
	}
	for _, j := range p.Binary {
		if c := columnClass[j]; firstColumns[c] == j {
			f.Binary = append(f.Binary, c)
		}
	}
	return f
}

func accumulate(entries []Entry, e Entry) []Entry {
	for k := range entries {
		if entries[k].Row == e.Row {
			entries[k].Value += e.Value
			return entries
		}
	}
	return append(entries, e)
}

func sizes(class []int32, n int) []float64 {
	size := make([]float64, n)
	for _, c := range class {
		size[c]++
	}
	return size
}

// Unfold turns a solution of the folded program into one of the original.
func (f *Folding) Unfold(s Solution) Solution {
	whole := Solution{X: make([]float64, len(f.columnClass))}
	for j, c := range f.columnClass {
		whole.X[j] = s.X[c]
	}
	if s.Prices != nil {
		whole.Prices = make([]float64, len(f.rowClass))
		for r, c := range f.rowClass {
			whole.Prices[r] = s.Prices[c] * f.share[r]
		}
	}
	return whole
}

// roundoffBits is how many low bits of a coefficient are ignored, because the
// same probabilities multiplied in another order differ there.
const roundoffBits = 8

func rounded(x float64) uint64 {
	return (math.Float64bits(x) + 1<<(roundoffBits-1)) >> roundoffBits
}

// mix scrambles the bits of x, so that sums of its results identify multisets.
func mix(x uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
	x = (x ^ x>>32 + odd) * odd
	x = (x ^ x>>29) * odd
	return x ^ x>>32
}
