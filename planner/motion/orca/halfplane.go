// Package orca implements optimal reciprocal collision avoidance, as defined
// by van den Berg, Guy, Lin and Manocha in "Reciprocal n-Body Collision
// Avoidance". Each neighbour and each obstacle confines an agent's velocity to
// a half-plane, and the agent takes the permitted velocity nearest to the one
// it prefers.
package orca

import (
	"math"

	"muster/planner/motion/geom"
)

// HalfPlane permits the velocities v with v·Normal ≥ Offset. Normal has length 1.
type HalfPlane struct {
	Normal geom.Vec
	Offset float64
}

// violation returns how far v is outside h; it is negative inside.
func (h HalfPlane) violation(v geom.Vec) float64 { return h.Offset - h.Normal.Dot(v) }

// Encounter is another disc as an agent sees it.
type Encounter struct {
	Offset   geom.Vec // the other's position less the agent's
	Velocity geom.Vec // the other's
	Radius   float64  // the sum of both radii

	// Share is the part of the avoiding that the agent does: 1/2 when the
	// other does the same, 1 when it cannot be counted on.
	Share float64
}

// Avoid returns the velocities that keep an agent, now moving at own, from
// meeting another within horizon seconds. Discs that already overlap are to
// part within step seconds.
//
// With p the offset, r the radius and τ the horizon, the velocity obstacle is
// the union of the discs of centre p/t and radius r/t for 0 < t ≤ τ: a cone
// with a round tip. If u leads from the relative velocity to the nearest point
// of its boundary, where the outward normal is n, the half-plane is
// (v - own - Share·u)·n ≥ 0.
func Avoid(own geom.Vec, e Encounter, horizon, step float64) HalfPlane {
	p, r, closing := e.Offset, e.Radius, own.Sub(e.Velocity)
	dist2 := p.Len2()
	overlap := dist2 <= r*r
	if overlap {
		horizon = step
	}
	rate := 1 / horizon
	fromTip := closing.Sub(p.Scale(rate))
	along, tip2 := fromTip.Dot(p), fromTip.Len2()

	var normal geom.Vec
	var depth float64 // u·n
	if overlap || along < 0 && along*along > r*r*tip2 {
		// The round tip is nearest.
		length := math.Sqrt(tip2)
		normal, depth = fromTip.Scale(1/length), r*rate-length
		if length == 0 {
			normal = awayFrom(p)
		}
	} else {
		// A straight side is nearest. The sides pass through the origin, at an
		// angle to p whose sine is r/|p|.
		tangent := math.Sqrt(dist2 - r*r)
		if p.Cross(closing) <= 0 {
			tangent = -tangent
		}
		normal = p.Left().Scale(tangent).Sub(p.Scale(r)).Scale(1 / dist2)
		depth = -closing.Dot(normal)
	}
	return HalfPlane{normal, own.Dot(normal) + e.Share*depth}
}

// AvoidFixed returns the velocities that keep a disc off a fixed convex shape
// for horizon seconds, given the offset from its centre to the shape's nearest
// point. This is the paper's half-plane for obstacles, tangent to the velocity
// obstacle where that is nearest to zero. Standing still is always permitted,
// so that any number of these can be met together.
func AvoidFixed(offset geom.Vec, radius, horizon float64) HalfPlane {
	return HalfPlane{awayFrom(offset), min(radius-offset.Len(), 0) / horizon}
}

// awayFrom returns the unit vector against offset, or any if there is none.
func awayFrom(offset geom.Vec) geom.Vec {
	if offset.Len2() == 0 {
		return geom.Vec{X: 1}
	}
	return offset.Unit().Scale(-1)
}
