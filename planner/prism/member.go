package prism

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"muster/planner/mission"
	"muster/planner/policy"
)

// member is an agent of the chain.
type member struct {
	*mission.Agent
	index  int
	policy *policy.Policy

	// suffix ends the names of its module and variables.
	suffix string

	// What follows is what it may reach. That is exact for an agent that depends
	// on no other, and otherwise errs on the large side.
	now      map[int][]int // state -> memories, at the step being explored
	visited  map[int]bool  // states, at any step
	memories []int         // the model numbers them by their place here
	commands groups[command]
}

// command is a PRISM command but for the steps at which it applies.
type command struct {
	memory                 int
	guard, update, comment string
}

var identifier = regexp.MustCompile(`^\w+$`)

func newMember(agent *mission.Agent, i int, p *policy.Policy) *member {
	a := &member{Agent: agent, index: i, policy: p, suffix: strconv.Itoa(i)}
	if identifier.MatchString(agent.Name) {
		a.suffix = "_" + agent.Name
	}
	a.now, a.visited, a.memories = map[int][]int{a.Start: {0}}, map[int]bool{a.Start: true}, []int{0}
	return a
}

func (a *member) state() string  { return "s" + a.suffix }
func (a *member) memory() string { return "m" + a.suffix }
func (a *member) action() string { return "a" + a.suffix }

func (a *member) states() []int { return slices.Sorted(maps.Keys(a.visited)) }

// explore follows the members through the steps, and notes a command for each
// case that one may meet.
func (c *chain) explore() error {
	cases := 0
	for step := 0; step <= c.Horizon; step++ {
		next := make([]map[int][]int, len(c.order))
		for k, a := range c.order {
			next[k] = map[int][]int{}
			for _, state := range slices.Sorted(maps.Keys(a.now)) {
				for seen := range c.sights(a, state) {
					if cases += len(a.now[state]); cases > maxCases {
						return fmt.Errorf("%w: its policies have more than %d cases", ErrTooLarge, maxCases)
					}
					for _, memory := range a.now[state] {
						c.decide(a, step, memory, seen, next[k])
					}
				}
			}
		}
		for k, a := range c.order {
			a.now = next[k]
		}
	}
	return nil
}

// sights yields the states, by agent, that a member in a state may observe.
func (c *chain) sights(a *member, state int) func(yield func(map[int]int) bool) {
	others := slices.DeleteFunc(slices.Clone(a.policy.Observes), func(i int) bool { return i == a.index })
	seen := map[int]int{a.index: state}
	return func(yield func(map[int]int) bool) {
		var fill func(others []int) bool
		fill = func(others []int) bool {
			if len(others) == 0 {
				return yield(seen)
			}
			return !slices.ContainsFunc(slices.Sorted(maps.Keys(c.members[others[0]].now)), func(s int) bool {
				seen[others[0]] = s
				return !fill(others[1:])
			})
		}
		fill(others)
	}
}

// decide notes the command for one case, and adds to next where it may lead.
func (c *chain) decide(a *member, step, memory int, seen map[int]int, next map[int][]int) {
	state := &a.Model.States[seen[a.index]]
	conditions, see := []string{is(a.state(), seen[a.index])}, make([]int, len(a.policy.Observes))
	for k, other := range a.policy.Observes {
		if see[k] = seen[other]; other != a.index {
			conditions = append(conditions, is(c.members[other].state(), see[k]))
		}
	}
	decision := a.policy.Decide(step, memory, see)
	if decision == nil || !decision.Available(state) {
		return // the certifier has found that these states never occur together
	}
	after, remember := decision.After(memory), ""
	if !slices.Contains(a.memories, after) {
		a.memories = append(a.memories, after)
	}
	if after != memory {
		remember = " & " + set(a.memory(), slices.Index(a.memories, after))
	}
	var outcomes []outcome
	var actions []string
	for _, chance := range decision.Do {
		actions = append(actions, a.Model.Actions[chance.Action])
		if c.coupled {
			outcomes = append(outcomes, outcome{chance.P, set(a.action(), chance.Action) + remember})
		}
		for _, row := range state.Choice(chance.Action).Rows {
			for _, to := range row.To {
				if a.visited[to.State] = true; !slices.Contains(next[to.State], after) {
					next[to.State] = append(next[to.State], after)
				}
				if !c.coupled {
					outcomes = append(outcomes, outcome{chance.P * to.P, set(a.state(), to.State) + remember})
				}
			}
			if len(row.When) == 0 {
				break
			}
		}
	}
	comment := fmt.Sprintf("in %s take %s", state.Name, strings.Join(actions, " or "))
	a.commands.add(command{slices.Index(a.memories, memory), guard(conditions...), distribution(outcomes), comment}, step)
}

func (c *chain) writeMember(a *member) {
	var legend []string
	for _, s := range a.states() {
		legend = append(legend, fmt.Sprint(s, " ", a.Model.States[s].Name))
	}
	c.comment("Agent %s. States: %s.", a.Name, strings.Join(legend, ", "))
	c.line("module agent%s\n  %s : [0..%d] init %d;", a.suffix, a.state(), max(1, len(a.Model.States)-1), a.Start)
	if len(a.memories) > 1 {
		c.line("  %s : [0..%d] init 0; // memory", a.memory(), len(a.memories)-1)
	}
	label := "move"
	if c.coupled {
		label = "choose"
		c.line("  %s : [0..%d] init 0; // action", a.action(), max(1, len(a.Model.Actions)-1))
	}
	for _, k := range a.commands.keys {
		memory := yes
		if len(a.memories) > 1 {
			memory = is(a.memory(), k.memory)
		}
		c.line("  [%s] %s -> %s; // %s", label, guard(k.guard, memory, among("t", a.commands.values[k])), k.update, printable(k.comment))
	}
	if c.coupled {
		c.writeRows(a)
	}
	c.line("endmodule\n")
}

// writeRows writes a member's transition table, in which the first row that applies is used.
func (c *chain) writeRows(a *member) {
	counts := make([]string, len(a.Model.Counted))
	for k, name := range a.Model.Counted {
		var showing []string
		for _, i := range a.Neighbors {
			other := c.members[i]
			if action := slices.Index(other.Model.Actions, name); action >= 0 {
				showing = append(showing, is(other.action(), action))
			} else {
				showing = append(showing, c.where(i, func(s int) bool { return other.Model.States[s].Has(name) }))
			}
		}
		counts[k] = count(showing)
	}
	for _, s := range a.states() {
		for _, choice := range a.Model.States[s].Choices {
			var earlier []string
			for _, row := range choice.Rows {
				var when []string
				for _, w := range row.When {
					when = append(when, is(counts[w.Of], w.N))
				}
				var outcomes []outcome
				for _, to := range row.To {
					outcomes = append(outcomes, outcome{to.P, set(a.state(), to.State) + " & " + set(a.action(), 0)})
				}
				c.line("  [move] %s -> %s; // %s", guard(is(a.state(), s), is(a.action(), choice.Action), and(when...), not(or(earlier...))),
					distribution(outcomes), printable(a.Model.Actions[choice.Action]+" in "+a.Model.States[s].Name))
				earlier = append(earlier, and(when...))
			}
		}
	}
}
