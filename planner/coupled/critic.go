package coupled

import (
	"fmt"
	"slices"
)

// Limits on what one critic looks at. Agents that do not fit get another.
const (
	maxCriticSights = 1 << 16
	maxCriticCases  = 2000
)

// critic predicts, from a lens and a tag, either the reward that one agent has
// still to earn or the chance that one check will hold. The tag is the agent's
// memory or the check's state.
type critic struct {
	lens
	ledger *ledger
	agent  int // whose reward it predicts
	duty   int // or -1 for a reward
	stake  *stake
}

// credit says that a critic judges the agent that has some stride in its lens.
type credit struct {
	critic int
	stride int32
}

func (f *fleet) addCritics() {
	ledgers := map[string]*ledger{}
	for i, a := range f.agents {
		if a.role != nil {
			f.addPanel(critic{agent: i, duty: -1}, a.linked, a.role.memories, ledgers, fmt.Sprintf("%p", a.role))
		}
	}
	for n, d := range f.duties {
		judged := slices.Concat(d.Scope, f.watched(d.Agent))
		wider := slices.Concat(judged, f.watched(d.Scope...))
		tags := min(widest(d.Automaton), maxTags)
		first, others := f.seats(d.Agent, wider)
		if _, rest := admit(first, others, maxCriticSights, maxCriticCases/tags); len(rest) == 0 {
			judged = wider
		}
		f.addPanel(critic{agent: d.Agent, duty: n, stake: d.stake}, judged, tags, ledgers, fmt.Sprintf("%p", d.stake))
	}
}

// watched lists, with repeats, the agents that some agents count.
func (f *fleet) watched(agents ...int) (found []int) {
	for _, i := range agents {
		for _, w := range f.agents[i].watches {
			found = append(found, w.agent)
		}
	}
	return found
}

// addPanel adds as many copies of a critic as it takes to judge its agent and
// some others, each once. Critics with the same subject and optics share a ledger.
func (f *fleet) addPanel(c critic, judged []int, tags int, ledgers map[string]*ledger, subject string) {
	first, waiting := f.seats(c.agent, judged)
	for n := 0; n == 0 || len(waiting) > 0; n++ {
		seats, rest := admit(first, waiting, maxCriticSights, maxCriticCases/tags)
		unjudged := min(n, 1) // the first seat is judged by the first critic only
		if n > 0 && len(seats) == 1 {
			seats, rest, unjudged = waiting[:1], waiting[1:], 0
		}
		c.lens, waiting = f.lenses.make(seats), rest
		key := fmt.Sprintf("%s %d %p", subject, n, c.optics)
		if ledgers[key] == nil {
			ledgers[key] = newLedger(c.optics, tags, 1, f.Horizon+2, valueMemory)
			f.ledgers = append(f.ledgers, ledgers[key])
		}
		c.ledger = ledgers[key]
		c.ledger.critics = append(c.ledger.critics, len(f.critics))
		for k := unjudged; k < len(seats); k++ {
			a := &f.agents[seats[k].agent]
			a.credits = append(a.credits, credit{len(f.critics), int32(c.strides[k])})
		}
		f.critics = append(f.critics, c)
	}
}
