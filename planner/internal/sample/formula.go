package sample

import (
	"fmt"
	"strings"
)

// formulaDepth is how deeply an arbitrary formula nests.
const formulaDepth = 3

func (w *writer) writeTasks() {
	w.line("tasks:")
	for k := range w.between(1, 2) {
		agents := "all"
		if k > 0 || w.IntN(2) == 0 {
			var names []string
			for _, i := range w.Perm(w.agents)[:w.between(1, (w.agents+1)/2)] {
				names = append(names, fmt.Sprint("a", i))
			}
			agents = "[" + strings.Join(names, ", ") + "]"
		}
		w.line("- name: t%d\n  agents: %s\n  formula: %q\n  probability: %v", k, agents, w.formula(), pick(w, 0.3, 0.5, 0.7, 0.8, 0.9))
	}
}

// formula is usually a pattern that people write, since those tend to be
// neither trivial nor impossible, and otherwise any formula at all.
func (w *writer) formula() string {
	h, soon := w.horizon, w.between(1, 3)
	order := w.Perm(len(labels))
	p, q := labels[order[0]], labels[order[1]]
	switch w.IntN(10) {
	case 0, 1:
		return fmt.Sprintf("G[1,%d] (%s -> F[0,%d] %s %s)", h-soon, p, soon, w.exists(), q)
	case 2:
		return fmt.Sprintf("G[1,%d] F[0,%d] (%s | %s %s)", h-soon, soon, p, w.exists(), p)
	case 3:
		return fmt.Sprintf("F[0,%d] (%s & F[1,%d] %s)", h-soon, p, soon, q)
	case 4:
		return fmt.Sprintf("G[%d,%d] !(%s & %s %s)", soon, h, p, w.exists(), p)
	case 5:
		return fmt.Sprintf("X (!%s U[1,%d] %s %s)", p, h-1, w.exists(), q)
	case 6:
		return fmt.Sprintf("F (%s & %s G[0,1] %s)", w.atom(), w.exists(), q)
	}
	return w.arbitrary(formulaDepth, h)
}

// arbitrary returns a formula whose horizon is at most steps.
func (w *writer) arbitrary(depth, steps int) string {
	if depth == 0 {
		return w.atom()
	}
	to := w.IntN(min(steps, 3) + 1)
	window := fmt.Sprintf("[%d,%d]", w.IntN(to+1), to)
	if w.IntN(5) == 0 {
		window, to = "", 0
	}
	inner := func(used int) string { return w.arbitrary(depth-1, steps-used) }
	switch w.IntN(9) {
	case 0:
		return fmt.Sprintf("!(%s)", inner(0))
	case 1, 2:
		return fmt.Sprintf("(%s %s %s)", inner(0), pick(w, "&", "|", "->"), inner(0))
	case 3:
		return fmt.Sprintf("(%s U%s %s)", inner(to), window, inner(to))
	case 4:
		return fmt.Sprintf("%s (%s)", w.exists(), w.arbitrary(min(depth-1, 1), steps))
	case 5:
		if steps > 0 {
			return fmt.Sprintf("X (%s)", inner(1))
		}
	}
	return fmt.Sprintf("%s%s (%s)", pick(w, "F", "F", "G"), window, inner(to))
}

func (w *writer) atom() string {
	if w.IntN(5) == 0 {
		return fmt.Sprintf("heat %s %d", pick(w, "<", "<=", "!=", ">=", ">", "=="), w.between(1, 3))
	}
	return pick(w, labels[:]...)
}

// exists returns the operator with its count and hops, but no operand.
func (w *writer) exists() string {
	conditions := []string{"", "", " [any]"}
	if w.edges > 0 {
		conditions = append(conditions, " [y <= 2]")
	}
	if w.robots == w.agents {
		conditions = append(conditions, " [moves <= 2]", " [dist < 9]")
	}
	hops := pick(w, conditions...)
	if hops != "" && w.IntN(6) == 0 {
		hops += " [any]"
	}
	return fmt.Sprintf("exists %d%s", pick(w, 1, 1, 1, 2), hops)
}
