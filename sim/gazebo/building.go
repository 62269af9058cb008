package gazebo

import (
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	"muster/planner/mission"
	"muster/planner/motion/geom"
	"muster/planner/motion/terrain"
)

// box is one upright block of the building. Boxes are the only shape that every
// release can both draw and collide with, short of a mesh file.
type box struct {
	Name        string
	Pose, Size  []float64
	Colour      colour // nil for a box that is not drawn
	Solid       bool
	CastsShadow bool
}

type colour = []float64 // red, green, blue

var (
	groundColour = colour{0.25, 0.24, 0.22}
	floorColour  = colour{0.72, 0.71, 0.68}
	wallColour   = colour{0.58, 0.55, 0.51}
	rubbleColour = []colour{{0.45, 0.42, 0.39}, {0.55, 0.36, 0.28}, {0.36, 0.34, 0.33}}

	// namedColours are for labels that name a colour, spareColours for the others.
	namedColours = map[string]colour{
		"red": {0.84, 0.27, 0.22}, "green": {0.25, 0.66, 0.36}, "blue": {0.22, 0.45, 0.82},
		"yellow": {0.93, 0.82, 0.25}, "orange": {0.93, 0.56, 0.16}, "purple": {0.57, 0.36, 0.73},
	}
	spareColours = []colour{{0.90, 0.62, 0}, {0.34, 0.71, 0.91}, {0.80, 0.47, 0.65}, {0, 0.62, 0.45}, {0.94, 0.89, 0.26}, {0.84, 0.37, 0}}
)

// Sizes, in metres.
const (
	groundDepth   = 1.0
	tileThickness = 0.004
	// faceThickness is that of the solid sheets around rubble. They lie inside
	// it, and at a sharp corner stick out by less than this.
	faceThickness = 0.01
)

// building returns the ground, a coloured floor for each area, and the walls
// and rubble that the drivers know.
func building(m *mission.Mission) []box {
	height := max(1, 2*m.Robot.Radius) // of the tallest wall
	walls := terrain.Walls(m.Map)
	site := walls[0]
	for _, wall := range walls {
		site = site.Union(wall)
	}
	ground := block("ground", site.Grow(m.Map.Cell), -groundDepth, 0)
	ground.Colour, ground.Solid = groundColour, true
	boxes := append([]box{ground}, floors(m.Map)...)
	for k, wall := range walls {
		boxes = append(boxes, brokenWall(fmt.Sprintf("wall_%d", k), wall, m.Map.Cell/2, height)...)
	}
	for k, corners := range m.Map.Obstacles {
		outline := make(geom.Polygon, len(corners))
		for i, corner := range corners {
			outline[i] = geom.Vec(corner)
		}
		boxes = append(boxes, rubble(fmt.Sprintf("rubble_%d", k), outline, height/2)...)
	}
	return boxes
}

// floors gives each area a tile, in one stripe for each of its labels.
func floors(m *mission.Map) []box {
	const joint = 0.01 // of a side, left bare around each tile
	var tiles []box
	var others []string // labels that name no colour, as first met
	for i, area := range m.Areas {
		centre := geom.Vec(m.Centre(i))
		tile := geom.Rect{Min: centre, Max: centre}.Grow(m.Cell * (0.5 - joint))
		for k, stripe := range slice(tile, max(1, len(area.Labels))) {
			b := block(fmt.Sprintf("area_%s_%d", area.Name, k), stripe, 0, tileThickness)
			b.Colour = floorColour
			if k < len(area.Labels) {
				b.Colour = labelColour(area.Labels[k], &others)
			}
			tiles = append(tiles, b)
		}
	}
	return tiles
}

func labelColour(label string, others *[]string) colour {
	if named, ok := namedColours[label]; ok {
		return named
	}
	if !slices.Contains(*others, label) {
		*others = append(*others, label)
	}
	return spareColours[slices.Index(*others, label)%len(spareColours)]
}

