package mission

import (
	"fmt"
	"maps"
	"slices"

	"muster/planner/input"
	"muster/planner/logic"
)

// CheckFormula returns an error, with a suggestion, if f names a label, a value
// or an edge condition that the mission does not have.
func (m *Mission) CheckFormula(f *logic.Formula) error {
	return newVocabulary(m, m.Models()).check(f)
}

// vocabulary holds the names that a mission's formulas may use.
type vocabulary struct {
	labels, values, edgeValues map[string]bool
}

func newVocabulary(m *Mission, models []*Model) *vocabulary {
	w := &vocabulary{map[string]bool{}, map[string]bool{}, map[string]bool{}}
	add := func(labels []string, values map[string]float64) {
		for _, label := range labels {
			w.labels[label] = true
		}
		for name := range values {
			w.values[name] = true
		}
	}
	if m.Map != nil {
		w.edgeValues["dist"], w.edgeValues["moves"] = true, true
		for _, a := range m.Map.Areas {
			add(a.Labels, a.Values)
		}
	}
	for _, model := range models {
		for _, s := range model.States {
			add(s.Labels, s.Values)
		}
	}
	for _, e := range m.Edges {
		for name := range e.Values {
			w.edgeValues[name] = true
		}
	}
	for _, name := range m.ExtraLabels {
		w.labels[name], w.values[name], w.edgeValues[name] = true, true, true
	}
	return w
}

// unknown calls visit for each name in f that the vocabulary lacks.
func (w *vocabulary) unknown(f *logic.Formula, visit func(kind, name string, known map[string]bool)) {
	f.Walk(func(g *logic.Formula) {
		if g.Op == logic.OpLabel && !w.labels[g.Name] {
			visit("label", g.Name, w.labels)
		}
		if g.Op == logic.OpValue && !w.values[g.Test.Name] {
			visit("value", g.Test.Name, w.values)
		}
		for _, hop := range g.Hops {
			if !hop.Any() && !w.edgeValues[hop.Name] {
				visit("edge value", hop.Name, w.edgeValues)
			}
		}
	})
}

func (w *vocabulary) check(f *logic.Formula) (err error) {
	w.unknown(f, func(kind, name string, known map[string]bool) {
		switch {
		case err != nil:
		case kind == "label" && w.values[name]:
			err = fmt.Errorf("%q is a value, not a label; compare it, as in %[1]s >= 1", name)
		case kind == "value" && w.labels[name]:
			err = fmt.Errorf("%q is a label, not a value; write it without a comparison", name)
		case kind == "edge value" && (name == "dist" || name == "moves"):
			err = fmt.Errorf("%s is measured on the map, and the mission has none; compare one of the edge's values", name)
		default:
			err = input.Unknown(kind, name, sorted(known))
		}
	})
	return err
}

func sorted[V any](set map[string]V) []string { return slices.Sorted(maps.Keys(set)) }
