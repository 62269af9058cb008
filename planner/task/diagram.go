package task

import (
	"encoding/binary"
	"slices"

	"muster/planner/logic"
)

// Diagram gives a check's letter by asking for the class of one slot after
// another. Answers that leave the same question open lead to the same node, so
// a count of neighbours takes a few nodes per slot and not every combination.
type Diagram struct {
	// Next[slot][node*classes+class] is the node at the next slot, where
	// classes is the slot's number of them. Slot 0 has the single node 0.
	Next [][]int32

	// Letters holds the letter at each node past the last slot.
	Letters []logic.Letter
}

// Diagram returns the check's diagram, or nil if building it would take more
// than the given number of branches. It serves every check of the same Shape.
func (c *Check) Diagram(maxBranches int) *Diagram {
	d := new(Diagram)
	nodes := [][]int{slices.Repeat([]int{-1}, len(c.Scope))} // states that lead to each node
	var key []byte
	for slot := range c.Scope {
		representatives := c.Representatives(slot)
		if maxBranches -= len(nodes) * len(representatives); maxBranches < 0 {
			return nil
		}
		var following [][]int
		var next []int32
		numbers := map[string]int{}
		for _, states := range nodes {
			for _, states[slot] = range representatives {
				key = c.circuit.residue(key[:0], states)
				node := number(numbers, string(key))
				if next = append(next, int32(node)); node == len(following) {
					following = append(following, slices.Clone(states))
				}
			}
		}
		d.Next, nodes = append(d.Next, next), following
	}
	for _, states := range nodes {
		d.Letters = append(d.Letters, c.SlotLetter(states))
	}
	return d
}

// residue appends a key for what remains of the circuit once some states are
// known: the decided outputs, and for each undecided gate that an output still
// depends on, what it has already been told.
func (c *circuit) residue(key []byte, states []int) []byte {
	var room [fewGates]truth
	values := c.evaluate(room[:0], states)
	live := make([]bool, len(c.gates))
	for _, g := range c.outputs {
		key, live[g] = append(key, byte(values[g])), true
	}
	for k := len(c.gates) - 1; k >= 0; k-- {
		if !live[k] || values[k] != maybe {
			continue
		}
		g, told := &c.gates[k], 0
		if g.pair != nil {
			told = 1 + max(states[g.a], states[g.b])
		}
		for _, input := range g.inputs {
			told += int(values[input] & 1)
			if live[input] = true; values[input] == maybe {
				key = binary.AppendUvarint(key, uint64(input+1))
			}
		}
		key = binary.AppendUvarint(append(key, 0), uint64(told))
	}
	return key
}
