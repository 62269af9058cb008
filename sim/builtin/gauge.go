package builtin

import (
	"math"
	"slices"

	"muster/planner/mission"
	"muster/planner/motion/geom"
	"muster/planner/motion/terrain"
)

// Contacts sums up how close robots came to each other, to walls and to rubble.
type Contacts struct {
	// Collisions counts each time that two robots, or a robot and a solid, came
	// to overlap. A contact that lasts counts once.
	Collisions int
	// MinClearance is the least gap between surfaces in metres, negative for an
	// overlap. It is at most half an area's side.
	MinClearance float64
}

// Gauge measures contacts from the positions of robots, in any simulator. It
// takes each robot to move in a straight line between two observations, so that
// a graze between them is not missed.
type Gauge struct {
	terrain  *terrain.Terrain
	radius   float64
	contacts Contacts

	previous []geom.Vec
	paths    []geom.Segment
	touching map[[2]int]bool // pairs in contact at the last observation; a solid is -1
	touched  map[[2]int]bool // the same, in this one
	grid     geom.Grid
	hits     []geom.Hit
}

// NewGauge returns a gauge for a mission that has a map.
func NewGauge(m *mission.Mission) *Gauge {
	g := &Gauge{terrain: terrain.New(m.Map), radius: m.Robot.Radius, touching: map[[2]int]bool{}, touched: map[[2]int]bool{}}
	g.contacts.MinClearance = g.terrain.Reach() - g.radius
	return g
}

// Contacts returns what has been measured so far.
func (g *Gauge) Contacts() Contacts { return g.contacts }

// Observe takes the robots' next positions. A robot keeps its index from call
// to call; one whose position is not known is given as NaN.
func (g *Gauge) Observe(positions []geom.Vec) {
	g.paths = g.paths[:0]
	longest2 := 0.0
	for i, p := range positions {
		path := geom.Segment{A: p, B: p}
		if i < len(g.previous) && g.previous[i].Finite() && p.Finite() {
			path.A = g.previous[i]
			longest2 = max(longest2, p.Sub(path.A).Len2())
		}
		g.paths = append(g.paths, path)
	}
	// Robots that end further apart than this neither touched nor set a record.
	reach := 2*g.radius + max(g.contacts.MinClearance, 0) + 2*math.Sqrt(longest2)
	g.grid.Build(positions, 2*reach)

	for i, p := range positions {
		if p.Finite() && g.moved(i) {
			g.measureSolids(i)
			g.measureRobots(i, reach)
		}
	}
	for pair := range g.touching {
		if !g.moved(pair[0]) && !g.moved(pair[1]) {
			g.touched[pair] = true
		}
	}
	clear(g.touching)
	g.touching, g.touched = g.touched, g.touching
	g.previous = append(g.previous[:0], positions...)
}

// moved reports whether robot i is new or has moved. Between things that have
// not, there is nothing new to measure.
func (g *Gauge) moved(i int) bool {
	return i >= 0 && (i >= len(g.previous) || i >= len(g.paths) || g.paths[i].B != g.previous[i])
}

func (g *Gauge) measureSolids(i int) {
	path := g.paths[i]
	area := g.terrain.AreaAt(path.B)
	if area < 0 || slices.ContainsFunc(g.terrain.Rubble(area), func(r geom.Polygon) bool { return r.Contains(path.B) }) {
		g.note([2]int{-1, i}, -g.radius, true)
		return
	}
	box, gap2 := path.Bounds().Grow(g.radius+max(g.contacts.MinClearance, 0)), math.Inf(1)
	for _, face := range g.terrain.Faces(area) {
		if face.Meets(box) {
			gap2 = min(gap2, path.Gap2(face))
		}
	}
	clearance := math.Sqrt(gap2) - g.radius
	g.note([2]int{-1, i}, clearance, clearance < 0 && g.terrain.Clearance(path.B) < g.radius)
}

func (g *Gauge) measureRobots(i int, reach float64) {
	g.hits = g.grid.Near(g.hits[:0], g.paths[i].B, reach)
	for _, hit := range g.hits {
		if j := hit.Index; j < i || !g.moved(j) {
			relative := geom.Segment{A: g.paths[j].A.Sub(g.paths[i].A), B: g.paths[j].B.Sub(g.paths[i].B)}
			g.note([2]int{min(i, j), max(i, j)}, relative.Closest(geom.Vec{}).Len()-2*g.radius, hit.Dist2 < 4*g.radius*g.radius)
		}
	}
}

// note records the least clearance of a pair since the last observation, and
// whether the two still overlap.
func (g *Gauge) note(pair [2]int, clearance float64, overlap bool) {
	g.contacts.MinClearance = min(g.contacts.MinClearance, clearance)
	if clearance < 0 && !g.touching[pair] {
		g.contacts.Collisions++
	}
	if overlap {
		g.touched[pair] = true
	}
}
