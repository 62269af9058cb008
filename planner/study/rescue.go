package study

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// Rescue is the search-and-rescue study. Robots earn in red areas, and one
// that is there needs three neighbours in green and three in blue areas
// within two steps.
type Rescue struct {
	Robots      int
	Neighbors   int     // of each robot, in a random regular graph
	Slip        float64 // chance that a move fails
	Probability float64 // required of each robot
	Seed        uint64  // of the graph

	// Grow repeats the 25-area building, so that none holds more than 50
	// robots and a physical run has room. Neighbours share a building.
	Grow bool
}

// DefaultRescue returns the study at the paper's size.
func DefaultRescue() Rescue {
	return Rescue{Robots: 50, Neighbors: rescueCover, Slip: 0.001, Probability: 0.95}
}

const (
	rescueCover     = 3 // neighbours that the formula asks for
	rescueHorizon   = 22
	rescueFormula   = "G[0,20] (red -> F[0,2] (exists 3 [moves <= 4] green & exists 3 [moves <= 4] blue))"
	buildingRobots  = 50
	rescueMaxDegree = buildingRobots/2 - 1 // a grown building holds at least half of its robots
)

var (
	building = [...]string{
		"G R . B .",
		". P R P R",
		"B . . . G",
		"R P . P .",
		". G . R B",
	}
	redAreas = [...]cell{{0, 1}, {1, 2}, {1, 4}, {3, 0}, {4, 3}}
)

// YAML returns the mission file.
func (r Rescue) YAML() ([]byte, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	buildings := 1
	if r.Grow {
		buildings = (r.Robots + buildingRobots - 1) / buildingRobots
	}
	across := int(math.Ceil(math.Sqrt(float64(buildings))))
	f := newFile(fmt.Sprintf("rescue-%d", r.Robots), rescueHorizon)
	r.writeMap(f, (buildings+across-1)/across, across)

	names, rng := numbered("robot", r.Robots), newRand(r.Seed)
	var edges []edge
	f.line("agents:")
	for b := range buildings {
		first, end := b*r.Robots/buildings, (b+1)*r.Robots/buildings
		for i := first; i < end; i++ {
			red := redAreas[(i-first)%len(redAreas)]
			start := cell{b/across*len(building) + red.row, b%across*len(building) + red.col}
			f.line("- {name: %s, start: %v}", names[i], start)
		}
		for _, e := range regular(end-first, r.Neighbors, rng) {
			edges = append(edges, edge{first + e[0], first + e[1]})
		}
	}
	f.edges(names, edges)
	f.line("tasks:")
	f.task("cover", "all", rescueFormula, r.Probability)
	return f.Bytes(), nil
}

func (r Rescue) check() error {
	if err := checkCount("neighbors", r.Neighbors, rescueCover, rescueMaxDegree); err != nil {
		return err
	}
	return errors.Join(checkCount("robots", r.Robots, r.Neighbors+1, maxAgents),
		checkSlip(r.Slip), checkChance("probability", r.Probability))
}

func (r Rescue) writeMap(f *file, down, across int) {
	f.line("map:\n  cell: 4.0\n  slip: %s\n  grid:", decimal(r.Slip))
	for range down {
		for _, row := range building {
			f.line("  - %q", row+strings.Repeat(" "+row, across-1))
		}
	}
	f.line(`  legend:
    R: {labels: [red], reward: 1}
    G: {labels: [green]}
    B: {labels: [blue]}
    P: {labels: [green, blue]}`)
}
