// Package geom is the plane geometry that robot motion needs: vectors,
// segments, rectangles, polygons, and a grid that finds nearby points.
// Lengths are in metres and angles in radians, anticlockwise from the x axis.
package geom

import "math"

// Vec is a point, a displacement or a velocity. It converts to and from
// mission.Point.
type Vec struct{ X, Y float64 }

// Direction returns the unit vector at an angle.
func Direction(angle float64) Vec {
	sin, cos := math.Sincos(angle)
	return Vec{cos, sin}
}

// Add returns v + w.
func (v Vec) Add(w Vec) Vec { return Vec{v.X + w.X, v.Y + w.Y} }

// Sub returns v - w.
func (v Vec) Sub(w Vec) Vec { return Vec{v.X - w.X, v.Y - w.Y} }

// Scale returns k times v.
func (v Vec) Scale(k float64) Vec { return Vec{k * v.X, k * v.Y} }

// Dot returns the scalar product.
func (v Vec) Dot(w Vec) float64 { return v.X*w.X + v.Y*w.Y }

// Cross returns the determinant of v and w, positive when w is to the left of v.
func (v Vec) Cross(w Vec) float64 { return v.X*w.Y - v.Y*w.X }

// Len2 returns the squared length.
func (v Vec) Len2() float64 { return v.Dot(v) }

// Len returns the length.
func (v Vec) Len() float64 { return math.Sqrt(v.Len2()) }

// Dist returns the distance between two points.
func (v Vec) Dist(w Vec) float64 { return v.Sub(w).Len() }

// Left returns v turned a quarter turn anticlockwise.
func (v Vec) Left() Vec { return Vec{-v.Y, v.X} }

// Turn returns v turned by the angle of the unit vector u.
func (v Vec) Turn(u Vec) Vec { return Vec{v.X*u.X - v.Y*u.Y, v.X*u.Y + v.Y*u.X} }

// Unit returns the vector of length 1 along v, or zero if v is zero.
func (v Vec) Unit() Vec {
	if n := v.Len(); n > 0 {
		return v.Scale(1 / n)
	}
	return Vec{}
}

// Limit returns v, shortened if it is longer than length.
func (v Vec) Limit(length float64) Vec {
	if n := v.Len2(); n > length*length {
		return v.Scale(length / math.Sqrt(n))
	}
	return v
}

// Finite reports whether neither coordinate is infinite or NaN.
func (v Vec) Finite() bool { return v.Scale(0) == Vec{} }
