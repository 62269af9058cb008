package coupled

import (
	"math/rand/v2"

	"muster/planner/logic"
)

// lanes is how many runs are simulated together.
const lanes = 64

// The first few runs of each block explore: at one step, some of their agents
// are jolted into a successor picked at random. That shows the critics states
// which the present policies avoid. Those runs do not count towards chances.
const (
	explorers  = 8
	joltChance = 0.15
)

// maxTags is how many states of an automaton a critic tells apart.
const maxTags = 128

// block is 64 runs of the fleet. Tables are indexed by step, agent or duty, and run.
type block struct {
	*fleet
	states, choices [][][lanes]uint16
	memories        [][][lanes]uint8
	tags            [][][lanes]uint8 // the state of a duty's automaton before the step is read
	jolt            [lanes]int       // the step whose outcome is jolted, or -1
	held            []int            // by duty
	reward          float64
	random          rand.PCG

	progress        [][lanes]logic.State // by duty
	census          [][lanes]uint64      // by agent
	settledMemories [][lanes]int         // by agent
	review
}

func table[T any](steps, width int) [][]T {
	cells, rows := make([]T, steps*width), make([][]T, steps)
	for step := range rows {
		rows[step] = cells[step*width:][:width]
	}
	return rows
}

func newBlock(f *fleet) *block {
	steps, agents := f.Horizon+2, len(f.agents)
	return &block{
		fleet: f, states: table[[lanes]uint16](steps, agents), choices: table[[lanes]uint16](steps, agents),
		memories: table[[lanes]uint8](steps, agents), tags: table[[lanes]uint8](steps, len(f.duties)),
		held: make([]int, len(f.duties)), progress: make([][lanes]logic.State, len(f.duties)),
		census: make([][lanes]uint64, agents), settledMemories: make([][lanes]int, agents), review: newReview(f),
	}
}

// run simulates the runs that a pair of seeds names, under the roles' drafts.
func (b *block) run(seed, stream uint64) {
	b.random.Seed(seed, stream)
	b.reward = 0
	for lane := range lanes {
		if b.jolt[lane] = -1; lane < explorers {
			b.jolt[lane] = int(b.random.Uint64() % uint64(b.Horizon+1))
		}
		for i := range b.agents {
			b.states[0][i][lane] = uint16(b.Agents[i].Start)
		}
		for n, d := range b.duties {
			b.progress[n][lane], b.tags[0][n][lane] = d.Automaton.Start(), tag(d.Automaton.Start())
		}
	}
	for step := range b.Horizon + 1 {
		for n := range b.duties {
			b.read(step, n)
		}
		for i := range b.agents {
			b.act(step, i)
		}
		for i := range b.agents {
			b.move(step, i)
		}
	}
	for n := range b.duties {
		b.held[n] = 0
		for _, q := range b.progress[n][explorers:] {
			b.held[n] += int(q) // Rejected is 0 and Accepted is 1
		}
	}
}

func tag(q logic.State) uint8 {
	if q >= maxTags {
		q = 2 + q%(maxTags-2)
	}
	return uint8(q)
}

func (b *block) read(step, n int) {
	d := &b.duties[n]
	var sights [lanes]int32
	var room [16]int
	if d.letters != nil {
		d.scope.look(&sights, b.states[step])
	}
	for lane, q := range &b.progress[n] {
		if q.Open() && d.letters != nil {
			q = d.Automaton.Next(step, q, d.letters[sights[lane]])
		} else if q.Open() {
			slots := room[:0]
			for _, i := range d.Scope {
				slots = append(slots, int(b.states[step][i][lane]))
			}
			q = d.Automaton.Next(step, q, d.SlotLetter(slots))
		}
		b.progress[n][lane], b.tags[step+1][n][lane] = q, tag(q)
	}
}

func (b *block) act(step, i int) {
	a, r := &b.agents[i], b.agents[i].role
	if r == nil {
		b.obey(step, i)
		return
	}
	var sights [lanes]int32
	a.lens.look(&sights, b.states[step])
	odds, remember := r.draft.odds[step], r.remember[step]
	choices, memories, next := &b.choices[step][i], &b.memories[step][i], &b.memories[step+1][i]
	var random uint64
	for lane, sight := range &sights {
		if random >>= 8; lane%8 == 0 {
			random = b.random.Uint64()
		}
		memory, choice := int(memories[lane]), 0
		shares := odds[(memory*len(r.sights)+int(r.feature[sight]))*r.width:]
		for u := uint8(random) % wholeShare; u >= shares[choice]; choice++ {
			u -= shares[choice]
		}
		choices[lane], next[lane] = uint16(choice), remember[memory*len(r.feature)+int(sight)]
	}
}

// obey has an agent follow its settled policy.
func (b *block) obey(step, i int) {
	a := &b.agents[i]
	for lane, state := range &b.states[step][i] {
		memory := &b.settledMemories[i][lane]
		if step == 0 {
			*memory = 0
		}
		decision := a.settled.Decide(step, *memory, []int{int(state)})
		action := decision.Draw(float64(b.random.Uint64()>>11) / (1 << 53))
		*memory = decision.After(*memory)
		for c, choice := range a.States[state].Choices {
			if choice.Action == action {
				b.choices[step][i][lane] = uint16(c)
			}
		}
	}
}

// count fills in an agent's census at a step.
func (b *block) count(step, i int) *[lanes]uint64 {
	census := &b.census[i]
	*census = [lanes]uint64{}
	for _, w := range b.agents[i].watches {
		width, choices, adds := b.agents[w.agent].width, &b.choices[step][w.agent], w.adds
		for lane, state := range &b.states[step][w.agent] {
			census[lane] += adds[int(state)*width+int(choices[lane])]
		}
	}
	return census
}

func (b *block) move(step, i int) {
	a, census := &b.agents[i], b.count(step, i)
	states, choices, next := &b.states[step][i], &b.choices[step][i], &b.states[step+1][i]
	var random uint64
	var reward float32
	for lane, state := range states {
		if random >>= 32; lane%2 == 0 {
			random = b.random.Uint64()
		}
		r := a.row(int(state)*a.width+int(choices[lane]), census[lane])
		if next[lane] = uint16(r.draw(uint32(random))); lane >= explorers {
			reward += r.reward
		}
	}
	b.reward += float64(reward) + a.least*(lanes-explorers)
	for lane, at := range b.jolt[:explorers] {
		if at == step && a.role != nil && float64(b.random.Uint64()>>32) < joltChance*(1<<32) {
			successors := a.successors[states[lane]]
			next[lane] = uint16(successors[b.random.Uint64()%uint64(len(successors))])
		}
	}
}
