package occupancy

import (
	"encoding/binary"
	"slices"

	"muster/planner/lp/internal/linear"
)

// table maps the classes that some agents are in to a view: all that a flow
// needs to know about them. The last agent's class changes fastest in cells.
type table struct {
	sizes []int
	cells []int32
}

func tabulate(sizes []int, view func(classes []int) int) table {
	t := table{sizes: slices.Clone(sizes)}
	tuples(sizes, func(classes []int) { t.cells = append(t.cells, int32(view(classes))) })
	return t
}

// merge makes one class of those of an agent that always give the same view,
// and returns what classOf has become.
func (t *table) merge(agent int, classOf []int) []int {
	run, n := cellCount(t.sizes[agent+1:]), t.sizes[agent]
	merged, kept, numbers := make([]int, n), make([]bool, n), numbering[string]{}
	for class := range n {
		var key []byte
		for from := class * run; from < len(t.cells); from += n * run {
			key = appendCells(key, t.cells[from:from+run])
		}
		merged[class], kept[class] = numbers.of(string(key))
	}
	var cells []int32
	for k, cell := range t.cells {
		if kept[k/run%n] {
			cells = append(cells, cell)
		}
	}
	t.cells, t.sizes[agent] = cells, len(numbers)
	result := make([]int, len(classOf))
	for k, class := range classOf {
		result[k] = merged[class]
	}
	return result
}

// given returns the table of the other agents when the first is in a class.
func (t table) given(class int) table {
	run := cellCount(t.sizes[1:])
	return table{t.sizes[1:], t.cells[class*run : (class+1)*run]}
}

func cellCount(sizes []int) int {
	n := 1
	for _, size := range sizes {
		n *= size
	}
	return n
}

func appendCells[T ~int | ~int32 | ~uint64](key []byte, cells []T) []byte {
	for _, cell := range cells {
		key = binary.AppendUvarint(key, uint64(cell))
	}
	return key
}

// diagram is a table as a decision diagram. A distribution over the table's
// cells is a flow along the branches and the other way round, with the same
// probability of each agent's classes and of each view. There are far fewer
// branches than cells.
type diagram struct {
	branches []branch // each after those that lead to its fork
	forks    int      // fork 0 is the root
}

// branch fixes the classes of the agents from first on. It leads to a fork or,
// if to is negative, to the view ^to.
type branch struct {
	from, to int
	first    int
	classes  []int
}

// fewCells is the size up to which each cell is its own branch. That needs no
// rows for forks, and treats all agents alike, which keeps symmetries visible.
const fewCells = 32

func (t table) diagram() *diagram {
	d := &diagram{forks: 1}
	if len(t.cells) <= fewCells {
		tuples(t.sizes, func(classes []int) {
			d.branches = append(d.branches, branch{to: ^int(t.cells[len(d.branches)]), classes: slices.Clone(classes)})
		})
		return d
	}
	for agent, level := 0, []table{t}; agent < len(t.sizes); agent++ {
		var below []table
		numbers := numbering[string]{}
		for k, rest := range level {
			for class := range t.sizes[agent] {
				b, after := branch{from: d.forks - len(level) + k, first: agent, classes: []int{class}}, rest.given(class)
				if len(after.sizes) == 0 {
					b.to = ^int(after.cells[0])
				} else {
					number, fresh := numbers.of(string(appendCells(nil, after.cells)))
					if b.to = d.forks + number; fresh {
						below = append(below, after)
					}
				}
				d.branches = append(d.branches, b)
			}
		}
		d.forks, level = d.forks+len(below), below
	}
	return d
}

// newRoot returns the home of the first branches of some diagrams.
func (b *block) newRoot() int32 {
	b.roots++
	return ^int32(b.roots - 1)
}

// outlet is a view, with the row to which a diagram delivers its probability.
type outlet struct {
	view int
	row  int32
}

// add adds to b the diagram's flow for one step, leaving out the classes that
// are not possible then. share appends the entry for an agent's being in a
// class. The caller draws from the outlets, which fixes the total: the diagrams
// that are added with one root carry probability 1 between them.
func (d *diagram) add(b *block, root int32, step int, possible [][]bool,
	share func(entries []linear.Entry, agent, class int) []linear.Entry) (outlets []outlet) {
	rows := map[int]int32{} // by fork or ^view
	var entries []linear.Entry
	for _, br := range d.branches {
		from, reached := rows[br.from]
		if !br.within(possible) || br.from > 0 && !reached {
			continue
		}
		if _, ok := rows[br.to]; !ok {
			if rows[br.to] = b.row(step, 0); br.to < 0 {
				outlets = append(outlets, outlet{^br.to, rows[br.to]})
			}
		}
		entries = append(entries[:0], linear.Entry{Row: rows[br.to], Value: -1})
		if br.from > 0 {
			entries = append(entries, linear.Entry{Row: from, Value: 1})
		} else {
			from = root
		}
		for k, class := range br.classes {
			entries = share(entries, br.first+k, class)
		}
		b.column(from, 0, entries...)
	}
	return outlets
}

func (b branch) within(possible [][]bool) bool {
	for k, class := range b.classes {
		if !possible[b.first+k][class] {
			return false
		}
	}
	return true
}

// size returns the most that the diagram adds to a step, and its number of views.
func (d *diagram) size() (size Size, views int) {
	seen := map[int]bool{}
	for _, b := range d.branches {
		size = size.plus(Size{Variables: 1, Coefficients: float64(2 + len(b.classes))})
		if b.to < 0 {
			seen[b.to] = true
		}
	}
	return size, len(seen)
}

// classesAmong marks the classes of the given states or acts.
func classesAmong(members, classOf []int) []bool {
	possible := make([]bool, slices.Max(classOf)+1)
	for _, k := range members {
		possible[classOf[k]] = true
	}
	return possible
}
