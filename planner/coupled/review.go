package coupled

import "muster/planner/logic"

// trace is the λ of the critics' λ-returns: how far they trust what a run went
// on to do, over their own prediction for its next step.
const trace = 0.6

// review is what going backwards through a block yields at one step.
type review struct {
	opinions   []opinion        // by critic
	worths     [][]float32      // by agent: [run*fanOut+successor], the fleet's value were it to go there
	rewards    [][lanes]float32 // by agent
	cells      [][lanes]int32   // by agent: its memory and feature
	advantages [][lanes]float32 // by the agent's firstChoice plus a choice
	detours    []detour
}

// detour is a successor that an agent did not go to in some run.
type detour struct {
	lane  uint8
	worth int32 // its place in the agent's worths
	away  int32 // its number, less that of the state gone to
}

// opinion is one critic's reading of each run, at the step last reviewed.
type opinion struct {
	sight, base [lanes]int32   // base is where the tag's cells begin, or -1 once the check is decided
	target      [lanes]float32 // the λ-return
	value       [lanes]float32 // the prediction
}

func newReview(f *fleet) review {
	r := review{opinions: make([]opinion, len(f.critics)), rewards: make([][lanes]float32, len(f.agents)), cells: make([][lanes]int32, len(f.agents))}
	choices := 0
	for _, a := range f.agents {
		if r.worths = append(r.worths, make([]float32, lanes*a.fanOut)); a.role != nil {
			choices += a.width
		}
	}
	r.advantages = make([][lanes]float32, choices)
	return r
}

// lookBack reviews a step, once the ledgers are settled for the one after.
func (b *block) lookBack(step int) {
	for n := range b.critics {
		b.predict(step, n)
	}
	for i := range b.agents {
		b.count(step, i)
		b.appraise(step, i)
	}
	for i := range b.agents {
		if b.agents[i].role != nil {
			b.weigh(step, i)
		}
	}
	for n := range b.critics {
		b.correct(step, n)
	}
}

// predict fills in what a critic expects from the step after the given one.
func (b *block) predict(step, n int) {
	c, o := &b.critics[n], &b.opinions[n]
	if step == b.Horizon {
		for lane := range lanes {
			if o.base[lane], o.target[lane] = -1, 0; c.duty >= 0 {
				o.target[lane] = float32(b.progress[c.duty][lane])
			}
		}
	}
	means := c.ledger.means[step+1]
	for lane, base := range &o.base {
		if base < 0 {
			o.value[lane] = o.target[lane]
		} else {
			o.value[lane] = means[base+c.feature[o.sight[lane]]]
		}
	}
}

// appraise works out what the critics would have expected had one agent gone
// to each of its successors and all others where they did, less what they expect.
func (b *block) appraise(step, i int) {
	a, worths := &b.agents[i], b.worths[i]
	clear(worths)
	if a.role == nil {
		return
	}
	b.detours = b.detours[:0]
	for lane, state := range &b.states[step][i] {
		for k, to := range a.successors[state] {
			if away := to - int32(b.states[step+1][i][lane]); away != 0 {
				b.detours = append(b.detours, detour{uint8(lane), int32(lane*a.fanOut + k), away})
			}
		}
	}
	for _, credit := range a.credits {
		c, o, price := &b.critics[credit.critic], &b.opinions[credit.critic], float32(1)
		if c.stake != nil {
			price = c.stake.price
		}
		means, features := c.ledger.means[step+1], c.feature
		for _, d := range b.detours {
			if lane := d.lane % lanes; o.base[lane] >= 0 {
				worths[d.worth] += price * (means[o.base[lane]+features[o.sight[lane]+d.away*credit.stride]] - o.value[lane])
			}
		}
	}
}

// worth returns a row's reward plus the expected worth of where it leads.
func (r *row) worth(worths []float32) float32 {
	worth := r.reward
	for _, o := range r.to {
		worth += o.p * worths[o.successor]
	}
	return worth
}

// weigh works out what each choice of an agent would have been worth to the
// fleet, beyond its first. The model gives the outcomes, so rare ones add no noise.
func (b *block) weigh(step, i int) {
	a, r := &b.agents[i], b.agents[i].role
	var sights [lanes]int32
	a.lens.look(&sights, b.states[step])
	advantages := b.advantages[a.firstChoice:][:a.width]
	for lane, state := range &b.states[step][i] {
		b.cells[i][lane] = int32(b.memories[step][i][lane])*int32(len(r.sights)) + r.feature[sights[lane]]
		first, taken := int(state)*a.width, int(b.choices[step][i][lane])
		var level float32
		for c := range a.width {
			if a.rows[first+c] == nil {
				advantages[c][lane] = 0
				continue
			}
			row := a.row(first+c, b.census[i][lane])
			worth := row.worth(b.worths[i][lane*a.fanOut:])
			for _, w := range a.swayed {
				worth += b.swayedWorth(step, w.agent, lane, w.adds[first+c]-w.adds[first+taken])
			}
			if c == 0 {
				level = worth
			}
			if advantages[c][lane] = worth - level; c == taken {
				b.rewards[i][lane] = row.reward
			}
		}
	}
}

// swayedWorth returns the worth of an agent's move under a changed census.
func (b *block) swayedWorth(step, j, lane int, change uint64) float32 {
	a := &b.agents[j]
	move := int(b.states[step][j][lane])*a.width + int(b.choices[step][j][lane])
	return a.row(move, b.census[j][lane]+change).worth(b.worths[j][lane*a.fanOut:])
}

// correct moves a critic's opinion back to a step, with the return to learn from.
func (b *block) correct(step, n int) {
	c, o := &b.critics[n], &b.opinions[n]
	c.look(&o.sight, b.states[step])
	features := int32(len(c.sights))
	for lane := range lanes {
		target := o.value[lane]
		if b.jolt[lane] != step+1 || o.base[lane] < 0 {
			target += trace * (o.target[lane] - target)
		}
		if c.duty < 0 {
			o.target[lane], o.base[lane] = target+b.rewards[c.agent][lane], int32(b.memories[step][c.agent][lane])*features
			continue
		}
		if logic.State(b.tags[step+1][c.duty][lane]) != logic.Rejected {
			target += c.stake.shaping
		}
		o.target[lane], o.base[lane] = target, -1
		if q := b.tags[step][c.duty][lane]; logic.State(q).Open() {
			o.base[lane] = int32(q) * features
		}
	}
}
