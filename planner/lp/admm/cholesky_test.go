package admm

import (
	"math"
	"math/rand/v2"
	"testing"

	"muster/planner/lp/internal/linear"
)

func TestFactorsSolveTheNormalEquations(t *testing.T) {
	const rows, columns = 60, 150
	random := rand.New(rand.NewPCG(1, 2))
	lp, weight := linear.Program{RHS: make([]float64, rows)}, make([]float64, columns)
	for j := range columns {
		var entries []linear.Entry
		for _, row := range random.Perm(rows)[:1+random.IntN(4)] {
			entries = append(entries, linear.Entry{Row: int32(row), Value: random.NormFloat64()})
		}
		lp.AddColumn(0, entries...)
		weight[j] = random.Float64()
	}
	s, err := newSystem(t.Context(), &Problem{Cost: lp.Cost, RHS: lp.RHS, Start: lp.Start, Row: lp.Row, Value: lp.Value})
	if err != nil {
		t.Fatal(err)
	}
	want, x := make([]float64, rows), make([]float64, rows)
	for r := range want {
		want[r] = random.NormFloat64()
		x[r] = want[r]
	}
	for j := range columns { // x = (I + C W Cᵀ) want
		index, values := s.Column(j)
		for k, r := range index {
			for l, other := range index {
				x[r] += values[k] * weight[j] * values[l] * want[other]
			}
		}
	}
	c := newCholesky(s.pattern)
	c.factorise(func(k int32, work []float64) {
		s.addNormal(k, weight, work)
		work[k]++
	})
	c.solve(x)
	for r := range want {
		if math.Abs(x[r]-want[r]) > 1e-8 {
			t.Errorf("row %d is %v, want %v", r, x[r], want[r])
		}
	}
}
