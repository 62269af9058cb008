package place

import (
	"fmt"
	"strings"
	"testing"

	"muster/planner/mission"
	"muster/planner/motion/geom"
	"muster/planner/motion/terrain"
)

func parse(t *testing.T, cell float64, obstacles string, robots int) *mission.Mission {
	t.Helper()
	m, err := mission.Parse("test.yaml", fmt.Appendf(nil, `
version: 1
horizon: 1
robot: {radius: 0.15}
map: {cell: %g, grid: [". ."], obstacles: [%s]}
agents: [{name: a, count: %d, start: r0c0}]`, cell, obstacles, robots))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

const block = "[[1, 1], [2.2, 1], [2.2, 2.2], [1, 2.2]]"

func TestStartsAreApartAndClear(t *testing.T) {
	for name, m := range map[string]*mission.Mission{
		"full":            parse(t, 4, "", 121),
		"four in a metre": parse(t, 1, "", 4),
		"rubble":          parse(t, 4, block, 45),
		"small":           parse(t, 0.5, "", 1),
		"a ledge":         parse(t, 4, "[[0, 0], [4, 0], [4, 3.5], [0, 3.5]]", 4),
	} {
		starts, err := Starts(m)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
		ground := terrain.New(m.Map)
		for i, a := range starts {
			if ground.AreaAt(a.Position) != 0 || ground.Clearance(a.Position) < 0.17 {
				t.Errorf("%s: a robot starts at %v", name, a.Position)
			}
			for _, b := range starts[:i] {
				if a.Position.Dist(b.Position) < 0.35 {
					t.Errorf("%s: robots start at %v and %v", name, a.Position, b.Position)
				}
			}
		}
	}
}

func TestTooManyStartsAreRefused(t *testing.T) {
	if _, err := Starts(parse(t, 4, "", 122)); err == nil || !strings.Contains(err.Error(), "r0c0, which has room for 121") {
		t.Errorf("got %v", err)
	}
}

func TestPlacesKeepTheirRankAroundRubble(t *testing.T) {
	places := New(terrain.New(parse(t, 4, block, 1).Map), 0.15)
	kept := 0
	for agent := range 20 {
		if places.For(1, agent).Sub(places.For(0, agent)).Dist(geom.Vec{X: 4}) < 1e-9 {
			kept++
		}
	}
	if kept < 10 || kept == 20 {
		t.Errorf("%d of 20 agents have the same place with and without rubble", kept)
	}
}

func TestABuriedAreaHasNoPlace(t *testing.T) {
	places := New(terrain.New(parse(t, 4, "[[0, 0], [4, 0], [4, 4], [0, 4]]", 1).Map), 0.15)
	if places.Capacity(0) != 0 || places.For(0, 3) != (geom.Vec{X: 2, Y: 2}) {
		t.Errorf("places %v", places.In(0))
	}
}

func TestNoPlaceIsInANarrowPass(t *testing.T) {
	places := New(terrain.New(parse(t, 4, "[[0, 0.8], [3, 0.8], [3, 1], [0, 1]]", 1).Map), 0.15)
	if !places.Narrow(geom.Vec{X: 1.5, Y: 0.4}) || places.Narrow(geom.Vec{X: 0.4, Y: 1.4}) {
		t.Error("the pass under the rubble is narrow, and the corner above it is not")
	}
	for _, at := range places.In(0) {
		if at.X < 3 && at.Y < 1 {
			t.Errorf("a place at %v", at)
		}
	}
}
