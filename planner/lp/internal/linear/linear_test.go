package linear

import (
	"slices"
	"strings"
	"testing"
)

// ring has n agents that each split 1 between two columns, and that agree with
// the next agent in a row whose sign depends on their numbers.
func ring(gain ...float64) *Program {
	p, n := &Program{}, int32(len(gain))
	for range n {
		p.AddRow(1)
		p.AddRow(0)
	}
	for i := range n {
		next, before := 1.0, -1.0
		switch i {
		case n - 1:
			next = -1
		case 0:
			before = 1
		}
		p.AddColumn(gain[i], Entry{2 * i, 1}, Entry{2*i + 1, next}, Entry{2*((i+n-1)%n) + 1, before})
		p.AddColumn(0, Entry{2 * i, 1})
	}
	return p
}

func TestFoldIgnoresTheSignOfRows(t *testing.T) {
	p := ring(3, 3, 3, 3, 3, 3)
	f := Fold(t.Context(), p, make([]int32, len(p.RHS)))
	if f == nil || !slices.Equal(f.Cost, []float64{18, 0}) || len(f.RHS) != 2 {
		t.Fatalf("the folding is %+v", f)
	}
	sign := f.RHS[0] // either way round is as good
	s := f.Unfold(Solution{X: []float64{1, 0}, Prices: []float64{18 * sign, 5}})
	if !slices.Equal(s.X, slices.Repeat([]float64{1, 0}, 6)) || !slices.Equal(s.Prices, slices.Repeat([]float64{3, 0}, 6)) {
		t.Errorf("it unfolds to %+v", s)
	}
}

func TestFoldKeepsWhatDiffers(t *testing.T) {
	p := ring(1, 2, 3, 3, 3, 3)
	if f := Fold(t.Context(), p, make([]int32, len(p.RHS))); f != nil {
		t.Errorf("the folding is %+v", f)
	}
}

func TestWriteMPS(t *testing.T) {
	p := &Program{}
	row := p.AddRow(1.5)
	p.AddColumn(0, Entry{row, 1})
	p.Binary = []int32{p.AddColumn(2, Entry{row, 0.25})}
	var text strings.Builder
	const want = "* hello\nNAME muster FREE\nROWS\n N cost\n E r0\nCOLUMNS\n x0 r0 1\n x1 cost -2\n x1 r0 0.25\n" +
		"RHS\n rhs r0 1.5\nBOUNDS\n BV bound x1\nENDATA\n"
	if err := WriteMPS(&text, p, "hello"); err != nil || text.String() != want {
		t.Errorf("got %v and\n%s", err, text.String())
	}
}
