// Package chain is the Markov chain that one agent follows when neither its
// dynamics nor its policy look at any other agent, and the exact probability
// that several such agents together meet a task.
package chain

import (
	"encoding/binary"
	"math"
	"slices"

	"muster/planner/internal/index"
	"muster/planner/task"
)

// Chain has one layer of nodes per step. It starts in the only node of layer 0.
// A node is a state together with whatever the agent remembers.
type Chain [][]Node

// Node is one situation of an agent at one step.
type Node struct {
	State int
	Arcs  []Arc // to nodes of the next layer, each once; none in the last layer
}

// Arc is a transition with its probability.
type Arc struct {
	To int
	P  float64
}

// Add adds probability to the arc to a node, keeping arcs in order of their ends.
func Add(arcs []Arc, to int, p float64) []Arc {
	k := 0
	for k < len(arcs) && arcs[k].To < to {
		k++
	}
	if k == len(arcs) || arcs[k].To != to {
		arcs = slices.Insert(arcs, k, Arc{To: to})
	}
	arcs[k].P += p
	return arcs
}

// Occupancy returns the probability of each node.
func (c Chain) Occupancy() [][]float64 {
	occupancy := make([][]float64, len(c))
	occupancy[0] = []float64{1}
	for step := 1; step < len(c); step++ {
		occupancy[step] = make([]float64, len(c[step]))
		for n, node := range c[step-1] {
			for _, arc := range node.Arcs {
				occupancy[step][arc.To] += occupancy[step-1][n] * arc.P
			}
		}
	}
	return occupancy
}

// SeenBy returns the smallest chain that looks the same from a slot of a check.
// Each state becomes its class's representative, and nodes are merged when
// they have the same class and the same chances of each merged successor.
func (c Chain) SeenBy(check *task.Check, slot int) Chain {
	classOf, _ := check.Classes(slot)
	representatives := check.Representatives(slot)
	nodes, arcs := c.size()
	allNodes, allArcs := make([]Node, 0, nodes), make([]Arc, 0, arcs)
	seen := make(Chain, len(c))
	var merged, later []int
	var known index.Index
	for step := len(c) - 1; step >= 0; step-- {
		merged, later = later[:0], merged
		known.Reset(len(c[step]))
		layer := allNodes[len(allNodes):]
		var distinct []int // by the number of a node's hash: its place in layer
		for _, node := range c[step] {
			lumped := Node{representatives[classOf[node.State]], allArcs[len(allArcs):]}
			for _, arc := range node.Arcs {
				lumped.Arcs = Add(lumped.Arcs, later[arc.To], arc.P)
			}
			if len(lumped.Arcs) == 1 {
				lumped.Arcs[0].P = 1
			}
			number, fresh := known.Number(lumped.Hash())
			if fresh {
				distinct = append(distinct, len(layer))
			} else if twin := distinct[number]; layer[twin].State == lumped.State && slices.Equal(layer[twin].Arcs, lumped.Arcs) {
				merged = append(merged, twin)
				continue
			}
			merged, layer = append(merged, len(layer)), append(layer, lumped)
			allArcs = allArcs[:len(allArcs)+len(lumped.Arcs)]
		}
		seen[step], allNodes = layer, allNodes[:len(allNodes)+len(layer)]
	}
	return seen
}

func (c Chain) size() (nodes, arcs int) {
	for _, layer := range c {
		nodes += len(layer)
		for _, node := range layer {
			arcs += len(node.Arcs)
		}
	}
	return nodes, arcs
}

// Hash is equal for equal nodes.
func (n Node) Hash() uint64 {
	hash := index.Mix(0, uint64(n.State))
	for _, arc := range n.Arcs {
		hash = index.Mix(index.Mix(hash, uint64(arc.To)), math.Float64bits(arc.P))
	}
	return hash
}

// AppendKey appends bytes that are equal exactly for equal chains of one length.
func (c Chain) AppendKey(key []byte) []byte {
	for _, layer := range c {
		key = binary.AppendUvarint(key, uint64(len(layer)))
		for _, node := range layer {
			key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(node.State)), uint64(len(node.Arcs)))
			for _, arc := range node.Arcs {
				key = binary.LittleEndian.AppendUint64(binary.AppendUvarint(key, uint64(arc.To)), math.Float64bits(arc.P))
			}
		}
	}
	return key
}
