package geom

import (
	"math"
	"slices"
)

// cellsPerPoint bounds a grid's memory, however far apart its points are.
const cellsPerPoint = 8

// Grid finds the points near a given one. The zero value is empty. Once built
// it may be read from many goroutines.
type Grid struct {
	origin     Vec
	perMetre   float64
	cols, rows int
	starts     []int32 // cell c, counted row by row, holds entries[starts[c]:starts[c+1]]
	entries    []entry
	cells      []int32 // each point's cell, or -1
}

type entry struct {
	at    Vec
	index int
}

// Hit is a point found by Grid.Near.
type Hit struct {
	Index int     // into the points that the grid was built from
	Dist2 float64 // squared distance
}

// Build files the points in square cells of at least the given positive side,
// reusing the grid's memory. Points that are not finite are left out.
func (g *Grid) Build(points []Vec, side float64) {
	g.layOut(points, side)
	g.starts = slices.Grow(g.starts[:0], g.cols*g.rows+2)[:g.cols*g.rows+2]
	clear(g.starts)
	g.cells = g.cells[:0]
	for _, p := range points {
		cell := int32(-1)
		if p.Finite() {
			cell = int32(g.row(p.Y)*g.cols + g.col(p.X))
			g.starts[cell+2]++
		}
		g.cells = append(g.cells, cell)
	}
	for c := 2; c < len(g.starts); c++ {
		g.starts[c] += g.starts[c-1]
	}
	total := int(g.starts[len(g.starts)-1])
	g.entries = slices.Grow(g.entries[:0], total)[:total]
	for i, cell := range g.cells {
		if cell >= 0 {
			g.entries[g.starts[cell+1]] = entry{points[i], i}
			g.starts[cell+1]++
		}
	}
}

func (g *Grid) layOut(points []Vec, side float64) {
	bounds, empty := Rect{}, true
	for _, p := range points {
		if !p.Finite() {
			continue
		}
		if empty {
			bounds, empty = Rect{p, p}, false
		}
		if bounds.Depth(p) < 0 {
			bounds = bounds.Union(Rect{p, p})
		}
	}
	size, most := bounds.Max.Sub(bounds.Min), float64(cellsPerPoint*len(points)+1)
	side = max(side, math.Sqrt(size.X*size.Y/most), max(size.X, size.Y)/most)
	g.origin, g.perMetre = bounds.Min, 1/side
	g.cols, g.rows = 1+clamp(size.X/side, int(most)), 1+clamp(size.Y/side, int(most))
}

func (g *Grid) col(x float64) int { return clamp((x-g.origin.X)*g.perMetre, g.cols-1) }
func (g *Grid) row(y float64) int { return clamp((y-g.origin.Y)*g.perMetre, g.rows-1) }

// clamp rounds x down into [0, last]. NaN gives 0.
func clamp(x float64, last int) int {
	if x >= float64(last) {
		return last
	}
	if x > 0 {
		return int(x)
	}
	return 0
}

// Near appends to hits every point closer to p than radius, in no set order.
func (g *Grid) Near(hits []Hit, p Vec, radius float64) []Hit {
	if len(g.entries) == 0 {
		return hits
	}
	left, right, top := g.col(p.X-radius), g.col(p.X+radius), g.row(p.Y+radius)
	for row := g.row(p.Y - radius); row <= top; row++ {
		strip := g.entries[g.starts[row*g.cols+left]:g.starts[row*g.cols+right+1]]
		// Writing every candidate and counting only those in range keeps a
		// branch that cannot be predicted out of the loop.
		n := len(hits)
		hits = slices.Grow(hits, len(strip))[:n+len(strip)]
		for _, e := range strip {
			dist2 := e.at.Sub(p).Len2()
			hits[n] = Hit{e.index, dist2}
			if dist2 < radius*radius {
				n++
			}
		}
		hits = hits[:n]
	}
	return hits
}

// Nearest returns up to count points closer to p than radius, the nearest
// first. It overwrites scratch and returns its memory.
func (g *Grid) Nearest(scratch []Hit, p Vec, radius float64, count int) []Hit {
	// Start with a circle that should hold a few more than count, going by the
	// points in p's own cell, and widen it until it holds enough.
	reach := radius
	if len(g.entries) > 0 {
		cell := g.row(p.Y)*g.cols + g.col(p.X)
		crowding := float64(g.starts[cell+1] - g.starts[cell])
		reach = min(radius, math.Sqrt(float64(count+1)/(2*crowding))/g.perMetre)
	}
	hits := g.Near(scratch[:0], p, reach)
	for len(hits) < count && reach < radius {
		reach = min(1.5*reach, radius)
		hits = g.Near(hits[:0], p, reach)
	}
	return nearestFirst(hits, count)
}

// nearestFirst sorts the count nearest hits to the front, by insertion, and
// drops the rest.
func nearestFirst(hits []Hit, count int) []Hit {
	kept := 0
	for _, hit := range hits {
		if kept < count {
			kept++
		} else if kept == 0 || hit.Dist2 >= hits[kept-1].Dist2 {
			continue
		}
		k := kept - 1
		for ; k > 0 && hits[k-1].Dist2 > hit.Dist2; k-- {
			hits[k] = hits[k-1]
		}
		hits[k] = hit
	}
	return hits[:kept]
}
