// Package policy holds what one agent does at each step, given its memory and
// the states of the agents that it observes.
package policy

import (
	"encoding/binary"
	"sync"

	"muster/planner/mission"
)

// Any is the Step or Memory of a rule that matches every step or memory.
const Any = -1

// Keep is the Next of a decision that leaves the memory as it is.
const Keep = -1

// Policy decides for one agent. Agents, states and actions are indices into
// the mission that it was made for. Memory is 0 at step 0. A policy has either
// a Table or Rules, and is immutable once Decide has been called.
type Policy struct {
	Observes  []int // a local policy observes its own agent only
	Decisions []Decision
	Table     *Table
	Rules     []Rule

	indexOnce sync.Once
	index     map[string]int // a rule's key -> the first rule that has it
}

// Decision is a distribution over actions, and the memory that follows
// whichever action is drawn.
type Decision struct {
	Do   []Chance // positive probabilities that sum to 1
	Next int      // or Keep
}

// Chance is an action with its probability.
type Chance struct {
	Action int
	P      float64
}

// Rule applies a decision to the cases that it matches. The first match wins.
type Rule struct {
	Step, Memory int   // or Any
	See          []int // the states of Observes, or nil for any
	Decision     int   // index into Policy.Decisions
}

// Table is the dense form of a policy that observes one agent.
type Table struct {
	Steps, Memories, States int
	Cells                   []int32 // [(step*Memories+memory)*States+state] indexes Policy.Decisions
}

// Local reports whether p observes no agent but the given one.
func (p *Policy) Local(agent int) bool {
	for _, seen := range p.Observes {
		if seen != agent {
			return false
		}
	}
	return true
}

// Decide returns the decision for a step, a memory and the states of
// p.Observes, or nil if the policy does not cover that case.
func (p *Policy) Decide(step, memory int, see []int) *Decision {
	if t := p.Table; t != nil {
		if step >= t.Steps || memory >= t.Memories {
			return nil
		}
		return &p.Decisions[t.Cells[(step*t.Memories+memory)*t.States+see[0]]]
	}
	p.indexOnce.Do(p.indexRules)
	var room [64]byte
	first := len(p.Rules)
	for _, s := range [...]int{step, Any} {
		for _, m := range [...]int{memory, Any} {
			for _, seen := range [...][]int{see, nil} {
				if n, ok := p.index[string(ruleKey(room[:0], s, m, seen))]; ok {
					first = min(first, n)
				}
			}
		}
	}
	if first == len(p.Rules) {
		return nil
	}
	return &p.Decisions[p.Rules[first].Decision]
}

func (p *Policy) indexRules() {
	p.index = make(map[string]int, len(p.Rules))
	for n := len(p.Rules) - 1; n >= 0; n-- {
		r := &p.Rules[n]
		p.index[string(ruleKey(nil, r.Step, r.Memory, r.See))] = n
	}
}

func ruleKey(key []byte, step, memory int, see []int) []byte {
	key = binary.AppendVarint(binary.AppendVarint(key, int64(step)), int64(memory))
	for _, state := range see {
		key = binary.AppendUvarint(key, uint64(state))
	}
	return key
}

// Draw returns the action for a number u drawn uniformly from [0, 1).
func (d *Decision) Draw(u float64) int {
	for _, c := range d.Do {
		if u -= c.P; u < 0 {
			return c.Action
		}
	}
	return d.Do[len(d.Do)-1].Action
}

// After returns the memory that follows the given one.
func (d *Decision) After(memory int) int {
	if d.Next == Keep {
		return memory
	}
	return d.Next
}

// Available reports whether a state offers every action that d may draw.
func (d *Decision) Available(state *mission.State) bool {
	for _, c := range d.Do {
		if state.Choice(c.Action) == nil {
			return false
		}
	}
	return true
}
