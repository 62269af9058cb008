package coupled

import (
	"fmt"
	"slices"

	"muster/planner/logic"
	"muster/planner/task"
)

// Limits on what a policy looks at. A rules file lists sights one by one, and
// each pair of a memory and a feature needs runs of its own to learn from.
const (
	maxPolicySights = 2200
	maxPolicyCases  = 1500
	maxMemories     = 64
)

// role is one policy, and the agents that follow it.
//
// It decides by step, memory and the feature of what the agent sees. The memory
// is the state of the automata of the checks that the agent can follow from
// what it sees, with one digit for each.
type role struct {
	*dynamics
	*optics
	agents   []int
	tracks   []track
	memories int
	open     [2][]bool // at step 0 and later: [feature*width+choice] says that it may be taken
	remember [][]uint8 // [step][memory*sights+sight] is the next memory

	logits     [][]float32 // [step][(memory*features+feature)*width+choice]
	advantages *ledger
	draft      draft
	meanOdds   [][]float32 // the running mean of the draft's
}

// track is a check that an agent follows.
type track struct {
	automaton *logic.Automaton
	states    int
	letters   []logic.Letter // by sight
}

func (f *fleet) castRoles() {
	roles, choices := numbering{}, 0
	unknown := slices.Repeat([]int{-1}, len(f.agents))
	for i := range f.agents {
		a := &f.agents[i]
		if a.settled != nil {
			continue
		}
		a.firstChoice, choices = choices, choices+a.width
		r := f.describeRole(i, unknown)
		key := fmt.Sprintf("%p %v", r.optics, r.open)
		for _, t := range r.tracks {
			key += fmt.Sprintf("%p %v", t.automaton, t.letters)
		}
		n := roles.of(a.colour, key)
		if n == len(f.roles) {
			r.prepare(f.Horizon)
			f.roles = append(f.roles, r)
		}
		a.role = f.roles[n]
		a.role.agents = append(a.role.agents, i)
	}
}

// describeRole gives an agent its lens, and returns a role that fits it.
func (f *fleet) describeRole(i int, unknown []int) *role {
	a := &f.agents[i]
	first, others := f.seats(i, a.linked)
	seats, _ := admit(first, others, maxPolicySights, maxPolicyCases)
	followed, memories := f.followed(i, seats)
	if _, features := measure(seats); int(features)*memories > maxPolicyCases {
		seats, _ = admit(first, others, maxPolicySights, max(maxPolicyCases/memories, maxPolicyCases/8))
		followed, memories = f.followed(i, seats)
	}
	a.lens = f.lenses.make(seats)
	r := &role{dynamics: a.dynamics, optics: a.lens.optics, memories: memories}
	for _, c := range followed {
		r.tracks = append(r.tracks, track{c.Automaton, widest(c.Automaton), a.lens.letters(c, unknown)})
	}
	for step := range r.open {
		for _, sights := range r.sights {
			r.open[step] = append(r.open[step], f.openChoices(i, step, r.see(sights[0]))...)
		}
	}
	return r
}

// followed returns the checks whose whole scope is in the seats, the agent's
// own first, as far as memory allows.
func (f *fleet) followed(i int, seats []seat) (checks []*task.Check, memories int) {
	unseen := func(j int) bool { return !slices.ContainsFunc(seats, func(s seat) bool { return s.agent == j }) }
	memories = 1
	for _, own := range []bool{true, false} {
		for _, c := range f.agents[i].checks {
			if (c.Agent == i) == own && !slices.ContainsFunc(c.Scope, unseen) && memories*widest(c.Automaton) <= maxMemories {
				checks, memories = append(checks, c), memories*widest(c.Automaton)
			}
		}
	}
	return checks, memories
}

// widest returns the most states that an automaton has at any step.
func widest(a *logic.Automaton) (states int) {
	for step := range a.Last() + 2 {
		states = max(states, a.States(step))
	}
	return states
}

// letters returns a check's letter for each sight of a lens that covers its scope.
func (l *lens) letters(c *task.Check, unknown []int) []logic.Letter {
	letters := make([]logic.Letter, len(l.feature))
	for sight := range letters {
		for k, state := range l.see(sight) {
			unknown[l.agents[k]] = state
		}
		letters[sight] = c.Letter(unknown)
	}
	for _, j := range l.agents {
		unknown[j] = -1
	}
	return letters
}

// maxCensuses bounds the search for a census that a choice has no row for.
const maxCensuses = 1 << 12

// openChoices says which choices an agent may take when it sees some states:
// the allowed ones that have a row whatever its neighbours do. Failing those,
// it takes its chances with any that is allowed.
func (f *fleet) openChoices(i, step int, see []int) []bool {
	a := &f.agents[i]
	allowed, safe := make([]bool, a.width), make([]bool, a.width)
	var censuses []uint64
	for c := range a.States[see[0]].Choices {
		move := see[0]*a.width + c
		allowed[c] = f.Allowed(i, step, see[0], &a.States[see[0]].Choices[c])
		if rows := a.rows[move]; !allowed[c] || !rows[len(rows)-1].missing {
			safe[c] = allowed[c]
			continue
		}
		if censuses == nil {
			censuses = f.censuses(i, see)
		}
		safe[c] = len(censuses) <= maxCensuses &&
			!slices.ContainsFunc(censuses, func(census uint64) bool { return a.row(move, census).missing })
	}
	if slices.Contains(safe, true) {
		return safe
	}
	return allowed
}

// censuses lists those that an agent can meet when it sees some states, or
// more than maxCensuses of them.
func (f *fleet) censuses(i int, see []int) []uint64 {
	censuses := []uint64{0}
	for _, w := range f.agents[i].watches {
		b, at := &f.agents[w.agent], slices.Index(f.agents[i].lens.agents, w.agent)
		var adds, sums []uint64
		for s, state := range b.States {
			if at < 0 || see[at] == s {
				adds = append(adds, w.adds[s*b.width:][:len(state.Choices)]...)
			}
		}
		for _, add := range slices.Compact(slices.Sorted(slices.Values(adds))) {
			for _, census := range censuses {
				sums = append(sums, census+add)
			}
		}
		if censuses = slices.Compact(slices.Sorted(slices.Values(sums))); len(censuses) > maxCensuses {
			break
		}
	}
	return censuses
}

func (r *role) prepare(horizon int) {
	r.advantages = newLedger(r.optics, r.memories, r.width, horizon+1, advantageMemory)
	for step := range horizon + 1 {
		next := make([]uint8, 0, r.memories*len(r.feature))
		for memory := range r.memories {
			for sight := range r.feature {
				next = append(next, uint8(r.nextMemory(step, memory, sight)))
			}
		}
		r.remember = append(r.remember, next)
		r.logits = append(r.logits, make([]float32, r.memories*len(r.sights)*r.width))
		r.draft.odds = append(r.draft.odds, make([]uint8, len(r.logits[step])))
		r.meanOdds = append(r.meanOdds, make([]float32, len(r.logits[step])))
		r.draft.visits = append(r.draft.visits, make([]float32, r.memories*len(r.sights)))
	}
}

func (r *role) nextMemory(step, memory, sight int) (next int) {
	place := 1
	for _, t := range r.tracks {
		q := logic.State(memory / place % t.states)
		if step == 0 {
			q = t.automaton.Start()
		} else if int(q) >= t.automaton.States(step) {
			q = logic.Rejected // only a rule that stood in for a rare one leads here
		}
		next += place * int(t.automaton.Next(step, q, t.letters[sight]))
		place *= t.states
	}
	return next
}
