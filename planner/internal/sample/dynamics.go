package sample

import (
	"fmt"
	"slices"
	"strings"
)

// writeMap grows a connected set of areas; the rest of the grid is wall.
func (w *writer) writeMap() {
	rows, cols := w.between((w.MaxRows+1)/2, w.MaxRows), w.between(max(2, (w.MaxCols+1)/2), w.MaxCols)
	want := max(2, rows*cols-w.IntN(rows*cols/4+1))
	w.areas = [][2]int{{w.IntN(rows), w.IntN(cols)}}
	for len(w.areas) < want {
		from, by := pick(w, w.areas...), pick(w, [2]int{0, 1}, [2]int{0, -1}, [2]int{1, 0}, [2]int{-1, 0})
		to := [2]int{from[0] + by[0], from[1] + by[1]}
		if to[0] >= 0 && to[0] < rows && to[1] >= 0 && to[1] < cols && !slices.Contains(w.areas, to) {
			w.areas = append(w.areas, to)
		}
	}
	w.line("map:\n  cell: 4.0\n  slip: %v\n  grid:", pick(w, 0, 0.01, 0.05, 0.2))
	for row := range rows {
		symbols := slices.Repeat([]string{"#"}, cols)
		for _, a := range w.areas {
			if a[0] == row {
				symbols[a[1]] = "."
			}
		}
		w.line("  - %q", strings.Join(symbols, " "))
	}
	w.line("  areas:")
	for k, marks := range w.marks(len(w.areas)) {
		w.line("    r%dc%d: {%s, reward: %d}", w.areas[k][0], w.areas[k][1], marks, pick(w, 0, 0, 1, 2, 5))
	}
}

// marks returns the labels and values of n states.
func (w *writer) marks(n int) []string {
	has := make([][]string, n)
	for k, label := range labels {
		for state := range has {
			if state == k%n || state >= len(labels) && w.IntN(4) == 0 {
				has[state] = append(has[state], label)
			}
		}
	}
	marks := make([]string, n)
	for state := range marks {
		marks[state] = fmt.Sprintf("labels: [%s], values: {heat: %d}", strings.Join(has[state], ", "), w.IntN(5))
	}
	return marks
}

// writeModel gives each state two actions. A last row without a condition
// keeps each available whatever the neighbours do.
func (w *writer) writeModel() {
	w.states = w.between(2, 3)
	w.line("models:\n  unit:\n    states:")
	for state, marks := range w.marks(w.states) {
		w.line("      s%d: {%s}", state, marks)
	}
	w.line("    transitions:")
	counted := pick(w, []string{"red"}, []string{"work"}, []string{"green", "work"})
	for state := range w.states {
		for a, action := range []string{"rest", "work"} {
			if w.Coupled && (state+a == 0 || w.IntN(3) > 0) {
				for n := range w.between(1, 2) {
					w.writeRow(state, action, fmt.Sprintf(" when: {%s: %d},", pick(w, counted...), n))
				}
			}
			w.writeRow(state, action, "")
		}
	}
}

func (w *writer) writeRow(state int, action, when string) {
	order := w.Perm(w.states)
	to := fmt.Sprintf("s%d: 1", order[0])
	if percent := pick(w, 0, 5, 10, 30); percent > 0 {
		to = fmt.Sprintf("s%d: 0.%02d, s%d: 0.%02d", order[0], 100-percent, order[1], percent)
	}
	w.line("    - {from: s%d, action: %s,%s to: {%s}, reward: %d}", state, action, when, to, w.IntN(6))
}
