package mission

import (
	"math"
	"slices"
	"sync"
)

// Map is a grid of square areas. In its frame x points right and y up, from
// the grid's bottom-left corner; row 0 is the top row.
type Map struct {
	Cell       float64 // side of an area, in metres
	Slip       float64 // chance that a move fails, for robots without their own
	Rows, Cols int
	Areas      []Area    // in reading order
	Grid       []int     // Grid[row*Cols+col] indexes Areas, or is -1 for a wall
	Obstacles  [][]Point // simple polygons, anticlockwise

	moves  sync.Map // area -> []int32, filled on demand
	models sync.Map // robotKind -> *Model, filled on demand
}

// Area is one square of the map.
type Area struct {
	Name     string
	Row, Col int
	Labels   []string           // in folded case
	Values   map[string]float64 // keys in folded case
	Reward   float64
	Blocked  bool // robots leave it and keep out
}

// Point is a position in the map frame, in metres.
type Point struct{ X, Y float64 }

// Clone returns a copy that may be changed until it is first used. An area's
// Labels and Values are shared with m: replace them rather than edit them.
func (m *Map) Clone() *Map {
	return &Map{
		Cell: m.Cell, Slip: m.Slip, Rows: m.Rows, Cols: m.Cols,
		Areas: slices.Clone(m.Areas), Grid: slices.Clone(m.Grid), Obstacles: slices.Clone(m.Obstacles),
	}
}

// At returns the area in a row and column, or -1 for a wall or outside the grid.
func (m *Map) At(row, col int) int {
	if row < 0 || row >= m.Rows || col < 0 || col >= m.Cols {
		return -1
	}
	return m.Grid[row*m.Cols+col]
}

// AreaAt returns the area that contains p, or -1.
func (m *Map) AreaAt(p Point) int {
	col, up := math.Floor(p.X/m.Cell), math.Floor(p.Y/m.Cell)
	if col >= 0 && col < float64(m.Cols) && up >= 0 && up < float64(m.Rows) {
		return m.At(m.Rows-1-int(up), int(col))
	}
	return -1
}

// Centre returns the middle of an area.
func (m *Map) Centre(area int) Point {
	a := &m.Areas[area]
	return Point{(float64(a.Col) + 0.5) * m.Cell, (float64(m.Rows-a.Row) - 0.5) * m.Cell}
}

// Adjacent returns the areas that share a side with one: up, down, left, right.
func (m *Map) Adjacent(area int) []int {
	a, found := &m.Areas[area], make([]int, 0, 4)
	for _, d := range [...][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
		if other := m.At(a.Row+d[0], a.Col+d[1]); other >= 0 {
			found = append(found, other)
		}
	}
	return found
}

// Dist returns the metres between the centres of two areas.
func (m *Map) Dist(a, b int) float64 {
	rows, cols := m.Areas[a].Row-m.Areas[b].Row, m.Areas[a].Col-m.Areas[b].Col
	return math.Sqrt(float64(rows*rows+cols*cols)) * m.Cell
}

// Moves returns the fewest moves between two areas, or +Inf if walls part them.
func (m *Map) Moves(a, b int) float64 {
	known, ok := m.moves.Load(a)
	if !ok {
		known, _ = m.moves.LoadOrStore(a, m.movesFrom(a))
	}
	if n := known.([]int32)[b]; n >= 0 {
		return float64(n)
	}
	return math.Inf(1)
}

func (m *Map) movesFrom(origin int) []int32 {
	moves := make([]int32, len(m.Areas))
	for i := range moves {
		moves[i] = -1
	}
	moves[origin] = 0
	for queue := []int{origin}; len(queue) > 0; queue = queue[1:] {
		for _, other := range m.Adjacent(queue[0]) {
			if moves[other] < 0 {
				moves[other] = moves[queue[0]] + 1
				queue = append(queue, other)
			}
		}
	}
	return moves
}
