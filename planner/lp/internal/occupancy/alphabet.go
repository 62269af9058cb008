package occupancy

import (
	"muster/planner/logic"
)

// alphabet replaces each letter by the first one met that an automaton treats in
// the same way, at every step and in every state. Fewer letters make smaller
// tables.
type alphabet struct {
	automaton *logic.Automaton
	known     map[logic.Letter]logic.Letter
	byEffect  map[string]logic.Letter
}

// alphabet returns the alphabet of a check. It is not safe for concurrent use.
func (f *Fleet) alphabet(check int) *alphabet {
	a := f.checks[check].Automaton
	if f.alphabets[a] == nil {
		f.alphabets[a] = &alphabet{a, map[logic.Letter]logic.Letter{}, map[string]logic.Letter{}}
	}
	return f.alphabets[a]
}

func (a *alphabet) plain(letter logic.Letter) logic.Letter {
	if plain, ok := a.known[letter]; ok {
		return plain
	}
	var effect []logic.State
	for step := 0; step <= a.automaton.Last(); step++ {
		for q := range logic.State(a.automaton.States(step)) {
			effect = append(effect, a.automaton.Next(step, q, letter))
		}
	}
	key := string(appendCells(nil, effect))
	if _, ok := a.byEffect[key]; !ok {
		a.byEffect[key] = letter
	}
	a.known[letter] = a.byEffect[key]
	return a.known[letter]
}
