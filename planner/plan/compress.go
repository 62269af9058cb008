package plan

import (
	"slices"

	"muster/planner/policy"
)

// compress returns rules that decide as p's table does in every state, for each
// step and each memory that the policy can have then. A robot may be pushed
// into any state, so none is left out.
//
// Each state gets its usual decision as a last rule. Before it come the
// decisions that are usual with one memory, and before those the exceptions.
func compress(p *policy.Policy) []policy.Rule {
	t := p.Table
	same, live := sameDecisions(p.Decisions), liveMemories(p)
	var exceptions, byMemory, byState []policy.Rule
	for state := range t.States {
		at := func(step, memory int) int { return same[t.Cells[(step*t.Memories+memory)*t.States+state]] }
		rule := func(step, memory, decision int) policy.Rule {
			return policy.Rule{Step: step, Memory: memory, See: []int{state}, Decision: decision}
		}
		taken := make([][]int, t.Memories)
		for step, memories := range live {
			for _, memory := range memories {
				taken[memory] = append(taken[memory], at(step, memory))
			}
		}
		last := commonest(slices.Concat(taken...), 0)
		byState = append(byState, rule(policy.Any, policy.Any, last))
		usual := make([]int, t.Memories)
		for memory := range usual {
			if usual[memory] = commonest(taken[memory], last); usual[memory] != last {
				byMemory = append(byMemory, rule(policy.Any, memory, usual[memory]))
			}
		}
		for step, memories := range live {
			agree := !slices.ContainsFunc(memories, func(m int) bool { return at(step, m) != at(step, memories[0]) })
			for _, memory := range memories {
				if at(step, memory) == usual[memory] {
					continue
				}
				if agree {
					exceptions = append(exceptions, rule(step, policy.Any, at(step, memory)))
					break
				}
				exceptions = append(exceptions, rule(step, memory, at(step, memory)))
			}
		}
	}
	slices.SortStableFunc(exceptions, func(a, b policy.Rule) int { return a.Step - b.Step })
	return slices.Concat(exceptions, byMemory, byState)
}

// sameDecisions maps each decision to the first that equals it.
func sameDecisions(decisions []policy.Decision) []int {
	same, first := make([]int, len(decisions)), map[string]int{}
	for k, d := range decisions {
		var key packer
		key.decision(d)
		if _, known := first[string(key)]; !known {
			first[string(key)] = k
		}
		same[k] = first[string(key)]
	}
	return same
}

// liveMemories returns, by step, the memories that some sequence of states leads to.
func liveMemories(p *policy.Policy) [][]int {
	t := p.Table
	live := make([][]int, t.Steps)
	live[0] = []int{0}
	for step := range t.Steps - 1 {
		reached := make([]bool, t.Memories)
		for _, memory := range live[step] {
			for _, cell := range t.Cells[(step*t.Memories+memory)*t.States:][:t.States] {
				if next := p.Decisions[cell].After(memory); next < t.Memories && !reached[next] {
					reached[next], live[step+1] = true, append(live[step+1], next)
				}
			}
		}
		slices.Sort(live[step+1])
	}
	return live
}

// commonest returns the value that is most often in a list, which it sorts.
// Preferred wins a tie, and an empty list.
func commonest(values []int, preferred int) int {
	slices.Sort(values)
	best, most := preferred, 0
	for start, end := 0, 0; start < len(values); start = end {
		for end < len(values) && values[end] == values[start] {
			end++
		}
		if n := end - start; n > most || n == most && values[start] == preferred {
			best, most = values[start], n
		}
	}
	return best
}
