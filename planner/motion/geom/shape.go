package geom

import "math"

// Segment is the straight line from A to B.
type Segment struct{ A, B Vec }

// Closest returns the point of s that is nearest to p.
func (s Segment) Closest(p Vec) Vec {
	along := s.B.Sub(s.A)
	t := p.Sub(s.A).Dot(along)
	if t <= 0 {
		return s.A
	}
	length2 := along.Len2()
	if t >= length2 {
		return s.B
	}
	return s.A.Add(along.Scale(t / length2))
}

// Dist2 returns the squared distance from p to s.
func (s Segment) Dist2(p Vec) float64 { return s.Closest(p).Sub(p).Len2() }

// Gap2 returns the squared distance between two segments, 0 if they cross.
func (s Segment) Gap2(t Segment) float64 {
	if s.parts(t) && t.parts(s) {
		return 0
	}
	return min(s.Dist2(t.A), s.Dist2(t.B), t.Dist2(s.A), t.Dist2(s.B))
}

// parts reports whether the ends of t are on opposite sides of the line through s.
func (s Segment) parts(t Segment) bool {
	along := s.B.Sub(s.A)
	return along.Cross(t.A.Sub(s.A))*along.Cross(t.B.Sub(s.A)) < 0
}

// Sweep returns how far a disc at p can move along a unit vector before it
// touches s, or +Inf. A disc that already overlaps s can move only away.
func (s Segment) Sweep(p, way Vec, radius float64) float64 {
	free := math.Inf(1)
	for _, end := range [...]Vec{s.A.Sub(p), s.B.Sub(p)} {
		along, aside := end.Dot(way), end.Cross(way)
		if depth2 := radius*radius - aside*aside; along > 0 && depth2 > 0 {
			free = min(free, max(along-math.Sqrt(depth2), 0))
		}
	}
	side, from := s.B.Sub(s.A), p.Sub(s.A)
	if height, rate := side.Cross(from), side.Cross(way); height*rate < 0 {
		t := max(math.Abs(height)-radius*side.Len(), 0) / math.Abs(rate)
		if at := from.Add(way.Scale(t)).Dot(side); at >= 0 && at <= side.Len2() {
			free = min(free, t)
		}
	}
	return free
}

// Bounds returns the smallest rectangle that holds s.
func (s Segment) Bounds() Rect { return Rect{s.A, s.A}.Union(Rect{s.B, s.B}) }

// Meets reports whether the bounds of s overlap r: a quick test that s may.
func (s Segment) Meets(r Rect) bool {
	return (s.A.X <= r.Max.X || s.B.X <= r.Max.X) && (s.A.X >= r.Min.X || s.B.X >= r.Min.X) &&
		(s.A.Y <= r.Max.Y || s.B.Y <= r.Max.Y) && (s.A.Y >= r.Min.Y || s.B.Y >= r.Min.Y)
}

// Rect is a rectangle with sides along the axes.
type Rect struct{ Min, Max Vec }

// Centre returns the middle of r.
func (r Rect) Centre() Vec { return r.Min.Add(r.Max).Scale(0.5) }

// Grow returns r with every side moved outwards by d, or inwards if d < 0.
func (r Rect) Grow(d float64) Rect { return Rect{r.Min.Sub(Vec{d, d}), r.Max.Add(Vec{d, d})} }

// Union returns the smallest rectangle that holds r and s.
func (r Rect) Union(s Rect) Rect {
	return Rect{
		Vec{min(r.Min.X, s.Min.X), min(r.Min.Y, s.Min.Y)},
		Vec{max(r.Max.X, s.Max.X), max(r.Max.Y, s.Max.Y)},
	}
}

// Overlaps reports whether r and s have a point in common.
func (r Rect) Overlaps(s Rect) bool {
	return r.Min.X <= s.Max.X && s.Min.X <= r.Max.X && r.Min.Y <= s.Max.Y && s.Min.Y <= r.Max.Y
}

// Depth returns how far p is from the nearest side of r; it is negative outside.
func (r Rect) Depth(p Vec) float64 {
	return min(p.X-r.Min.X, r.Max.X-p.X, p.Y-r.Min.Y, r.Max.Y-p.Y)
}

// Exit returns how far p can move along a unit vector before it passes a side
// of r outwards: 0 if it is already beyond that side.
func (r Rect) Exit(p, way Vec) float64 {
	free := math.Inf(1)
	if way.X != 0 {
		free = max((r.Min.X-p.X)/way.X, (r.Max.X-p.X)/way.X)
	}
	if way.Y != 0 {
		free = min(free, max((r.Min.Y-p.Y)/way.Y, (r.Max.Y-p.Y)/way.Y))
	}
	return max(free, 0)
}

// Closest returns the point in r that is nearest to p.
func (r Rect) Closest(p Vec) Vec {
	return Vec{min(max(p.X, r.Min.X), r.Max.X), min(max(p.Y, r.Min.Y), r.Max.Y)}
}

// Polygon returns the corners of r.
func (r Rect) Polygon() Polygon {
	return Polygon{r.Min, {r.Max.X, r.Min.Y}, r.Max, {r.Min.X, r.Max.Y}}
}

// Polygon is a simple polygon, with its corners in anticlockwise order.
type Polygon []Vec

// Edge returns the side that starts at corner k.
func (g Polygon) Edge(k int) Segment { return Segment{g[k], g[(k+1)%len(g)]} }

// Bounds returns the smallest rectangle that holds g.
func (g Polygon) Bounds() Rect {
	bounds := Rect{Vec{math.Inf(1), math.Inf(1)}, Vec{math.Inf(-1), math.Inf(-1)}}
	for _, p := range g {
		bounds = bounds.Union(Rect{p, p})
	}
	return bounds
}

// Contains reports whether p is inside g, by the even-odd rule.
func (g Polygon) Contains(p Vec) bool {
	inside, a := false, g[len(g)-1]
	for _, b := range g {
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(p.Y-a.Y)/(b.Y-a.Y)*(b.X-a.X) {
			inside = !inside
		}
		a = b
	}
	return inside
}
