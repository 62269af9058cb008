// Package route finds ways around rubble that stay inside one area, or inside
// two that share a side.
//
// Such a region is a rectangle, so a way can only need to bend at a corner of
// the rubble. Routes are shortest paths in the visibility graph of waypoints
// set off from those corners, with a toll on passing close to anything.
package route

import (
	"math"
	"slices"
	"sync"

	"muster/planner/motion/geom"
	"muster/planner/motion/terrain"
)

// Distances from a robot's centre to a solid, in robot radii.
const (
	squeeze = 1.3 // no route passes closer
	tight   = 1.4 // waypoints for narrow gaps
	comfort = 2.4 // passing closer pays the toll
	wide    = 3.0 // waypoints for open ground

	reached = 0.6 // from a waypoint; a wheeled robot that tried to hit it would circle it

	tightApart = 0.4 // between waypoints of each kind
	wideApart  = 1.2
)

const (
	toll    = 3.0  // metres of detour worth taking for each metre more of clearance
	hopCost = 0.05 // radii added for each leg, so that a waypoint in line is skipped
)

// Atlas holds the regions of a map for robots of one size. It works each out
// when first asked, and is safe for concurrent use.
type Atlas struct {
	terrain *terrain.Terrain
	radius  float64
	regions sync.Map // [2]int, the lesser area first -> func() *Region
}

// NewAtlas returns the regions for robots of a radius.
func NewAtlas(t *terrain.Terrain, radius float64) *Atlas {
	return &Atlas{terrain: t, radius: radius}
}

// Region is the ground that one move may use. It is immutable.
type Region struct {
	Bounds geom.Rect

	radius    float64
	faces     []geom.Segment
	boxes     []geom.Rect // boxes[k] holds all points within comfort of faces[k]
	waypoints []geom.Vec
	legs      [][]leg // by waypoint
}

type leg struct {
	to   int
	cost float64
}

// Region returns the region of two areas that are the same or share a side.
func (a *Atlas) Region(from, to int) *Region {
	key := [2]int{min(from, to), max(from, to)}
	build, ok := a.regions.Load(key)
	if !ok {
		build, _ = a.regions.LoadOrStore(key, sync.OnceValue(func() *Region { return a.build(key) }))
	}
	return build.(func() *Region)()
}

func (a *Atlas) build(areas [2]int) *Region {
	t := a.terrain
	r := &Region{Bounds: t.Bounds(areas[0]).Union(t.Bounds(areas[1])), radius: a.radius}
	seen := map[*geom.Vec]bool{}
	for _, area := range areas {
		for _, outline := range t.Rubble(area) {
			if !seen[&outline[0]] {
				seen[&outline[0]] = true
				r.addRubble(t, outline)
			}
		}
	}
	r.legs = make([][]leg, len(r.waypoints))
	for i, p := range r.waypoints {
		for j, q := range r.waypoints[:i] {
			if cost := r.cost(p, q, math.Inf(1)); !math.IsInf(cost, 1) {
				r.legs[i], r.legs[j] = append(r.legs[i], leg{j, cost}), append(r.legs[j], leg{i, cost})
			}
		}
	}
	return r
}

func (r *Region) addRubble(t *terrain.Terrain, outline geom.Polygon) {
	for k := range outline {
		face := outline.Edge(k)
		if box := face.Bounds().Grow(comfort * r.radius); box.Overlaps(r.Bounds) {
			r.faces, r.boxes = append(r.faces, face), append(r.boxes, box)
		}
		next := outline.Edge((k + 1) % len(outline))
		r.addWaypoints(t, around(face, next, tight*r.radius), tightApart)
		r.addWaypoints(t, around(face, next, wide*r.radius), wideApart)
	}
}

// addWaypoints keeps the points that a robot fits at and that are some radii
// apart from all others, so that a finely drawn curve costs little.
func (r *Region) addWaypoints(t *terrain.Terrain, points []geom.Vec, apart float64) {
	for _, p := range points {
		near := func(q geom.Vec) bool { return p.Dist(q) < apart*r.radius }
		if r.Bounds.Depth(p) >= squeeze*r.radius && !slices.ContainsFunc(r.waypoints, near) && t.Clearance(p) >= squeeze*r.radius {
			r.waypoints = append(r.waypoints, p)
		}
	}
}

// around returns the bends of a path that rounds the corner between two faces
// and comes no closer to it than offset. A hollow corner needs none.
func around(in, out geom.Segment, offset float64) []geom.Vec {
	const widestBend = math.Pi / 3
	before, after := in.B.Sub(in.A).Unit(), out.B.Sub(out.A).Unit()
	turn := math.Atan2(before.Cross(after), before.Dot(after))
	if turn <= 0 {
		return nil
	}
	bends := make([]geom.Vec, int(math.Ceil(turn/widestBend)))
	half := turn / float64(2*len(bends))
	outward := before.Left().Scale(-offset / math.Cos(half))
	for k := range bends {
		bends[k] = in.B.Add(outward.Turn(geom.Direction(float64(2*k+1) * half)))
	}
	return bends
}

// cost returns the length of the straight leg from p to q plus its toll, or
// +Inf if a robot does not fit. A robot whose clearance at p is only room is
// not held to more than that.
func (r *Region) cost(p, q geom.Vec, room float64) float64 {
	const slack = 0.999 // so that the clearance at p itself does not bar the leg
	way := geom.Segment{A: p, B: q}
	box, least, ample := way.Bounds(), min(squeeze*r.radius, slack*room), min(comfort*r.radius, room)
	gap2 := ample * ample
	for k, face := range r.faces {
		if box.Overlaps(r.boxes[k]) {
			if gap2 = min(gap2, way.Gap2(face)); gap2 <= least*least {
				return math.Inf(1)
			}
		}
	}
	return p.Dist(q) + toll*(ample-math.Sqrt(gap2)) + hopCost*r.radius
}

// room returns the distance from p to the nearest rubble, up to comfort.
func (r *Region) room(p geom.Vec) float64 {
	least := comfort * r.radius * comfort * r.radius
	for k, face := range r.faces {
		if r.boxes[k].Overlaps(geom.Rect{Min: p, Max: p}) {
			least = min(least, face.Dist2(p))
		}
	}
	return math.Sqrt(least)
}

// Faces returns the sides of the rubble in and close around the region. The
// caller must not change them.
func (r *Region) Faces() []geom.Segment { return r.faces }
