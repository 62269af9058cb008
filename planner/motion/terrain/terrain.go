// Package terrain turns a map into what a robot can hit: the faces of its
// walls and rubble, filed by the area that they are near.
package terrain

import (
	"math"

	"muster/planner/mission"
	"muster/planner/motion/geom"
)

// Terrain is the solid part of a map. It is immutable.
type Terrain struct {
	Map *mission.Map

	faces  [][]geom.Segment // by area: the faces within Reach of it
	rubble [][]geom.Polygon // by area: the rubble within Reach of it
}

// New files the walls and rubble of a map.
func New(m *mission.Map) *Terrain {
	t := &Terrain{Map: m, faces: make([][]geom.Segment, len(m.Areas)), rubble: make([][]geom.Polygon, len(m.Areas))}
	for _, wall := range Walls(m) {
		outline := wall.Polygon()
		for k := range outline {
			if face := outline.Edge(k); t.exposed(face) {
				t.addFace(face)
			}
		}
	}
	for _, points := range m.Obstacles {
		outline := make(geom.Polygon, len(points))
		for k, p := range points {
			outline[k] = geom.Vec(p)
		}
		for k := range outline {
			t.addFace(outline.Edge(k))
		}
		t.eachArea(outline.Bounds().Grow(t.Reach()), func(area int) { t.rubble[area] = append(t.rubble[area], outline) })
	}
	return t
}

// exposed reports whether a wall's face looks onto some area.
func (t *Terrain) exposed(face geom.Segment) bool {
	along := face.B.Sub(face.A)
	out := along.Unit().Left().Scale(-t.Map.Cell / 2)
	samples := math.Ceil(along.Len() / t.Map.Cell * 2)
	for k := 0.5; k < samples; k++ {
		if t.AreaAt(face.A.Add(along.Scale(k/samples)).Add(out)) >= 0 {
			return true
		}
	}
	return false
}

func (t *Terrain) addFace(face geom.Segment) {
	if face.A != face.B {
		t.eachArea(face.Bounds().Grow(t.Reach()), func(area int) { t.faces[area] = append(t.faces[area], face) })
	}
}

// eachArea visits the areas that overlap r.
func (t *Terrain) eachArea(r geom.Rect, visit func(area int)) {
	m := t.Map
	index := func(x float64, n int) int { return int(min(max(x/m.Cell, 0), float64(n-1))) }
	for up := index(r.Min.Y, m.Rows); up <= index(r.Max.Y, m.Rows); up++ {
		for col := index(r.Min.X, m.Cols); col <= index(r.Max.X, m.Cols); col++ {
			if area := m.At(m.Rows-1-up, col); area >= 0 {
				visit(area)
			}
		}
	}
}

// Reach is how far outside an area a face may be and still be among its Faces.
// It is just under half an area's side, which is more than any robot that
// fits in an area needs.
func (t *Terrain) Reach() float64 { return 0.499 * t.Map.Cell }

// AreaAt returns the area that contains p, or -1.
func (t *Terrain) AreaAt(p geom.Vec) int { return t.Map.AreaAt(mission.Point(p)) }

// Bounds returns the square that an area covers.
func (t *Terrain) Bounds(area int) geom.Rect {
	return cell(t.Map, t.Map.Areas[area].Row, t.Map.Areas[area].Col)
}

// Faces returns the sides of the walls and rubble within Reach of an area.
// Each has its solid on the left. The caller must not change them.
func (t *Terrain) Faces(area int) []geom.Segment { return t.faces[area] }

// Rubble returns the obstacles within Reach of an area. The caller must not
// change them.
func (t *Terrain) Rubble(area int) []geom.Polygon { return t.rubble[area] }

// Nearest returns the area nearest to p, looking no further than the cells
// around p's own, or -1 if none of those is an area.
func (t *Terrain) Nearest(p geom.Vec) int {
	if area := t.AreaAt(p); area >= 0 || !p.Finite() {
		return area
	}
	nearest, least := -1, t.Map.Cell
	t.eachArea(geom.Rect{Min: p, Max: p}.Grow(t.Map.Cell), func(area int) {
		if d := t.Bounds(area).Closest(p).Dist(p); d < least {
			nearest, least = area, d
		}
	})
	return nearest
}

// Clearance returns the distance from p to the nearest wall or rubble, up to
// Reach. It is 0 inside a solid and outside the map.
func (t *Terrain) Clearance(p geom.Vec) float64 {
	area := t.AreaAt(p)
	if area < 0 {
		return 0
	}
	for _, solid := range t.rubble[area] {
		if solid.Contains(p) {
			return 0
		}
	}
	least := t.Reach() * t.Reach()
	for _, face := range t.faces[area] {
		least = min(least, face.Dist2(p))
	}
	return math.Sqrt(least)
}
