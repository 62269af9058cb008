package occupancy

import (
	"context"
	"fmt"
	"slices"

	"muster/planner/logic"
	"muster/planner/lp/internal/linear"
	"muster/planner/mission"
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

	outside [][][]int // by member, the counts that its neighbours outside could add
	acts    []int32   // the earners' acts, for each label in turn

	states, actions []int // by agent, of the column being built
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
	b.flow, b.policies = p.flow, p.policies
	for _, agent := range p.members {
		p.outside = append(p.outside, p.outsideCounts(agent))
	}
	agents := slices.Max(p.members) + 1
	p.states, p.actions = make([]int, agents), make([]int, agents)
	err := p.walk(func(int) error { return ctx.Err() }, p.leave)
	p.states, p.actions = nil, nil
	return err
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
	for k, state := range p.statesAt(n) {
		p.states[p.members[k]] = state
		acts[k] = p.fleet.agents[p.members[k]].actsIn(step, state)
	}
	var room [8]logic.Letter
	next := p.memories.next(step, int(n.memory), p.memories.letters(room[:0], p.states))
	p.nodes[from].next = int32(next)
	moves := make([]move, len(p.members))
	tuples(lengths(acts), func(digits []int) {
		for k, agent := range p.members {
			moves[k].act = acts[k][digits[k]]
			p.actions[agent] = p.choice(k, moves).Action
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
		for _, neighbor := range p.fleet.counted(agent) {
			if slices.Contains(p.members, neighbor) {
				p.fleet.count(counts, agent, neighbor, p.states[neighbor], p.actions[neighbor])
			}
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

// size estimates the flow without building it. If a first estimate is above
// limit only because of the automata, it counts the memories that can occur.
func (p *product) size(checks []int, limit Size) Size {
	memories := newMemories(p.fleet, checks)
	var total, least Size
	layers := make([]Size, p.fleet.mission.Horizon+1)
	for step := range layers {
		layers[step] = p.layer(step)
		total, least = total.plus(layers[step].times(memories.bound(step))), least.plus(layers[step])
	}
	if total.Within(limit) || !least.Within(limit) {
		return total
	}
	var counted Size
	for step, layer := range layers {
		if counted = counted.plus(layer.times(float64(len(memories.tuples[step])))); !counted.Within(limit) {
			return total
		}
		p.advance(memories, step)
	}
	return counted
}

// layer returns the size of one step for one memory.
func (p *product) layer(step int) Size {
	size := Size{Variables: 1, Coefficients: 1}
	for _, agent := range p.members {
		d, moves, outcomes := p.fleet.agents[agent], 0, 0
		closed := !slices.ContainsFunc(p.fleet.counted(agent), func(j int) bool { return !slices.Contains(p.members, j) })
		for _, a := range d.allowed[step] {
			rows := d.acts[a].choice.Rows
			if closed {
				rows = rows[:1]
			}
			for _, row := range rows {
				moves, outcomes = moves+1, outcomes+len(row.To)
			}
		}
		size.Variables *= float64(moves)
		size.Coefficients *= float64(outcomes)
		if size.Variables > astronomical {
			break
		}
	}
	size.Coefficients += size.Variables
	return size
}

// advance finds the memories of the next step, as if each memory could occur
// with each joint state.
func (p *product) advance(m *memories, step int) {
	states, seen := make([]int, slices.Max(p.members)+1), numbering[string]{}
	var letters []logic.Letter
	p.fleet.jointStates(p.members, step, states, func() {
		letters = m.letters(letters[:0], states)
		if _, fresh := seen.of(fmt.Sprint(letters)); fresh {
			for memory := range m.tuples[step] {
				m.next(step, memory, letters)
			}
		}
	})
}

// jointStates calls visit with states, which is indexed by agent, set to each
// combination of the states that some agents can be in at a step.
func (f *Fleet) jointStates(agents []int, step int, states []int, visit func()) {
	possible := make([][]int, len(agents))
	for k, agent := range agents {
		possible[k] = f.agents[agent].states[step]
	}
	tuples(lengths(possible), func(digits []int) {
		for k, agent := range agents {
			states[agent] = possible[k][digits[k]]
		}
		visit()
	})
}
