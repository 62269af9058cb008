package mission

import (
	"slices"

	"muster/planner/input"
	"muster/planner/logic"
)

// Model is the Markov decision process of one kind of agent.
type Model struct {
	Name    string // "" for a robot on the map
	States  []State
	Actions []string // on the map, action k is named after state k and leads there

	// Counted lists the labels (in folded case) and actions that some row's
	// When counts among the neighbours. It is empty for independent agents.
	Counted []string
}

// State is one state of a model.
type State struct {
	Name    string
	Labels  []string           // in folded case
	Values  map[string]float64 // keys in folded case
	Area    int                // index into Map.Areas, or -1 off the map
	Choices []Choice           // at least one; on the map the first is to stay
}

// Choice is an action available in a state.
type Choice struct {
	Action int
	Rows   []Row // the first that applies is used; just one for independent agents
	Barred bool  // it enters or lingers in a blocked area, so no new plan takes it
}

// Row is one line of a transition table.
type Row struct {
	When   []Count
	To     []Outcome // positive probabilities that sum to 1
	Reward float64
}

// Count requires that exactly N neighbours show Model.Counted[Of].
type Count struct{ Of, N int }

// Outcome is a next state with its probability.
type Outcome struct {
	State int
	P     float64
}

// OnMap reports whether the model is that of a robot moving on the map.
func (m *Model) OnMap() bool { return m.States[0].Area >= 0 }

// StateNames returns a new index of the states by name, in any letter case.
func (m *Model) StateNames() *input.Names {
	names := &input.Names{}
	for s := range m.States {
		names.Add(m.States[s].Name)
	}
	return names
}

// Shows reports whether an agent of this model, in a state and taking an
// action, adds to its neighbours' count of name. A name that is one of the
// model's actions counts that action; any other counts a label.
func (m *Model) Shows(name string, state, action int) bool {
	if k := slices.Index(m.Actions, name); k >= 0 {
		return k == action
	}
	return m.States[state].Has(name)
}

// Has reports whether the state has a label, given in folded case.
func (s *State) Has(label string) bool { return slices.Contains(s.Labels, label) }

// Satisfies reports whether a label or a comparison of a value holds in the state.
func (s *State) Satisfies(atom *logic.Formula) bool {
	if atom.Op == logic.OpLabel {
		return s.Has(atom.Name)
	}
	value, ok := s.Values[atom.Test.Name]
	return ok && atom.Test.Passes(value)
}

// Choice returns the state's choice that takes an action, or nil.
func (s *State) Choice(action int) *Choice {
	for k := range s.Choices {
		if s.Choices[k].Action == action {
			return &s.Choices[k]
		}
	}
	return nil
}

// Row returns the first row that applies when counts[k] neighbours show
// Model.Counted[k], or nil if the action is not available then.
func (c *Choice) Row(counts []int) *Row {
	for k := range c.Rows {
		if !slices.ContainsFunc(c.Rows[k].When, func(w Count) bool { return counts[w.Of] != w.N }) {
			return &c.Rows[k]
		}
	}
	return nil
}
