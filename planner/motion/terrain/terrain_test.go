package terrain

import (
	"math"
	"testing"

	"muster/planner/mission"
	"muster/planner/motion/geom"
)

func example(t *testing.T) *Terrain {
	m, err := mission.Parse("test.yaml", []byte(`
version: 1
horizon: 1
map:
  cell: 4
  grid: [". # #", ". . ."]
  obstacles: [[[7, 1], [9, 1], [9, 2], [7, 2]]]
agents: [{name: a, start: r0c0}]`))
	if err != nil {
		t.Fatal(err)
	}
	return New(m.Map)
}

func TestWallsAreARimAndJoinedCells(t *testing.T) {
	walls := Walls(example(t).Map)
	if len(walls) != 5 || walls[4] != rect(4, 4, 12, 8) {
		t.Errorf("walls are %v", walls)
	}
}

func TestClearance(t *testing.T) {
	ground := example(t)
	for p, want := range map[geom.Vec]float64{
		{X: 0.5, Y: 6}:   0.5, // the rim
		{X: 3.7, Y: 3.6}: 0.5, // a wall's corner, from a diagonal area
		{X: 6, Y: 3.5}:   0.5, // a wall's side
		{X: 9.5, Y: 1.5}: 0.5, // rubble
		{X: 8.5, Y: 1.5}: 0,   // in rubble
		{X: 6, Y: 6}:     0,   // in a wall
		{X: -1, Y: 1}:    0,
		{X: 2.5, Y: 2.5}: ground.Reach(),
	} {
		if got := ground.Clearance(p); math.Abs(got-want) > 1e-9 {
			t.Errorf("clearance at %v is %g, want %g", p, got, want)
		}
	}
}

func TestNearest(t *testing.T) {
	ground := example(t)
	for p, want := range map[geom.Vec]int{{X: 1, Y: 1}: 1, {X: 4.5, Y: 7}: 0, {X: 13, Y: 1}: 3, {X: 1e300}: -1, {X: math.NaN()}: -1} {
		if got := ground.Nearest(p); got != want {
			t.Errorf("the area nearest to %v is %d, want %d", p, got, want)
		}
	}
}
