package occupancy

import (
	"context"
	"fmt"
	"slices"

	"muster/planner/logic"
	"muster/planner/lp/internal/linear"
	"muster/planner/mission"
	"muster/planner/task"
)

// product is the flow of some agents together with the automata of some checks:
// the paper's product model. Its positions number the members' joint states,
// and its labels their joint acts.
type product struct {
	*flow
	fleet   *Fleet
	members []int
	earners int // the first so many members' rewards are counted here, and their policies read

	// share appends a column's entries in rows that are not the flow's.
	share func(entries []linear.Entry, step int, moves []move) []linear.Entry

	inside  [][]int   // by member, the members that it counts
	outside [][][]int // by member, the counts that its neighbours outside could add
	acts    []int32   // the earners' acts, for each label in turn

	states, actions []int // by member, of the column being built
	entries         []linear.Entry
}

// move is an act with the row of its transition table that applies.
type move struct{ act, row int }

func newProduct(f *Fleet, members []int, earners int) *product {
	return &product{fleet: f, members: members, earners: earners}
}

// build adds the flow to b, and makes it the one that policies are read from.
func (p *product) build(ctx context.Context, b *block, checks []int) error {
	p.flow = newFlow(p.fleet, b, checks)
	b.policies, p.actions = p.policies, make([]int, len(p.members))
	for _, agent := range p.members {
		var inside []int
		for _, neighbor := range p.fleet.counted(agent) {
			if k := slices.Index(p.members, neighbor); k >= 0 {
				inside = append(inside, k)
			}
		}
		p.inside, p.outside = append(p.inside, inside), append(p.outside, p.outsideCounts(agent))
	}
	return p.walk(func(int) error { return ctx.Err() }, p.leave)
}

// outsideCounts closes the dynamics: a member's neighbours that are not members
// may show anything that their models allow.
func (p *product) outsideCounts(agent int) [][]int {
	sums := [][]int{make([]int, len(p.fleet.agents[agent].model.Counted))}
	for _, neighbor := range p.fleet.counted(agent) {
		if slices.Contains(p.members, neighbor) {
			continue
		}
		var more [][]int
		seen := numbering[string]{}
		for _, a := range p.fleet.agents[neighbor].acts {
			for _, sum := range sums {
				sum = slices.Clone(sum)
				p.fleet.count(sum, agent, neighbor, a.state, a.choice.Action)
				if _, fresh := seen.of(fmt.Sprint(sum)); fresh {
					more = append(more, sum)
				}
			}
		}
		sums = more
	}
	return sums
}

// statesAt returns the members' states at a node.
func (p *product) statesAt(n node) []int {
	states, position := make([]int, len(p.members)), int(n.position)
	for k, agent := range slices.Backward(p.members) {
		possible := p.fleet.agents[agent].states[n.step]
		states[k], position = possible[position%len(possible)], position/len(possible)
	}
	return states
}

// leave adds a column for every joint move from a node.
func (p *product) leave(from int, n node) {
	step := int(n.step)
	acts, rows := make([][]int, len(p.members)), make([][]int, len(p.members))
	p.states = p.statesAt(n)
	for k, state := range p.states {
		acts[k] = p.fleet.agents[p.members[k]].actsIn(step, state)
	}
	var room [8]logic.Letter
	next := p.memories.next(step, int(n.memory), p.letters(room[:0], p.memories.checks, p.states))
	p.nodes[from].next = int32(next)
	moves := make([]move, len(p.members))
	tuples(lengths(acts), func(digits []int) {
		for k := range p.members {
			moves[k].act = acts[k][digits[k]]
			p.actions[k] = p.choice(k, moves).Action
		}
		for k := range p.members {
			rows[k] = p.applicable(rows[k][:0], k, p.choice(k, moves))
		}
		tuples(lengths(rows), func(digits []int) {
			for k, digit := range digits {
				moves[k].row = rows[k][digit]
			}
			p.column(from, next, moves)
		})
	})
}

// letters appends what each check reads when the members are in the given states.
func (p *product) letters(letters []logic.Letter, checks, states []int) []logic.Letter {
	for _, k := range checks {
		letters = append(letters, letterAmong(p.fleet.checks[k], p.members, states))
	}
	return letters
}

// letterAmong returns a check's letter from the states of some agents, who
// include its scope.
func letterAmong(c *task.Check, agents, states []int) logic.Letter {
	var room [16]int
	slots := room[:0]
	for _, agent := range c.Scope {
		slots = append(slots, states[slices.Index(agents, agent)])
	}
	return c.SlotLetter(slots)
}

func (p *product) choice(member int, moves []move) *mission.Choice {
	return p.fleet.agents[p.members[member]].acts[moves[member].act].choice
}

// applicable appends the rows of a member's choice that can apply, given the
// members' states and actions.
func (p *product) applicable(rows []int, member int, c *mission.Choice) []int {
	agent := p.members[member]
	for _, outside := range p.outside[member] {
		var room [8]int
		counts := append(room[:0], outside...)
		for _, k := range p.inside[member] {
			p.fleet.count(counts, agent, p.members[k], p.states[k], p.actions[k])
		}
		row := c.Row(counts)
		for k := range c.Rows {
			if row == &c.Rows[k] && !slices.Contains(rows, k) {
				rows = append(rows, k)
			}
		}
	}
	return rows
}

func (p *product) column(from, next int, moves []move) {
	n, reward := p.nodes[from], 0.0
	step, label := int(n.step), len(p.acts)/p.earners
	for k, m := range moves[:p.earners] {
		reward += p.choice(k, moves).Rows[m.row].Reward
		p.acts = append(p.acts, int32(m.act))
	}
	p.entries = p.entries[:0]
	if step == p.last {
		p.entries = p.finish(p.entries, next)
	} else {
		p.spread(step, next, moves, 0, 0, 1, 1)
	}
	if p.share != nil {
		p.entries = p.share(p.entries, step, moves)
	}
	memory := 0
	if len(p.members) == 1 {
		memory = int(n.memory)
	}
	p.entries = p.block.switched(p.entries, step, memory, moves[0].act)
	p.add(from, label, reward, p.entries)
}

// spread sends probability to every joint outcome of the moves from a member
// on, those of the earlier members having led to the given position.
func (p *product) spread(step, next int, moves []move, member, position, positions int, chance float64) {
	if member == len(moves) {
		p.entries = p.arrive(p.entries, step, next, position, positions, chance)
		return
	}
	d := p.fleet.agents[p.members[member]]
	n := len(d.states[step+1])
	for _, to := range p.choice(member, moves).Rows[moves[member].row].To {
		p.spread(step, next, moves, member+1, position*n+int(d.place[step+1][to.State]), positions*n, chance*to.P)
	}
}
