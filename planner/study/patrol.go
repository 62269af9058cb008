package study

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// Patrol is the urban security study. Officers stand on a lattice, each keeps
// to a square window of intersections and earns their crime counts, and every
// critical intersection needs a visit in any four steps.
//
// Fifteen officers with windows of side 3 get the paper's crime counts and
// critical intersections. Any other city draws its counts from those, and has
// a critical intersection for every five officers.
type Patrol struct {
	Officers    int
	Window      int     // side of an officer's window, in intersections
	Slip        float64 // chance that a move fails
	Probability float64 // required for each critical intersection
	Seed        uint64  // of the city
}

// DefaultPatrol returns the study at the paper's size.
func DefaultPatrol() Patrol { return Patrol{Officers: 15, Window: 3, Slip: 0.1, Probability: 0.9} }

const (
	patrolHorizon    = 23
	patrolFormula    = "G[0,20] F[0,3] (critical_%[1]d | exists 1 critical_%[1]d)"
	patrolMaxWindow  = 100
	officersPerWatch = 5
)

// city is a grid of intersections.
type city struct {
	crimes  [][]int
	watches []watch
}

// watch is a critical intersection and the officer who answers for it.
type watch struct {
	at      cell
	officer int
}

// sanFrancisco has the counts of October 2018 that the paper prints. The
// paper does not say who answers for which intersection.
var sanFrancisco = city{
	crimes: [][]int{
		{17, 26, 33, 23, 14},
		{2, 25, 7, 5, 12},
		{5, 7, 10, 12, 7},
		{17, 19, 2, 11, 8},
		{17, 9, 2, 36, 8},
		{43, 19, 15, 23, 21},
		{17, 25, 48, 69, 80},
	},
	watches: []watch{{cell{6, 2}, 14}, {cell{4, 3}, 13}, {cell{0, 2}, 0}},
}

// YAML returns the mission file.
func (p Patrol) YAML() ([]byte, error) {
	err := errors.Join(checkCount("officers", p.Officers, 1, maxAgents), checkCount("window", p.Window, 1, patrolMaxWindow),
		checkSlip(p.Slip), checkChance("probability", p.Probability))
	if err != nil {
		return nil, err
	}
	town := sanFrancisco
	if paper := DefaultPatrol(); p.Officers != paper.Officers || p.Window != paper.Window {
		town = p.randomCity(newRand(p.Seed))
	}
	f := newFile(fmt.Sprintf("patrol-%dx%d", p.Officers, p.Window*p.Window), patrolHorizon)
	town.write(f, p.Slip)

	names := numbered("officer", p.Officers)
	var edges []edge
	f.line("agents:")
	for i, name := range names {
		f.line("- {name: %s, start: %v, within: [%v, %v]}", name, p.at(i, p.Window/2), p.at(i, 0), p.at(i, p.Window-1))
		if i%p.across() > 0 {
			edges = append(edges, edge{i - 1, i})
		}
		if i >= p.across() {
			edges = append(edges, edge{i - p.across(), i})
		}
	}
	f.edges(names, edges)
	f.line("tasks:")
	for k, w := range town.watches {
		f.task(fmt.Sprintf("watch_%d", k), "["+names[w.officer]+"]", fmt.Sprintf(patrolFormula, k), p.Probability)
	}
	return f.Bytes(), nil
}

// across returns how many officers make a row of the lattice.
func (p Patrol) across() int { return int(math.Sqrt(float64(p.Officers))) }

// at returns the intersection k steps down the diagonal of an officer's window.
func (p Patrol) at(officer, k int) cell {
	return cell{officer/p.across() + k, officer%p.across() + k}
}

// randomCity puts each critical intersection where its officer starts, so
// that the tasks can be met at any slip.
func (p Patrol) randomCity(rng *rand.Rand) city {
	counts := slices.Concat(sanFrancisco.crimes...)
	town := city{crimes: make([][]int, p.at(p.Officers-1, p.Window).row)}
	for row := range town.crimes {
		for range p.across() + p.Window - 1 {
			town.crimes[row] = append(town.crimes[row], counts[rng.IntN(len(counts))])
		}
	}
	for first := 0; first < p.Officers; first += officersPerWatch {
		officer := first + rng.IntN(min(officersPerWatch, p.Officers-first))
		town.watches = append(town.watches, watch{p.at(officer, p.Window/2), officer})
	}
	return town
}

func (c city) write(f *file, slip float64) {
	labels := map[cell]string{}
	for k, w := range c.watches {
		labels[w.at] = fmt.Sprintf(", labels: [critical_%d]", k)
	}
	f.line("map:\n  cell: 4.0\n  slip: %s\n  grid:", decimal(slip))
	for _, row := range c.crimes {
		f.line("  - %q", "."+strings.Repeat(" .", len(row)-1))
	}
	f.line("  areas:")
	for row := range c.crimes {
		for col, crimes := range c.crimes[row] {
			f.line("    %v: {reward: %d%s}", cell{row, col}, crimes, labels[cell{row, col}])
		}
	}
}
