package terrain

import (
	"muster/planner/mission"
	"muster/planner/motion/geom"
)

// rim is the thickness, in metres, of the wall around the grid.
const rim = 0.2

// Walls returns the solid rectangles of a map other than its rubble: a rim
// just outside the grid, then the cells that are no area, joined along rows.
func Walls(m *mission.Map) []geom.Rect {
	width, height := float64(m.Cols)*m.Cell, float64(m.Rows)*m.Cell
	walls := []geom.Rect{
		rect(-rim, -rim, width+rim, 0),
		rect(-rim, height, width+rim, height+rim),
		rect(-rim, 0, 0, height),
		rect(width, 0, width+rim, height),
	}
	for row := range m.Rows {
		for col := range m.Cols {
			switch {
			case m.At(row, col) >= 0:
			case col > 0 && m.At(row, col-1) < 0:
				walls[len(walls)-1].Max = cell(m, row, col).Max
			default:
				walls = append(walls, cell(m, row, col))
			}
		}
	}
	return walls
}

func cell(m *mission.Map, row, col int) geom.Rect {
	up := m.Rows - 1 - row
	return rect(float64(col)*m.Cell, float64(up)*m.Cell, float64(col+1)*m.Cell, float64(up+1)*m.Cell)
}

func rect(left, bottom, right, top float64) geom.Rect {
	return geom.Rect{Min: geom.Vec{X: left, Y: bottom}, Max: geom.Vec{X: right, Y: top}}
}
