package mission

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"muster/planner/input"
)

const (
	wallSymbol  = "#"
	plainSymbol = "."
	defaultCell = 4
)

func (r *reader) readMap(v input.Value) {
	if !v.Present() {
		return
	}
	f := v.Fields("cell", "slip", "grid", "legend", "areas", "obstacles")
	mp := &Map{Cell: positive(f.Get("cell"), "cell", defaultCell)}
	r.m.Map = mp
	if slip := f.Get("slip"); slip.Written() {
		mp.Slip = slip.Probability()
	}
	var legend legend
	for symbol, spec := range f.Get("legend").Entries() {
		if name := symbol.Name(); name == wallSymbol || strings.Contains(name, " ") {
			symbol.Fail("the legend cannot describe %q: symbols have no spaces, and # is always a wall", name)
		}
		legend.symbols.Add(symbol.Name())
		legend.areas = append(legend.areas, readArea(spec, Area{}))
	}
	r.readGrid(f.Need("grid"), &legend)
	described := map[int]bool{}
	for name, spec := range f.Get("areas").Entries() {
		area := r.area(name)
		if described[area] {
			name.Fail("the area %q is repeated; keep one of the two", name.Name())
		}
		if described[area] = true; area >= 0 {
			mp.Areas[area] = readArea(spec, mp.Areas[area])
		}
	}
	mp.Obstacles = readObstacles(f.Get("obstacles"))
	r.keepUnplaced(legend.areas)
}

// keepUnplaced lets formulas name what the legend defines but no area has.
func (r *reader) keepUnplaced(defined []Area) {
	words := newVocabulary(r.m, nil)
	for _, a := range defined {
		for _, name := range slices.Concat(a.Labels, sorted(a.Values)) {
			if !words.labels[name] && !words.values[name] {
				words.labels[name], r.m.ExtraLabels = true, append(r.m.ExtraLabels, name)
			}
		}
	}
}

type legend struct {
	symbols input.Names
	areas   []Area
}

// known reports whether a symbol has a meaning.
func (l *legend) known(symbol string) bool {
	return symbol == wallSymbol || symbol == plainSymbol || l.symbols.Find(symbol) >= 0
}

func (l *legend) allKnown(symbols []string) bool {
	return len(symbols) > 0 && !slices.ContainsFunc(symbols, func(s string) bool { return !l.known(s) })
}

// readArea returns a with the keys that v gives replaced.
func readArea(v input.Value, a Area) Area {
	f := v.Fields("labels", "values", "reward", "blocked")
	if labels := f.Get("labels"); labels.Present() {
		a.Labels = readLabels(labels)
	}
	if values := f.Get("values"); values.Present() {
		a.Values = readValues(values)
	}
	if reward := f.Get("reward"); reward.Written() {
		a.Reward = readReward(reward)
	}
	if blocked := f.Get("blocked"); blocked.Present() {
		a.Blocked = blocked.Bool()
	}
	return a
}

func readLabels(v input.Value) []string {
	var labels []string
	seen := map[string]bool{}
	for item := range v.Items() {
		label := input.Fold(item.Name())
		if v.Kind() == input.Scalar && strings.Contains(label, ",") {
			v.Fail("put several labels in brackets: [%s]", v.Name())
		}
		if !seen[label] {
			seen[label] = true
			labels = append(labels, label)
		}
	}
	return labels
}

func readValues(v input.Value) map[string]float64 {
	var values map[string]float64
	for key, value := range v.Entries() {
		name := input.Fold(key.Name())
		if _, repeated := values[name]; repeated {
			key.Fail("the value %q is repeated, as letter case is ignored; keep one of the two", key.Name())
		}
		if values == nil {
			values = map[string]float64{}
		}
		values[name] = value.Number()
	}
	return values
}

func readReward(v input.Value) float64 {
	reward := v.Number()
	if math.Abs(reward) > maxReward {
		v.Fail("reward: %g is past the limit of ±%g", reward, float64(maxReward))
	}
	return reward
}

