package admm

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"sync"
)

// system is an agent's matrix C with the factors of C Cᵀ + ρ/β on the rows of B.
// It is immutable, and agents with equal matrices share one.
type system struct {
	start, row []int32
	value      []float64
	factors    *cholesky
}

func (s *system) column(j int) ([]int32, []float64) {
	rows := s.row[s.start[j]:s.start[j+1]]
	return rows, s.value[s.start[j]:][:len(rows)]
}

// regularisation is added to the diagonal because some rows of A follow from
// others. It bends a row by this much times its price.
const regularisation = 1e-10

// systems finds the system of a matrix, making it the first time.
type systems struct{ known sync.Map }

func (all *systems) of(ctx context.Context, p *Problem) (*system, error) {
	diagonal := slices.Repeat([]float64{regularisation}, len(p.RHS))
	for _, l := range p.Links {
		for _, row := range l.Rows {
			diagonal[row] = stiffness
		}
	}
	hash := sha256.New()
	for _, part := range []any{int64(len(p.Start)), p.Start, p.Row, p.Value, diagonal} {
		if err := binary.Write(hash, binary.LittleEndian, part); err != nil {
			return nil, err
		}
	}
	get, _ := all.known.LoadOrStore(string(hash.Sum(nil)), sync.OnceValues(func() (*system, error) {
		s := &system{start: p.Start, row: p.Row, value: p.Value}
		var err error
		s.factors, err = factorise(ctx, s.normalMatrix(diagonal), diagonal)
		return s, err
	}))
	return get.(func() (*system, error))()
}

// normalMatrix returns C Cᵀ off the diagonal, by row, and adds the rest of it
// to diagonal.
func (s *system) normalMatrix(diagonal []float64) [][]entry {
	byRow := make([][]entry, len(diagonal))
	for j := range len(s.start) - 1 {
		rows, values := s.column(j)
		for k, row := range rows {
			byRow[row] = append(byRow[row], entry{int32(j), values[k]})
		}
	}
	sums, seen := make([]float64, len(diagonal)), make([]bool, len(diagonal))
	for r, entries := range byRow {
		var touched []int32
		for _, e := range entries {
			rows, values := s.column(int(e.index))
			for k, other := range rows {
				if sums[other] += e.value * values[k]; !seen[other] {
					seen[other], touched = true, append(touched, other)
				}
			}
		}
		slices.Sort(touched)
		byRow[r], diagonal[r] = make([]entry, 0, len(touched)), diagonal[r]+sums[r]
		for _, other := range touched {
			if int(other) != r {
				byRow[r] = append(byRow[r], entry{other, sums[other]})
			}
			sums[other], seen[other] = 0, false
		}
	}
	return byRow
}
