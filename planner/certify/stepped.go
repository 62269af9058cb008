package certify

import (
	"fmt"
	"math/bits"
	"slices"

	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// steppedAgent is an agent that is simulated run by run. All that its decision
// or its row depends on is summed into a code, by which the answer is cached.
type steppedAgent struct {
	state, next, memory, action [lanes]int
	reward                      [lanes]float64
	chance                      [lanes]float64 // of this step's action and outcome

	seen      []term                    // the states of itself and those it observes
	shown     []term                    // its state and action, and the counts among its neighbours
	decisions []*cache[policy.Decision] // by step
	rows      *cache[mission.Row]
}

// term is what one agent adds to a code.
type term struct {
	agent   int
	actions int      // or 0 if only the state matters
	adds    []uint64 // by state, or by state*actions+action
}

// A simulator's caches of decisions share cacheEntries between them.
const (
	cacheEntries       = 1 << 20
	minCache, maxCache = 1 << 4, 1 << 11
)

// cache is a direct-mapped table of answers. A nil cache holds nothing; it
// stands in where codes would overflow.
type cache[T any] struct {
	entries []entry[T]
	shift   int
}

type entry[T any] struct {
	code   uint64
	memory int
	answer *T
}

func newCache[T any](size int) *cache[T] {
	width := bits.Len(uint(min(max(size, minCache), maxCache))) - 1
	return &cache[T]{make([]entry[T], 1<<width), 64 - width}
}

// find returns the entry for a case, with a nil answer if it has yet to be filled.
func (c *cache[T]) find(code uint64, memory int) *entry[T] {
	const golden, other = 0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9 // odd, with well-spread bits
	if c == nil {
		return new(entry[T])
	}
	e := &c.entries[(code*golden+uint64(memory)*other)>>(c.shift&63)]
	if e.code != code || e.memory != memory {
		*e = entry[T]{code: code, memory: memory}
	}
	return e
}

// addStepped sets up the marked agents. Those that share their rules, or their
// model and number of neighbours, share the caches.
func (s *simulator) addStepped(stepped []bool) {
	deciders, rows := map[string][]*steppedAgent{}, map[string]*cache[mission.Row]{}
	for i := range s.agents {
		if !stepped[i] {
			continue
		}
		a, agent := new(steppedAgent), &s.agents[i]
		s.stepped[i], a.decisions = a, make([]*cache[policy.Decision], s.Horizon+1)
		if key, fits := s.codeSight(a, agent); fits {
			deciders[key] = append(deciders[key], a)
		}
		if s.codeCounts(a, agent) {
			key := fmt.Sprintf("%p %d", agent.Model, len(agent.shows))
			if rows[key] == nil {
				rows[key] = newCache[mission.Row](maxCache / 2)
			}
			a.rows = rows[key]
		}
	}
	for _, alike := range deciders {
		for step := range alike[0].decisions {
			alike[0].decisions[step] = newCache[policy.Decision](cacheEntries / (len(deciders) * (s.Horizon + 1)))
		}
		for _, a := range alike {
			a.decisions = alike[0].decisions
		}
	}
}

func multiples(n int, unit uint64) []uint64 {
	adds := make([]uint64, n)
	for k := range adds {
		adds[k] = uint64(k) * unit
	}
	return adds
}

// codeSight fills in seen, and returns a key that is equal for agents that
// decide alike on equal codes.
func (s *simulator) codeSight(a *steppedAgent, agent *agent) (key string, fits bool) {
	p := agent.policy
	key = fmt.Sprintf("%p %p %d %p %p %q %d", p.Table, p.Rules, len(p.Rules), p.Decisions, agent.Model, agent.Committed, agent.Start)
	place, overflow := uint64(1), uint64(0)
	for _, other := range slices.Concat([]int{agent.index}, p.Observes) {
		states := len(s.Agents[other].Model.States)
		a.seen, key = append(a.seen, term{agent: other, adds: multiples(states, place)}), fmt.Sprint(key, " ", states)
		if overflow, place = bits.Mul64(place, uint64(states)); overflow != 0 {
			return "", false
		}
	}
	return key, true
}

// codeCounts fills in shown, but for the agent's own action, which is the code's lowest digit.
func (s *simulator) codeCounts(a *steppedAgent, agent *agent) (fits bool) {
	model := agent.Model
	a.shown = []term{{agent: agent.index, adds: multiples(len(model.States), uint64(len(model.Actions)))}}
	places := []uint64{uint64(len(model.States) * len(model.Actions))}
	for c := range model.Counted {
		overflow, place := bits.Mul64(places[c], uint64(len(agent.shows)+1))
		if places = append(places, place); overflow != 0 {
			return false
		}
	}
	for k, tables := range agent.shows {
		t, other := term{agent: agent.Neighbors[k]}, s.Agents[agent.Neighbors[k]].Model
		if slices.ContainsFunc(model.Counted, func(name string) bool { return slices.Contains(other.Actions, name) }) {
			t.actions = len(other.Actions)
		}
		t.adds = make([]uint64, len(other.States)*max(1, t.actions))
		for at := range t.adds {
			move := at
			if t.actions == 0 {
				move = at*len(other.Actions) + other.States[at].Choices[0].Action
			}
			for c, shows := range tables {
				if shows[move] {
					t.adds[at] += places[c]
				}
			}
		}
		a.shown = append(a.shown, t)
	}
	return true
}

// appendCases groups runs by state, with the largest group first.
func appendCases(cases []task.Case, states *[lanes]int) []task.Case {
	var same task.Lanes
	for lane, state := range states {
		var bit task.Lanes
		if state == states[0] {
			bit = 1
		}
		same |= bit << lane
	}
	cases = append(cases, task.Case{State: states[0], Lanes: same})
	for rest := uint64(^same); rest != 0; rest &= rest - 1 {
		lane := bits.TrailingZeros64(rest)
		cases = task.AddCase(cases, states[lane], 1<<lane)
	}
	for k := range cases {
		if bits.OnesCount64(uint64(cases[k].Lanes)) > bits.OnesCount64(uint64(cases[0].Lanes)) {
			cases[0], cases[k] = cases[k], cases[0]
		}
	}
	return cases
}

// sum returns each run's code as a common part plus its own. Most runs are in
// an agent's first case, so only the others are visited.
func (s *simulator) sum(terms []term, own *[lanes]uint64) (common uint64) {
	for _, t := range terms {
		if other := s.stepped[t.agent]; t.actions > 0 {
			for lane, state := range &other.state {
				own[lane] += t.adds[state*t.actions+other.action[lane]]
			}
			continue
		}
		usual := t.adds[s.cases[t.agent][0].State]
		common += usual
		for _, c := range s.cases[t.agent][1:] {
			for rest := uint64(c.Lanes); rest != 0; rest &= rest - 1 {
				own[bits.TrailingZeros64(rest)%lanes] += t.adds[c.State] - usual
			}
		}
	}
	return common
}

func (s *simulator) uniform() float64 { return float64(s.random.Uint64()>>11) / (1 << 53) }

func (s *simulator) act(i, step int) (err error) {
	a := s.stepped[i]
	var codes [lanes]uint64
	common, decisions := s.sum(a.seen, &codes), a.decisions[step]
	for lane := range lanes {
		e := decisions.find(common+codes[lane], a.memory[lane])
		if e.answer == nil {
			if e.answer, err = s.decide(i, step, lane); err != nil {
				return err
			}
		}
		do, k := e.answer.Do, 0
		if len(do) > 1 {
			for u := s.uniform(); k < len(do)-1 && u >= do[k].P; k++ {
				u -= do[k].P
			}
		}
		a.action[lane], a.chance[lane], a.memory[lane] = do[k].Action, do[k].P, e.answer.After(a.memory[lane])
	}
	return nil
}

func (s *simulator) decide(i, step, lane int) (*policy.Decision, error) {
	s.scratch = s.scratch[:0]
	for _, other := range s.agents[i].policy.Observes {
		s.scratch = append(s.scratch, s.stepped[other].state[lane])
	}
	return s.agents[i].decide(step, s.stepped[i].memory[lane], s.stepped[i].state[lane], s.scratch)
}

func (s *simulator) move(i, step int) (err error) {
	a := s.stepped[i]
	var codes [lanes]uint64
	common := s.sum(a.shown, &codes)
	for lane := range lanes {
		e := a.rows.find(common+codes[lane]+uint64(a.action[lane]), 0)
		if e.answer == nil {
			if e.answer, err = s.row(i, step, lane); err != nil {
				return err
			}
		}
		to, k := e.answer.To, 0
		if len(to) > 1 {
			for u := s.uniform(); k < len(to)-1 && u >= to[k].P; k++ {
				u -= to[k].P
			}
		}
		a.next[lane] = to[k].State
		a.reward[lane] += e.answer.Reward
		a.chance[lane] *= to[k].P
	}
	return nil
}

func (s *simulator) row(i, step, lane int) (*mission.Row, error) {
	s.scratch = s.agents[i].count(s.scratch, func(other int) (int, int) {
		return s.stepped[other].state[lane], s.stepped[other].action[lane]
	})
	return s.agents[i].row(step, s.stepped[i].state[lane], s.stepped[i].action[lane], s.scratch)
}