// brokenWall is one solid box, drawn as pieces of uneven height.
func brokenWall(name string, wall geom.Rect, piece, height float64) []box {
	solid := block(name, wall, 0, height)
	solid.Solid = true
	boxes := []box{solid}
	size := wall.Max.Sub(wall.Min)
	for k, part := range slice(wall, int(math.Ceil(max(size.X, size.Y)/piece))) {
		boxes = append(boxes, debris(fmt.Sprintf("%s_piece_%d", name, k), part, height, wallColour))
	}
	return boxes
}

// rubble is a solid sheet along each side of an anticlockwise outline, filled
// with slabs of uneven height.
func rubble(name string, outline geom.Polygon, height float64) []box {
	const slabs = 6
	var boxes []box
	for k := range outline {
		side := outline.Edge(k)
		along := side.B.Sub(side.A)
		centre := side.A.Add(along.Scale(0.5)).Add(along.Unit().Left().Scale(faceThickness / 2))
		boxes = append(boxes, box{
			Name:  fmt.Sprintf("%s_side_%d", name, k),
			Pose:  []float64{centre.X, centre.Y, height / 4, 0, 0, math.Atan2(along.Y, along.X)},
			Size:  []float64{along.Len(), faceThickness, height / 2},
			Solid: true, Colour: rubbleColour[0], CastsShadow: true,
		})
	}
	bounds := outline.Bounds()
	depth := (bounds.Max.Y - bounds.Min.Y) / slabs
	for row := range slabs {
		bottom := bounds.Min.Y + float64(row)*depth
		xs := crossings(outline, bottom+depth/2)
		for k := 0; k+1 < len(xs); k += 2 {
			slab := geom.Rect{Min: geom.Vec{X: xs[k], Y: bottom}, Max: geom.Vec{X: xs[k+1], Y: bottom + depth}}
			if slab.Max.X-slab.Min.X > faceThickness {
				boxes = append(boxes, debris(fmt.Sprintf("%s_slab_%d_%d", name, row, k/2), slab, height, rubbleColour[row%len(rubbleColour)]))
			}
		}
	}
	return boxes
}

// crossings returns, in order, each x at which an outline crosses the line at y.
func crossings(outline geom.Polygon, y float64) []float64 {
	var xs []float64
	for k := range outline {
		if s := outline.Edge(k); (s.A.Y <= y) != (s.B.Y <= y) {
			xs = append(xs, s.A.X+(y-s.A.Y)/(s.B.Y-s.A.Y)*(s.B.X-s.A.X))
		}
	}
	slices.Sort(xs)
	return xs
}

// debris is a drawn box whose name decides how much of its height still stands.
func debris(name string, r geom.Rect, height float64, c colour) box {
	hash := fnv.New32a()
	hash.Write([]byte(name))
	b := block(name, r, 0, height*float64(3+hash.Sum32()%7)/9)
	b.Colour, b.CastsShadow = c, true
	return b
}

func block(name string, r geom.Rect, bottom, top float64) box {
	centre, size := r.Centre(), r.Max.Sub(r.Min)
	return box{Name: name, Pose: []float64{centre.X, centre.Y, (bottom + top) / 2, 0, 0, 0}, Size: []float64{size.X, size.Y, top - bottom}}
}

// slice cuts a rectangle into equal parts, side by side unless it is clearly
// taller than wide.
func slice(r geom.Rect, parts int) []geom.Rect {
	size := r.Max.Sub(r.Min)
	stride := geom.Vec{X: size.X / float64(parts)}
	if size.Y > 1.01*size.X {
		stride = geom.Vec{Y: size.Y / float64(parts)}
	}
	cut := make([]geom.Rect, parts)
	for k := range cut {
		cut[k] = geom.Rect{Min: r.Min.Add(stride.Scale(float64(k))), Max: r.Max.Sub(stride.Scale(float64(parts - 1 - k)))}
	}
	return cut
}
