// Package sample draws random missions for tests: maps with walls, windows,
// models with and without coupling, graphs, and formulas of every kind.
//
// A mission is always valid. Its tasks may be trivial or impossible.
package sample

import (
	"bytes"
	"fmt"
	"math/rand/v2"
)

// Kind says what to draw.
type Kind struct {
	MinAgents, MaxAgents int
	MaxRows, MaxCols     int // of the map
	MaxDegree            int
	MinHorizon           int // at least 4; the horizon is up to half as long again
	Coupled              bool
}

// The usual kinds. The small ones fit a model of all agents together.
var (
	Small         = Kind{MinAgents: 1, MaxAgents: 3, MaxRows: 2, MaxCols: 2, MaxDegree: 2, MinHorizon: 4}
	Medium        = Kind{MinAgents: 6, MaxAgents: 16, MaxRows: 5, MaxCols: 5, MaxDegree: 3, MinHorizon: 10}
	SmallCoupled  = Kind{MinAgents: 2, MaxAgents: 3, MaxRows: 1, MaxCols: 3, MaxDegree: 2, MinHorizon: 4, Coupled: true}
	MediumCoupled = Kind{MinAgents: 6, MaxAgents: 12, MaxRows: 2, MaxCols: 3, MaxDegree: 3, MinHorizon: 8, Coupled: true}
)

// labels are those that maps, models and formulas share. Each map and model
// has a state with each of them, and one with the value "heat".
var labels = [...]string{"red", "green", "blue"}

// writer holds a mission while it is drawn.
type writer struct {
	bytes.Buffer
	*rand.Rand
	Kind
	horizon int
	agents  int
	robots  int      // the first agents are robots on the map, the rest follow the model
	areas   [][2]int // row and column
	states  int      // of the model
	degree  []int
	edges   int
}

// YAML returns the mission file that a seed gives.
func (k Kind) YAML(seed uint64) []byte {
	w := &writer{Rand: rand.New(rand.NewPCG(seed, 0)), Kind: k}
	w.horizon, w.agents = w.between(k.MinHorizon, k.MinHorizon*3/2), w.between(k.MinAgents, k.MaxAgents)
	switch mix := w.IntN(6); {
	case mix < 2:
		w.robots = w.IntN(w.agents)
	case !k.Coupled:
		w.robots = w.agents
	}
	w.line("version: 1\nname: sample-%d\nhorizon: %d", seed, w.horizon)
	if w.robots > 0 {
		w.writeMap()
	}
	if w.robots < w.agents {
		w.writeModel()
	}
	w.writeAgents()
	w.writeEdges()
	w.writeTasks()
	return w.Bytes()
}

func (w *writer) line(format string, args ...any) {
	fmt.Fprintf(w, format, args...)
	w.WriteByte('\n')
}

// between returns a number from low to high, both included.
func (w *writer) between(low, high int) int { return low + w.IntN(high-low+1) }

func pick[T any](w *writer, from ...T) T { return from[w.IntN(len(from))] }

func (w *writer) writeAgents() {
	w.line("agents:")
	for i := range w.agents {
		if i >= w.robots {
			w.line("- {name: a%d, model: unit, start: s%d}", i, w.IntN(w.states))
			continue
		}
		start, more := pick(w, w.areas...), ""
		switch other := pick(w, w.areas...); w.IntN(8) {
		case 0:
			more = ", slip: 0.15"
		case 1:
			if other[0] >= start[0] && other[1] >= start[1] {
				more = fmt.Sprintf(", within: [r%dc%d, r%dc%d]", start[0], start[1], other[0], other[1])
			}
		}
		w.line("- {name: a%d, start: r%dc%d%s}", i, start[0], start[1], more)
	}
}

// writeEdges draws a path with gaps, then chords while degrees allow.
func (w *writer) writeEdges() {
	w.degree = make([]int, w.agents)
	present := map[[2]int]bool{}
	add := func(a, b int) {
		if a >= b || present[[2]int{a, b}] || max(w.degree[a], w.degree[b]) >= w.MaxDegree {
			return
		}
		if w.edges++; w.edges == 1 {
			w.line("edges:")
		}
		present[[2]int{a, b}] = true
		w.degree[a]++
		w.degree[b]++
		w.line("- {between: [a%d, a%d], values: {y: %d}}", a, b, w.between(1, 3))
	}
	for i := 1; i < w.agents; i++ {
		if i == 1 || w.IntN(8) > 0 {
			add(i-1, i)
		}
	}
	for range 2 * w.agents {
		add(w.IntN(w.agents), w.IntN(w.agents))
	}
}
