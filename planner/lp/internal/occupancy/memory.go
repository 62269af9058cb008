package occupancy

import (
	"encoding/binary"

	"muster/planner/logic"
)

// memories numbers, afresh at each step, the tuples of states that the automata
// of some checks are in together. Memory 0 of step 0 is the start.
type memories struct {
	fleet   *Fleet
	checks  []int
	tuples  [][][]logic.State // by step and memory
	numbers []numbering[string]
}

func newMemories(f *Fleet, checks []int) *memories {
	steps := f.mission.Horizon + 2
	m := &memories{f, checks, make([][][]logic.State, steps), make([]numbering[string], steps)}
	start := make([]logic.State, len(checks))
	for k, check := range checks {
		start[k] = f.checks[check].Automaton.Start()
	}
	m.tuples[0] = [][]logic.State{start}
	return m
}

// next returns the memory that follows when the checks read the given letters.
func (m *memories) next(step, memory int, letters []logic.Letter) int {
	var keyRoom [32]byte
	var tupleRoom [8]logic.State
	key, tuple := keyRoom[:0], tupleRoom[:0]
	for k, q := range m.tuples[step][memory] {
		q = m.fleet.checks[m.checks[k]].Automaton.Next(step, q, letters[k])
		key, tuple = binary.AppendUvarint(key, uint64(q)), append(tuple, q)
	}
	if number, ok := m.numbers[step+1][string(key)]; ok {
		return number
	}
	if m.numbers[step+1] == nil {
		m.numbers[step+1] = numbering[string]{}
	}
	number, _ := m.numbers[step+1].of(string(key))
	m.tuples[step+1] = append(m.tuples[step+1], append([]logic.State(nil), tuple...))
	return number
}

// bound returns the most memories that a step can have.
func (m *memories) bound(step int) float64 {
	n := 1.0
	for _, check := range m.checks {
		if step > 0 {
			n *= float64(m.fleet.checks[check].Automaton.States(step))
		}
	}
	return n
}
