package mission

import (
	"math"
	"slices"

	"muster/planner/input"
)

const (
	maxCorners      = 500 // of one obstacle, whose check is quadratic
	maxTotalCorners = 100_000
	maxCoordinate   = 1e9
)

func readObstacles(v input.Value) [][]Point {
	var obstacles [][]Point
	total := 0
	for item := range v.Items() {
		polygon := readPolygon(item)
		if total += len(polygon); total > maxTotalCorners {
			item.Fail("the obstacles have more than the limit of %d corners", maxTotalCorners)
		}
		obstacles = append(obstacles, polygon)
	}
	return obstacles
}

// readPolygon returns a simple polygon, anticlockwise whichever way it was given.
func readPolygon(v input.Value) []Point {
	var polygon []Point
	for corner := range v.Items() {
		if xy := listOf(corner, 2, "a corner [x, y] in metres, with decimal points"); xy != nil {
			p := Point{xy[0].Number(), xy[1].Number()}
			if max(math.Abs(p.X), math.Abs(p.Y)) > maxCoordinate {
				corner.Fail("the corner is past the limit of ±%g m", float64(maxCoordinate))
			}
			polygon = append(polygon, p)
		}
	}
	polygon = slices.Compact(polygon)
	if n := len(polygon); n > 1 && polygon[0] == polygon[n-1] {
		polygon = polygon[:n-1]
	}
	area := 0.0
	for k := 2; k < len(polygon); k++ {
		area += turn(polygon[0], polygon[k-1], polygon[k])
	}
	switch {
	case len(polygon) > maxCorners:
		v.Fail("the obstacle has more than the limit of %d corners; split it", maxCorners)
	case crossesItself(polygon):
		v.Fail("the obstacle's outline crosses itself; list its corners in order around it")
	case area == 0:
		v.Fail("an obstacle needs three corners that are not on one line, as in [[1, 1], [2, 1], [2, 2]]")
	case area < 0:
		slices.Reverse(polygon)
	}
	return polygon
}

// turn is positive if c is to the left of the line from a to b.
func turn(a, b, c Point) float64 { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }

func crossesItself(polygon []Point) bool {
	for i, a := range polygon {
		b := polygon[(i+1)%len(polygon)]
		for j := 0; j < i-1; j++ {
			c, d := polygon[j], polygon[j+1]
			if d != a && c != b && turn(a, b, c)*turn(a, b, d) < 0 && turn(c, d, a)*turn(c, d, b) < 0 {
				return true
			}
		}
	}
	return false
}