func (r *reader) readGrid(v input.Value, legend *legend) {
	mp := r.m.Map
	for item := range v.Items() {
		if item.Kind() == input.List {
			var symbols []string
			for symbol := range item.Items() {
				symbols = append(symbols, symbol.Name())
			}
			r.addRow(item, symbols, legend)
			continue
		}
		if !item.Present() || legend.allKnown(strings.Fields(item.Comment())) {
			item.Fail("YAML takes # for the start of a comment; put each row of the grid in double quotes")
			return
		}
		for line := range strings.Lines(item.Text()) {
			if symbols := strings.Fields(line); len(symbols) > 0 && !r.failed() {
				r.addRow(item, symbols, legend)
			}
		}
	}
	if len(mp.Areas) == 0 {
		v.Fail(`the grid has no area; write its rows as in - "R . G"`)
	}
}

func (r *reader) addRow(v input.Value, symbols []string, legend *legend) {
	mp := r.m.Map
	if mp.Rows == 0 {
		mp.Cols = len(symbols)
	}
	switch {
	case len(symbols) != mp.Cols:
		v.Fail("row %d of the grid has %d symbols, but row 0 has %d; part symbols with spaces, and fill up with # for no area",
			mp.Rows, len(symbols), mp.Cols)
		return
	case len(mp.Grid)+len(symbols) > maxSquares:
		v.Fail("the grid has more than the limit of %d squares", maxSquares)
		return
	}
	for col, symbol := range symbols {
		if symbol == wallSymbol {
			mp.Grid = append(mp.Grid, -1)
			continue
		}
		if !legend.known(symbol) {
			if legend.allKnown(strings.Split(symbol, "")) {
				v.Fail("%s is one symbol; put a space between the symbols of a row", input.Quote(symbol))
			}
			r.doc.Warn(v.Position(), "the symbol %s is not in the legend, so it is a plain area", input.Quote(symbol))
			legend.symbols.Add(symbol)
			legend.areas = append(legend.areas, Area{})
		}
		var area Area
		if k := legend.symbols.Find(symbol); k >= 0 {
			area = legend.areas[k]
		}
		area.Name, area.Row, area.Col = squareName(mp.Rows, col), mp.Rows, col
		mp.Grid = append(mp.Grid, len(mp.Areas))
		mp.Areas = append(mp.Areas, area)
		r.areaNames.Add(area.Name)
	}
	mp.Rows++
}

func squareName(row, col int) string { return fmt.Sprintf("r%dc%d", row, col) }

var squarePattern = regexp.MustCompile(`^r(\d{1,9})c(\d{1,9})$`)

// square returns the index into Grid of the area or wall that v names, or -1.
func (r *reader) square(v input.Value) int {
	mp := r.m.Map
	match := squarePattern.FindStringSubmatch(input.Fold(v.Name()))
	if match == nil {
		v.In(&r.areaNames, "area")
		return -1
	}
	row, _ := strconv.Atoi(match[1])
	col, _ := strconv.Atoi(match[2])
	if row >= mp.Rows || col >= mp.Cols {
		v.Fail("unknown area %q: the grid runs from r0c0 to %s; did you mean %q?",
			v.Name(), squareName(mp.Rows-1, mp.Cols-1), mp.nearest(row, col))
		return -1
	}
	return row*mp.Cols + col
}

// area returns the area that v names, or -1.
func (r *reader) area(v input.Value) int {
	mp := r.m.Map
	if area := r.areaNames.Find(v.Name()); area >= 0 {
		return area
	}
	square := r.square(v)
	if square < 0 {
		return -1
	}
	if mp.Grid[square] < 0 {
		v.Fail("unknown area %q: that square is a wall (#); did you mean %q?", v.Name(), mp.nearest(square/mp.Cols, square%mp.Cols))
	}
	return mp.Grid[square]
}

// nearest returns the name of the area closest to a square.
func (m *Map) nearest(row, col int) string {
	name, least := "", math.Inf(1)
	for _, a := range m.Areas {
		if d := math.Hypot(float64(a.Row-row), float64(a.Col-col)); d < least {
			name, least = a.Name, d
		}
	}
	return name
}
