package route

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"muster/planner/mission"
	"muster/planner/motion/geom"
	"muster/planner/motion/terrain"
)

const radius = 0.15

// square is a map of four areas; the bottom two are 2 and 3.
func square(t *testing.T, obstacles string) *mission.Map {
	t.Helper()
	m, err := mission.Parse("test.yaml", fmt.Appendf(nil,
		"version: 1\nhorizon: 1\nmap: {cell: 4, grid: ['. .', '. .'], obstacles: [%s]}\nagents: [{name: a, start: r0c0}]", obstacles))
	if err != nil {
		t.Fatal(err)
	}
	return m.Map
}

func box(left, bottom, right, top float64) string {
	return fmt.Sprintf("[[%[1]g, %[2]g], [%[3]g, %[2]g], [%[3]g, %[4]g], [%[1]g, %[4]g]]", left, bottom, right, top)
}

func disc(x, y, r float64, corners int) string {
	var points []string
	for k := range corners {
		p := geom.Direction(2 * math.Pi * float64(k) / float64(corners)).Scale(r)
		points = append(points, fmt.Sprintf("[%.6f, %.6f]", x+p.X, y+p.Y))
	}
	return "[" + strings.Join(points, ", ") + "]"
}

func TestRoutesReachTheGoalInsideTheRegion(t *testing.T) {
	start, goal := geom.Vec{X: 2, Y: 3}, geom.Vec{X: 6, Y: 3}
	for _, c := range []struct {
		name, obstacles string
		longest         float64
	}{
		{"open", "", 4.01},
		{"shorter through a third area", box(3.8, 1, 4.2, 4.1), 7.5},
		{"a narrow door", box(3.8, 0, 4.2, 1) + "," + box(3.8, 1.45, 4.2, 4), 6.2},
		{"out of a hollow", "[[1.5, 2], [3, 2], [3, 4], [2.7, 4], [2.7, 2.3], [1.5, 2.3]]", 9},
		{"a fine curve", disc(4, 2.6, 1.3, 300), 7.5},
	} {
		ground := terrain.New(square(t, c.obstacles))
		region := NewAtlas(ground, radius).Region(2, 3)
		var r Route
		r.Plan(region, goal)
		p, length := start, 0.0
		for ; p.Dist(goal) > 0.01 && length < c.longest; length += 0.05 {
			aim, _ := r.Next(p)
			if p = p.Add(aim.Sub(p).Limit(0.05)); min(ground.Clearance(p), region.Bounds.Depth(p)) < 1.1*radius {
				t.Fatalf("%s: the route passes %v", c.name, p)
			}
		}
		if p.Dist(goal) > 0.01 {
			t.Errorf("%s: at %v after %g m", c.name, p, length)
		}
	}
}

func TestSealed(t *testing.T) {
	for obstacles, want := range map[string][][2]int{
		box(3.8, 0, 4.2, 3):                               nil,
		box(3.8, 0, 4.2, 4.1):                             {{2, 3}},
		box(3.8, 0, 4.2, 1) + "," + box(3.8, 1.3, 4.2, 4): {{2, 3}},
		box(0, 0, 4, 4):                                   {{0, 2}, {2, 3}},
	} {
		if got := Sealed(square(t, obstacles), radius); !slices.Equal(got, want) {
			t.Errorf("%s seals %v, want %v", obstacles, got, want)
		}
	}
}
