// Package place spreads robots over an area: it finds points that are clear of
// walls, rubble, the area's border and each other.
package place

import (
	"math"
	"slices"
	"sync"

	"muster/planner/motion/geom"
	"muster/planner/motion/terrain"
)

// Distances in robot radii.
const (
	spacing = 2.8 // between places: two bodies and most of a third radius
	packed  = 2.4 // between starts, in an area that has too few places
	inset   = 2.5 // from the area's border, so that pose noise never changes the area
	elbow   = 2.0 // from walls and rubble
	pass    = 7.0 // the width of a gap below which it holds no place
	snug    = 1.2 // from either, in an area that has no place otherwise
)

// tie is the difference below which lengths are equal, so that rounding decides nothing.
const tie = 1e-9

// maxSide bounds the places along one side of an area, and so the work on
// areas that are vast beside their robots.
const maxSide = 64

// Places holds the places of every area for robots of one size. It works each
// area out when first asked, and is safe for concurrent use.
type Places struct {
	terrain *terrain.Terrain
	radius  float64
	pattern func() []geom.Vec // the places of an empty area, from its centre
	areas   []lazyPoints
}

type lazyPoints struct {
	once   sync.Once
	points []geom.Vec
}

// New returns the places for robots of a radius.
func New(t *terrain.Terrain, radius float64) *Places {
	p := &Places{terrain: t, radius: radius, areas: make([]lazyPoints, len(t.Map.Areas))}
	p.pattern = sync.OnceValue(func() []geom.Vec { return farthestFirst(p.lattice(inset, spacing)) })
	return p
}

// Capacity returns how many robots can stand in an area and still move about.
func (p *Places) Capacity(area int) int { return len(p.In(area)) }

// In returns the places of an area, ordered so that the first few, however
// many, are far apart. The caller must not change them.
func (p *Places) In(area int) []geom.Vec {
	a := &p.areas[area]
	a.once.Do(func() {
		if a.points = p.fit(area); len(a.points) == 0 {
			a.points = p.anywhere(area)
		}
	})
	return a.points
}

// Sample returns enough of an area's places to stand for all its parts, when
// trying every one would take too long.
func (p *Places) Sample(area int) []geom.Vec {
	const enough = 128
	points := p.In(area)
	return points[:min(len(points), enough)]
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

// Narrow reports whether a point is between rubble and something else solid, in
// a pass where a standing robot would be in the way.
func (p *Places) Narrow(at geom.Vec) bool {
	const opposed = -0.7 // cosine between the directions to the two sides
	area := p.terrain.AreaAt(at)
	if area < 0 || len(p.terrain.Rubble(area)) == 0 {
		return false
	}
	width := pass * p.radius
	sides := make([]geom.Vec, 0, 16)
	for _, face := range p.terrain.Faces(area) {
		side := face.Closest(at).Sub(at)
		if side.Len2() >= width*width {
			continue
		}
		for _, other := range sides {
			if a, b := side.Len(), other.Len(); a+b < width && side.Dot(other) < opposed*a*b {
				return true
			}
		}
		sides = append(sides, side)
	}
	return false
}

// fit lays the pattern over an area. Places in rubble or in a narrow pass are
// replaced from the pattern's end, and the others keep their rank. So most agents have the
// same place in every area, and a group moves over without its paths crossing.
func (p *Places) fit(area int) []geom.Vec {
	centre := p.terrain.Bounds(area).Centre()
	points := make([]geom.Vec, len(p.pattern()))
	for k, offset := range p.pattern() {
		points[k] = centre.Add(offset)
	}
	for k := len(points) - 1; k >= 0; k-- {
		if last := len(points) - 1; p.terrain.Clearance(points[k]) < elbow*p.radius || p.Narrow(points[k]) {
			points[k], points = points[last], points[:last]
		}
	}
	return points
}

// anywhere searches a cramped area finely, and keeps what points fit.
func (p *Places) anywhere(area int) []geom.Vec {
	const fine = 0.25
	var kept []geom.Vec
	for _, at := range p.squeezed(area, fine) {
		if slices.ContainsFunc(kept, func(other geom.Vec) bool { return other.Dist(at) < spacing*p.radius }) {
			break
		}
		kept = append(kept, at)
	}
	return kept
}

// squeezed returns the points of a lattice at which a robot just fits.
func (p *Places) squeezed(area int, spacing float64) []geom.Vec {
	centre := p.terrain.Bounds(area).Centre()
	points := farthestFirst(slices.DeleteFunc(p.lattice(snug, spacing), func(offset geom.Vec) bool {
		return p.terrain.Clearance(centre.Add(offset)) < min(snug*p.radius, p.terrain.Reach())-tie
	}))
	for k := range points {
		points[k] = centre.Add(points[k])
	}
	return points
}

// lattice returns a square lattice that fills an area centred on the origin.
func (p *Places) lattice(inset, spacing float64) []geom.Vec {
	span := p.terrain.Map.Cell - 2*inset*p.radius
	if span < 0 {
		return nil
	}
	gaps := int(min(span/(spacing*p.radius), maxSide-1))
	pitch := span / float64(max(gaps, 1))
	var points []geom.Vec
	for row := range gaps + 1 {
		for col := range gaps + 1 {
			points = append(points, geom.Vec{X: float64(col) - float64(gaps)/2, Y: float64(row) - float64(gaps)/2}.Scale(pitch))
		}
	}
	return points
}

// farthestFirst reorders points: first the nearest to the origin, then each time
// the one farthest from all before it.
func farthestFirst(points []geom.Vec) []geom.Vec {
	score := make([]float64, len(points))
	for k, at := range points {
		score[k] = -at.Len2()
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
