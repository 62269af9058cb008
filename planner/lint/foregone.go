package lint

import (
	"fmt"

	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/task"
)

// foregone warns of a task whose outcome no policy can change.
func (l *linter) foregone(t *mission.Task, checks []*task.Check, verdicts *verdicts) {
	var always, never []string
	for _, c := range checks {
		switch name, v := l.m.Agents[c.Agent].Name, verdicts.of(c); {
		case !v.mayBreak:
			always = append(always, name)
		case !v.mayHold:
			never = append(never, name)
		}
	}
	if always != nil {
		l.warnTask(t, "always holds at %s, whatever the agents do; check its labels and intervals", some(always))
	}
	if never != nil {
		l.warnTask(t, "can never hold at %s, whatever the agents do; check its starts, intervals and neighbours", some(never))
	}
}

// verdicts works out whether a check may hold and may break. It lets each agent
// be, at each step, in any state that it can reach by then, so it may miss a
// foregone outcome but never invents one.
type verdicts struct {
	m      *mission.Mission
	states []int // by agent, for Check.Letters
	known  map[string]verdict
}

type verdict struct{ mayHold, mayBreak bool }

func newVerdicts(m *mission.Mission) *verdicts {
	return &verdicts{m, make([]int, len(m.Agents)), map[string]verdict{}}
}

func (v *verdicts) of(c *task.Check) verdict {
	key := fmt.Sprint(c.Shape)
	for _, agent := range c.Scope {
		key += fmt.Sprint(" ", v.m.Agents[agent].Start)
	}
	if _, ok := v.known[key]; !ok {
		v.known[key] = v.explore(c)
	}
	return v.known[key]
}

func (v *verdicts) explore(c *task.Check) verdict {
	arrivals := make([][]arrival, len(c.Scope))
	for slot, agent := range c.Scope {
		classOf, _ := c.Classes(slot)
		arrivals[slot] = firstArrivals(&v.m.Agents[agent], classOf)
	}
	current := map[logic.State]bool{c.Automaton.Start(): true}
	for step := 0; step <= v.m.Horizon && (!current[logic.Accepted] || !current[logic.Rejected]); step++ {
		next := map[logic.State]bool{}
		v.eachLetter(c, arrivals, step, func(sure, possible logic.Letter) {
			follow(c.Automaton, step, current, next, sure, possible)
		})
		current = next
	}
	return verdict{mayHold: current[logic.Accepted], mayBreak: current[logic.Rejected]}
}

// eachLetter tries the combinations of classes that the agents can be in at a
// step. Once there are too many, it leaves the remaining agents unknown.
func (v *verdicts) eachLetter(c *task.Check, arrivals [][]arrival, step int, visit func(sure, possible logic.Letter)) {
	const mostCombinations = 64
	var choose func(slot, combinations int)
	choose = func(slot, combinations int) {
		if slot == len(c.Scope) {
			visit(c.Letters(v.states))
			return
		}
		options := arrivals[slot]
		for options[len(options)-1].step > step {
			options = options[:len(options)-1]
		}
		if combinations*len(options) > mostCombinations {
			options = []arrival{{state: -1}}
		}
		for _, option := range options {
			v.states[c.Scope[slot]] = option.state
			choose(slot+1, combinations*len(options))
		}
	}
	choose(0, 1)
}

// follow adds to next the states that a partly known letter may lead to.
func follow(a *logic.Automaton, step int, current, next map[logic.State]bool, sure, possible logic.Letter) {
	seen := map[logic.Branch]bool{}
	var walk func(b logic.Branch)
	walk = func(b logic.Branch) {
		if q, ok := b.Reached(); ok {
			next[q] = true
		} else if !seen[b] {
			seen[b] = true
			proposition, no, yes := a.Fork(b)
			if sure>>proposition&1 == 0 {
				walk(no)
			}
			if possible>>proposition&1 == 1 {
				walk(yes)
			}
		}
	}
	for q := range current {
		walk(a.Root(step, q))
	}
}

// arrival is the first step at which an agent can be in a state.
type arrival struct{ state, step int }

// firstArrivals returns the earliest arrival in each class that an agent can
// reach, in order of their steps.
func firstArrivals(a *mission.Agent, classOf []int) []arrival {
	var firsts []arrival
	reached, entered := map[int]bool{a.Start: true}, map[int]bool{}
	for queue := []arrival{{a.Start, 0}}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if class := classOf[at.state]; !entered[class] {
			entered[class], firsts = true, append(firsts, at)
		}
		for _, c := range a.Model.States[at.state].Choices {
			for _, row := range c.Rows {
				for _, o := range row.To {
					if !reached[o.State] && !c.Barred {
						reached[o.State], queue = true, append(queue, arrival{o.State, at.step + 1})
					}
				}
			}
		}
	}
	return firsts
}
