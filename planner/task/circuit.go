package task

import (
	"encoding/binary"
	"slices"
	"sync"

	"muster/planner/logic"
	"muster/planner/mission"
)

// truth is a value of Kleene's three-valued logic. Bit 0 says that it surely
// holds, and bit 1 that it may.
type truth uint8

const (
	no    truth = 0
	maybe truth = 2
	yes   truth = 3
)

func known(holds bool) truth {
	if holds {
		return yes
	}
	return no
}

// circuit computes a check's propositions from the states in its slots.
type circuit struct {
	gates   []gate // inputs come first
	outputs []int  // the gate of each proposition
	models  []*mission.Model
	classes []func() classes
}

// gate is one of three things: a table over the state in slot a; a table over
// the states in slots a and b; or "at least need of the inputs hold", which
// negate inverts. And, or, not and the constants are all of the last kind.
type gate struct {
	own    *ownTable
	pair   *pairTable
	a, b   int
	need   int
	inputs []int
	negate bool
}

// fewGates is how many gates are evaluated without allocating.
const fewGates = 128

func (c *circuit) letters(states []int) (sure, possible logic.Letter) {
	var room [fewGates]truth
	values := c.evaluate(room[:0], states)
	for k, g := range c.outputs {
		sure |= logic.Letter(values[g]&1) << k
		possible |= logic.Letter(values[g]>>1) << k
	}
	return sure, possible
}

// evaluate appends the value of every gate. A state of -1 is unknown.
func (c *circuit) evaluate(values []truth, states []int) []truth {
	for k := range c.gates {
		g, value := &c.gates[k], maybe
		switch {
		case g.own != nil:
			if s := states[g.a]; s >= 0 {
				value = known(g.own.holds[s])
			}
		case g.pair != nil:
			if s, t := states[g.a], states[g.b]; s >= 0 && t >= 0 {
				value = known(g.pair.row(s)[t])
			}
		default:
			sure, possible := 0, 0
			for _, input := range g.inputs {
				sure += int(values[input] & 1)
				possible += int(values[input] >> 1)
			}
			if sure >= g.need || possible < g.need {
				value = known(sure >= g.need != g.negate)
			}
		}
		values = append(values, value)
	}
	return values
}

// key is equal for circuits that compute the same thing from the same models.
func (c *circuit) key(t *tables) string {
	var key []byte
	put := func(numbers ...int) {
		key = binary.AppendVarint(key, int64(len(numbers)))
		for _, n := range numbers {
			key = binary.AppendVarint(key, int64(n))
		}
	}
	put(c.outputs...)
	put(len(c.models))
	for _, model := range c.models {
		put(number(t.models, model))
	}
	for _, g := range c.gates {
		switch {
		case g.own != nil:
			put(g.own.id, g.a)
		case g.pair != nil:
			put(g.pair.id, g.a, g.b)
		default:
			put(2*g.need + int(known(g.negate)&1))
			put(g.inputs...)
		}
	}
	return string(key)
}

// classes is a partition of one slot's states.
type classes struct{ of, first []int }

func (c *circuit) prepareClasses() {
	for slot := range c.models {
		c.classes = append(c.classes, sync.OnceValue(func() classes { return c.classify(slot) }))
	}
}

// classify puts states together when they agree on the slot's own tables, and
// those tables alone make every distance to the slot irrelevant.
func (c *circuit) classify(slot int) classes {
	var result classes
	numbers := map[string]int{}
	states := slices.Repeat([]int{-1}, len(c.models))
	var values []truth
	for s := range c.models[slot].States {
		states[slot] = s
		values = c.evaluate(values[:0], states)
		var key []byte
		if c.distanceMatters(slot, values) {
			key = binary.AppendUvarint([]byte{0xff}, uint64(s))
		} else {
			for _, v := range values {
				key = append(key, byte(v))
			}
		}
		class := number(numbers, string(key))
		if result.of = append(result.of, class); class == len(result.first) {
			result.first = append(result.first, s)
		}
	}
	return result
}

// distanceMatters reports whether a chain of undecided gates leads from some
// output to a pair table on the slot.
func (c *circuit) distanceMatters(slot int, values []truth) bool {
	matters := make([]bool, len(c.gates))
	for _, g := range c.outputs {
		matters[g] = true
	}
	for k, g := range slices.Backward(c.gates) {
		if !matters[k] || values[k] != maybe {
			continue
		}
		if g.pair != nil && (g.a == slot || g.b == slot) {
			return true
		}
		for _, input := range g.inputs {
			matters[input] = true
		}
	}
	return false
}
