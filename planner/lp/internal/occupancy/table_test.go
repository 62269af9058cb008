package occupancy

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// follow returns the view that a diagram gives for some classes.
func follow(d *diagram, classes []int) int {
	at := 0
	for _, b := range d.branches {
		if b.from == at && slices.Equal(b.classes, classes[b.first:][:len(b.classes)]) {
			at = b.to
		}
	}
	return ^at
}

func TestMergedDiagramGivesTheSameViews(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		var weights [][]int
		for range 1 + random.IntN(5) {
			weights = append(weights, random.Perm(8)[:1+random.IntN(6)])
		}
		view := func(states []int) (sum int) {
			for k, s := range states {
				sum += weights[k][s] / 2
			}
			return sum % 3
		}
		sizes := lengths(weights)
		cells, classOf := tabulate(sizes, view), make([][]int, len(sizes))
		for k, n := range sizes {
			if classOf[k] = cells.merge(k, upTo(n)); cells.sizes[k] > 3 {
				t.Fatalf("%d classes are left of weights that differ in 3 ways", cells.sizes[k])
			}
		}
		d, classes := cells.diagram(), make([]int, len(sizes))
		tuples(sizes, func(states []int) {
			for k, s := range states {
				classes[k] = classOf[k][s]
			}
			if got := follow(d, classes); got != view(states) {
				t.Fatalf("with the weights %v, %v gives %d", weights, states, got)
			}
		})
	}
}
