package admm

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"sync"

	"muster/planner/lp/internal/linear"
)

// system is an agent's matrix C, which is A and B together, laid out for speed.
// The shortest columns come first, so that the processor predicts where the loop
// over each ends, and the rows are in the order of their elimination from C Cᵀ.
// It is immutable, and agents with equal matrices share one.
type system struct {
	linear.Program         // with no costs or right sides
	order          []int32 // by column, the problem's
	place          []int32 // by row of the problem, the row here
	byRow          [][]term
	pattern        *pattern
}

// term is an entry of a row.
type term struct {
	column int32
	value  float64
}

// systems finds the system of a matrix, making it the first time.
type systems struct{ known sync.Map }

func (all *systems) of(ctx context.Context, p *Problem) (*system, error) {
	hash := sha256.New()
	for _, part := range []any{int64(len(p.RHS)), int64(len(p.Start)), p.Start, p.Row, p.Value} {
		if err := binary.Write(hash, binary.LittleEndian, part); err != nil {
			return nil, err
		}
	}
	get, _ := all.known.LoadOrStore(string(hash.Sum(nil)), sync.OnceValues(func() (*system, error) {
		return newSystem(ctx, p)
	}))
	return get.(func() (*system, error))()
}

func newSystem(ctx context.Context, p *Problem) (*system, error) {
	s, rows := &system{byRow: make([][]term, len(p.RHS))}, make([][]term, len(p.RHS))
	s.Start, s.Row, s.Value = []int32{0}, make([]int32, 0, len(p.Row)), make([]float64, 0, len(p.Row))
	for j := range p.Cost {
		s.order = append(s.order, int32(j))
	}
	slices.SortStableFunc(s.order, func(j, k int32) int { return cmp.Compare(p.Start[j+1]-p.Start[j], p.Start[k+1]-p.Start[k]) })
	for j, original := range s.order {
		for e := p.Start[original]; e < p.Start[original+1]; e++ {
			s.Row, s.Value = append(s.Row, p.Row[e]), append(s.Value, p.Value[e])
			rows[p.Row[e]] = append(rows[p.Row[e]], term{int32(j), p.Value[e]})
		}
		s.Start = append(s.Start, int32(len(s.Row)))
	}
	var err error
	if s.place, s.pattern, err = minimumDegree(ctx, s.adjacent(rows)); err != nil {
		return nil, err
	}
	for e, row := range s.Row {
		s.Row[e] = s.place[row]
	}
	for row, terms := range rows {
		s.byRow[s.place[row]] = slices.Clone(terms)
	}
	return s, nil
}

// adjacent returns, for each row, the others that share a column with it.
func (s *system) adjacent(rows [][]term) [][]int32 {
	adjacent, seenBy := make([][]int32, len(rows)), slices.Repeat([]int{-1}, len(rows))
	for r, terms := range rows {
		seenBy[r] = r
		for _, t := range terms {
			others, _ := s.Column(int(t.column))
			for _, other := range others {
				if seenBy[other] != r {
					seenBy[other], adjacent[r] = r, append(adjacent[r], other)
				}
			}
		}
		slices.Sort(adjacent[r])
	}
	return adjacent
}

// addNormal adds column k of C diag(weight) Cᵀ, from the diagonal down, to work.
func (s *system) addNormal(k int32, weight, work []float64) {
	for _, t := range s.byRow[k] {
		rows, values := s.Column(int(t.column))
		for e, row := range rows {
			if row >= k {
				work[row] += weight[t.column] * t.value * values[e]
			}
		}
	}
}
