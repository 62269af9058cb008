// Package place spreads robots over an area: it finds points that are clear of
// walls, rubble, the area's border and each other.
package place

import (
	"math"
	"sync"

	"muster/planner/motion/geom"
	"muster/planner/motion/terrain"
)

// Distances in robot radii.
const (
	spacing = 2.8 // between places: two bodies and most of a third radius
	inset   = 2.5 // from the area's border, so that pose noise never changes the area
	elbow   = 2.0 // from walls and rubble
	snug    = 1.2 // from either, in an area that has no place otherwise
)

// maxSide bounds the places along one side of an area, and so the work on
// areas that are vast beside their robots.
const maxSide = 64

// Places holds the places of every area for robots of one size. It works each
// area out when first asked, and is safe for concurrent use.
type Places struct {
	terrain *terrain.Terrain
	radius  float64
	areas   []lazyPoints
}

type lazyPoints struct {
	once   sync.Once
	points []geom.Vec
}

// New returns the places for robots of a radius.
func New(t *terrain.Terrain, radius float64) *Places {
	return &Places{terrain: t, radius: radius, areas: make([]lazyPoints, len(t.Map.Areas))}
}

// Capacity returns how many robots can stand in an area.
func (p *Places) Capacity(area int) int { return len(p.In(area)) }

// In returns the places of an area, ordered so that the first few, however
// many, are far apart. The caller must not change them.
func (p *Places) In(area int) []geom.Vec {
	a := &p.areas[area]
	a.once.Do(func() {
		points := p.lattice(area, inset, elbow, spacing)
		if len(points) == 0 {
			points = p.anywhere(area)
		}
		a.points = farthestFirst(points, p.terrain.Bounds(area).Centre())
	})
	return a.points
}

// For returns an agent's own place in an area. Agents share one only if their
// indices differ by a multiple of the area's capacity. An area with no place
// gives its centre.
func (p *Places) For(area, agent int) geom.Vec {
	points := p.In(area)
	if len(points) == 0 {
		return p.terrain.Bounds(area).Centre()
	}
	return points[agent%len(points)]
}

// lattice returns the free points of a square lattice centred in an area.
func (p *Places) lattice(area int, inset, elbow, spacing float64) []geom.Vec {
	bounds := p.terrain.Bounds(area)
	span := p.terrain.Map.Cell - 2*inset*p.radius
	if span < 0 {
		return nil
	}
	gaps := int(min(span/(spacing*p.radius), maxSide-1))
	pitch := span / float64(max(gaps, 1))
	var points []geom.Vec
	for row := range gaps + 1 {
		for col := range gaps + 1 {
			offset := geom.Vec{X: float64(col) - float64(gaps)/2, Y: float64(row) - float64(gaps)/2}
			at := bounds.Centre().Add(offset.Scale(pitch))
			if p.terrain.Clearance(at) >= elbow*p.radius {
				points = append(points, at)
			}
		}
	}
	return points
}

// anywhere searches a cramped area finely, and keeps what points fit.
func (p *Places) anywhere(area int) []geom.Vec {
	const fine = 0.25
	var kept []geom.Vec
	for _, at := range farthestFirst(p.lattice(area, snug, snug, fine), p.terrain.Bounds(area).Centre()) {
		for _, other := range kept {
			if other.Dist(at) < spacing*p.radius {
				return kept
			}
		}
		kept = append(kept, at)
	}
	return kept
}

// farthestFirst reorders points: first the nearest to centre, then each time
// the one farthest from all before it.
func farthestFirst(points []geom.Vec, centre geom.Vec) []geom.Vec {
	const tie = 1e-9 // scores this close are equal, so rounding does not decide the order
	score := make([]float64, len(points))
	for k, at := range points {
		score[k] = -at.Sub(centre).Len2()
	}
	for done := range points {
		best := done
		for k := done; k < len(points); k++ {
			if score[k] > score[best]+tie {
				best = k
			}
		}
		points[done], points[best], score[best] = points[best], points[done], score[done]
		for k := done + 1; k < len(points); k++ {
			if done == 0 {
				score[k] = math.Inf(1)
			}
			score[k] = min(score[k], points[k].Sub(points[done]).Len2())
		}
	}
	return points
}
