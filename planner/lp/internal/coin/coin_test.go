package coin

import (
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"muster/planner/lp/internal/linear"
)

// knapsack maximises 3a + 2b with 2a + 2b ≤ room.
func knapsack(room float64) *linear.Program {
	p := &linear.Program{}
	row := p.AddRow(room)
	p.AddColumn(3, linear.Entry{Row: row, Value: 2})
	p.AddColumn(2, linear.Entry{Row: row, Value: 2})
	p.AddColumn(0, linear.Entry{Row: row, Value: 1})
	return p
}

func solve(t *testing.T, p *linear.Program) (*Result, error) {
	r, err := Solve(t.Context(), p, Options{})
	if errors.Is(err, ErrNotInstalled) && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	return r, err
}

func TestSolve(t *testing.T) {
	p := knapsack(3)
	if r, err := solve(t, p); err != nil || math.Abs(r.X[0]-1.5) > 1e-9 || math.Abs(r.Prices[0]-1.5) > 1e-9 {
		t.Errorf("Clp gives %+v, %v", r, err)
	}
	p.Binary = []int32{0, 1}
	if r, err := solve(t, p); err != nil || !r.Optimal || math.Abs(r.X[0]-1) > 1e-6 || r.X[1] > 1e-6 {
		t.Errorf("Cbc gives %+v, %v", r, err)
	}
}

func TestFailures(t *testing.T) {
	for _, binary := range [][]int32{nil, {0, 1}} {
		p := knapsack(-1)
		p.Binary = binary
		if _, err := solve(t, p); !errors.Is(err, ErrInfeasible) {
			t.Errorf("with the binaries %v, a program with no solution gives %v", binary, err)
		}
	}
	t.Setenv(folderVariable, t.TempDir())
	if _, err := Solve(t.Context(), knapsack(3), Options{}); !errors.Is(err, ErrNotInstalled) || !strings.Contains(err.Error(), "coinor-libclp-dev") {
		t.Errorf("without the library the error is %v", err)
	}
}
