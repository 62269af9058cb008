package bound

import "math"

// seller is one agent in the market.
type seller struct {
	start  int
	steps  [][][]*move // [step][state]: the moves open to it
	reach  [][]int     // by step: the states that it can be in
	stalls []stall

	chosen       [][]*move // [step][state]
	values, next []float64
}

// moveWork is the cost of weighing one move, in updates of one value.
const moveWork = 4

func sellerWork(m *mover, horizon int) float64 {
	return float64(moveWork * (len(m.moves) + len(m.States)) * (horizon + 1))
}

func (p *problem) newSeller(agent int) *seller {
	m, unseen := p.mover(agent), p.surroundings(agent, nil).unseen
	seen := make([]int, len(unseen))
	open := func(step int) [][]*move {
		moves := make([][]*move, len(m.States))
		for n := range m.moves {
			if mv := &m.moves[n]; p.mission.Allowed(agent, step, mv.state, mv.choice) && mv.mayApply(seen, unseen) {
				moves[mv.state] = append(moves[mv.state], mv)
			}
		}
		return moves
	}
	s := &seller{start: p.starts[agent], values: make([]float64, len(m.States)), next: make([]float64, len(m.States))}
	moves, later, reach := open(0), open(1), []int{s.start}
	for range p.mission.Horizon + 1 {
		s.steps, s.reach = append(s.steps, moves), append(s.reach, reach)
		s.chosen = append(s.chosen, make([]*move, len(m.States)))
		moves, reach = later, reached(moves, reach)
	}
	return s
}

// reached returns the states that the moves can lead to from some.
func reached(moves [][]*move, from []int) (to []int) {
	seen := make([]bool, len(moves))
	for _, state := range from {
		for _, mv := range moves[state] {
			for _, o := range mv.To {
				if !seen[o.State] {
					seen[o.State], to = true, append(to, o.State)
				}
			}
		}
	}
	return to
}

// offer marks the classes that the agent can be in at each step.
func (s *seller) offer(at stall, onOffer map[int]bool) {
	for step, states := range s.reach {
		for _, state := range states {
			onOffer[at.price(step, state)] = true
		}
	}
}

func (at stall) price(step, state int) int { return at.first + step*at.classes + at.classOf[state] }

// sell returns the most that the agent can earn, payments included, and adds
// to supply how likely it then is to be in each class.
func (s *seller) sell(prices, supply []float64) float64 {
	clear(s.values)
	for step := len(s.steps) - 1; step >= 0; step-- {
		s.values, s.next = s.next, s.values
		for _, state := range s.reach[step] {
			value, chosen := s.best(s.steps[step][state])
			for _, at := range s.stalls {
				value += prices[at.price(step, state)]
			}
			s.values[state], s.chosen[step][state] = value, chosen
		}
	}
	earned := s.values[s.start]
	s.run(supply)
	return earned
}

func (s *seller) best(moves []*move) (best float64, chosen *move) {
	if len(moves) == 0 {
		return 0, nil // no policy may come here, so any value is valid
	}
	best = math.Inf(-1)
	for _, mv := range moves {
		value := mv.Reward
		for _, o := range mv.To {
			value += o.P * s.next[o.State]
		}
		if value > best {
			best, chosen = value, mv
		}
	}
	return best, chosen
}

// run pushes the distribution of the agent's state through the chosen moves.
func (s *seller) run(supply []float64) {
	now, next := s.values, s.next
	clear(now)
	now[s.start] = 1
	for step, states := range s.reach {
		clear(next)
		for _, state := range states {
			if now[state] == 0 || s.chosen[step][state] == nil {
				continue
			}
			for _, at := range s.stalls {
				supply[at.price(step, state)] += now[state]
			}
			for _, o := range s.chosen[step][state].To {
				next[o.State] += now[state] * o.P
			}
		}
		now, next = next, now
	}
}
