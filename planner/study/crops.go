package study

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// Crops is the study of disease in crop fields. Each field has four
// neighbours, and every second one must never stay infected for long.
//
// A cultivated field with n infected neighbours gets worse with probability
// ε + (1 − ε)(1 − (1 − p)ⁿ), and a fallow one recovers with probability ξ.
type Crops struct {
	Fields      int
	Outbreak    float64 // ε
	Spread      float64 // p
	Recovery    float64 // ξ
	Probability float64 // λ, required of every second field
}

// DefaultCrops returns the study at the paper's size.
func DefaultCrops() Crops {
	return Crops{Fields: 100, Outbreak: 0.01, Spread: 0.2, Recovery: 0.2, Probability: 0.9}
}

const (
	cropsDegree  = 4
	cropsHorizon = 33
	cropsFormula = "G[0,30] (!F G[0,2] infected & !F G[0,3] exists 2 infected)"
)

// YAML returns the mission file.
func (c Crops) YAML() ([]byte, error) {
	err := errors.Join(checkCount("fields", c.Fields, cropsDegree+1, maxAgents),
		checkChance("outbreak", c.Outbreak), checkChance("spread", c.Spread),
		checkChance("recovery", c.Recovery), checkChance("probability", c.Probability))
	if err != nil {
		return nil, err
	}
	f := newFile(fmt.Sprintf("crops-%d", c.Fields), cropsHorizon)
	c.writeModel(f)
	names, edges, treated := farm(c.Fields)
	f.line("agents:")
	for _, name := range names {
		f.line("- {name: %s, model: field, start: healthy}", name)
	}
	f.edges(names, edges)
	f.line("tasks:")
	f.task("treat", "["+strings.Join(treated, ", ")+"]", cropsFormula, c.Probability)
	return f.Bytes(), nil
}

func (c Crops) writeModel(f *file) {
	f.line(`models:
  field:
    states:
      healthy: {}
      mild: {labels: [infected]}
      severe: {labels: [infected]}
    transitions:`)
	for _, stage := range []struct {
		from, worse string
		yield       int
	}{{"healthy", "mild", 10}, {"mild", "severe", 6}} {
		for n := 0; n <= cropsDegree; n++ {
			worsen := 1 - (1-c.Outbreak)*math.Pow(1-c.Spread, float64(n))
			f.line("    - {from: %s, action: cultivate, when: {infected: %d}, to: %s, reward: %d}",
				stage.from, n, either(stage.worse, worsen, stage.from), stage.yield)
		}
	}
	f.line("    - {from: severe, action: cultivate, to: {severe: 1}, reward: 2}")
	f.line("    - {from: healthy, action: fallow, to: {healthy: 1}, reward: 1}")
	for _, from := range []string{"mild", "severe"} {
		f.line("    - {from: %s, action: fallow, to: %s, reward: 1}", from, either("healthy", c.Recovery, from))
	}
}

// either writes the distribution that gives a with probability p, or else b.
func either(a string, p float64, b string) string {
	switch p {
	case 0:
		return "{" + b + ": 1}"
	case 1:
		return "{" + a + ": 1}"
	}
	return fmt.Sprintf("{%s: %s, %s: %s}", a, decimal(p), b, decimal(1-p))
}

// farm lays n fields on a torus and picks every second one, as on a chessboard.
// When n makes no grid, they lie on a spiral that closes on itself.
func farm(n int) (names []string, edges []edge, treated []string) {
	rows := torusRows(n)
	if rows == 0 {
		names = numbered("field", n)
		turn := int(math.Sqrt(float64(n)))
		for i, name := range names {
			edges = append(edges, join(i, (i+1)%n), join(i, (i+turn)%n))
			if i%2 == 0 {
				treated = append(treated, name)
			}
		}
		return names, edges, treated
	}
	cols := n / rows
	for i := range n {
		row, col := i/cols, i%cols
		names = append(names, fmt.Sprintf("field_%d_%d", row, col))
		edges = append(edges, join(i, (i+cols)%n), join(i, row*cols+(col+1)%cols))
		if (row+col)%2 == 0 {
			treated = append(treated, names[i])
		}
	}
	return names, edges, treated
}

// torusRows returns the rows of the squarest grid of n cells with sides of at
// least three, or 0. Even sides come first, since a chessboard closes on them.
func torusRows(n int) int {
	best := 0
	for rows := int(math.Sqrt(float64(n))); rows >= 3; rows-- {
		if n%rows != 0 {
			continue
		}
		if rows%2 == 0 && n/rows%2 == 0 {
			return rows
		}
		best = max(best, rows)
	}
	return best
}
