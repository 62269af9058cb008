package certify

import (
	"math/bits"
	"math/rand/v2"

	"muster/planner/internal/chain"
	"muster/planner/policy"
	"muster/planner/task"
)

// lanes is how many runs are simulated together.
const lanes = 64

// maxRemembered bounds the decisions cached per agent and step.
const maxRemembered = 256

// simulator runs a fleet, 64 runs at a time. An agent with a chain that no
// other agent needs walks that chain in all runs at once. The rest are
// stepped run by run.
type simulator struct {
	*fleet
	random   rand.PCG
	stepped  []*steppedAgent // by agent; nil for one that walks
	walkers  []chain.Walker
	monitors []task.LaneMonitor
	cases    [][]task.Case
	scratch  []int
}

type steppedAgent struct {
	state, next, memory, action [lanes]int
	reward                      [lanes]float64
	chance                      [lanes]float64 // of this step's action and outcome

	// decisions caches, by step, the decision for each coded case. codes is the
	// number of combinations of the observed states and the agent's own.
	decisions []map[uint64]*policy.Decision
	codes     uint64
}

// entangled returns which agents need another or are needed by one.
func (f *fleet) entangled() []bool {
	entangled := make([]bool, len(f.agents))
	for i, a := range f.agents {
		for _, other := range a.needs {
			entangled[i], entangled[other] = true, true
		}
	}
	return entangled
}

func newSimulator(f *fleet, stepped []bool) *simulator {
	n := len(f.agents)
	s := &simulator{
		fleet: f, stepped: make([]*steppedAgent, n), walkers: make([]chain.Walker, n),
		monitors: make([]task.LaneMonitor, len(f.checks)), cases: make([][]task.Case, n),
	}
	for i, a := range f.agents {
		if !stepped[i] {
			continue
		}
		codes, overflow := uint64(len(a.Model.States)), uint64(0)
		for k := 0; k < len(a.policy.Observes) && overflow == 0; k++ {
			overflow, codes = bits.Mul64(codes, uint64(len(f.Agents[a.policy.Observes[k]].Model.States)))
		}
		s.stepped[i] = &steppedAgent{codes: codes}
		if overflow == 0 {
			s.stepped[i].decisions = make([]map[uint64]*policy.Decision, f.Horizon+1)
		}
	}
	return s
}

// run simulates the 64 runs that a pair of seeds names. It leaves the verdicts
// in the monitors, and calls watch, if it is given, after each step's draws.
func (s *simulator) run(seed, block uint64, watch func(step int)) error {
	s.random.Seed(seed, block)
	for k, check := range s.checks {
		s.monitors[k].Reset(check)
	}
	for i, a := range s.stepped {
		if a == nil {
			s.walkers[i].Reset(s.agents[i].chain)
			continue
		}
		for lane := range lanes {
			a.next[lane], a.memory[lane], a.reward[lane] = s.agents[i].Start, 0, 0
		}
	}
	for step := 0; step <= s.Horizon; step++ {
		if err := s.step(step); err != nil {
			return err
		}
		if watch != nil {
			watch(step)
		}
	}
	return nil
}

func (s *simulator) step(step int) error {
	for i, a := range s.stepped {
		if s.cases[i] = s.cases[i][:0]; a == nil {
			s.cases[i] = s.walkers[i].Step(step, s.cases[i], &s.random)
			continue
		}
		a.state = a.next
		for lane, state := range &a.state {
			s.cases[i] = task.AddCase(s.cases[i], state, 1<<lane)
		}
	}
	for k := range s.monitors {
		s.monitors[k].Observe(step, s.cases)
	}
	for _, phase := range [...]func(i, step int) error{s.act, s.move} {
		for i, a := range s.stepped {
			if a == nil {
				continue
			}
			if err := phase(i, step); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *simulator) uniform() float64 { return float64(s.random.Uint64()>>11) / (1 << 53) }

func (s *simulator) act(i, step int) error {
	a := s.stepped[i]
	for lane := range lanes {
		decision, err := s.decision(i, step, lane)
		if err != nil {
			return err
		}
		k := 0
		if len(decision.Do) > 1 {
			for u := s.uniform(); k < len(decision.Do)-1 && u >= decision.Do[k].P; k++ {
				u -= decision.Do[k].P
			}
		}
		a.action[lane], a.chance[lane] = decision.Do[k].Action, decision.Do[k].P
		a.memory[lane] = decision.After(a.memory[lane])
	}
	return nil
}

func (s *simulator) decision(i, step, lane int) (*policy.Decision, error) {
	a, observes := s.stepped[i], s.agents[i].policy.Observes
	code, see := uint64(a.state[lane]), s.scratch[:0]
	for _, other := range observes {
		state := s.stepped[other].state[lane]
		code, see = code*uint64(len(s.Agents[other].Model.States))+uint64(state), append(see, state)
	}
	s.scratch = see
	overflow, base := bits.Mul64(uint64(a.memory[lane]), a.codes)
	code, carry := bits.Add64(base, code, 0)
	cached := a.decisions != nil && overflow+carry == 0
	if cached {
		if decision := a.decisions[step][code]; decision != nil {
			return decision, nil
		}
	}
	decision, err := s.agents[i].decide(step, a.memory[lane], a.state[lane], see)
	if cached && len(a.decisions[step]) < maxRemembered {
		if a.decisions[step] == nil {
			a.decisions[step] = map[uint64]*policy.Decision{}
		}
		a.decisions[step][code] = decision
	}
	return decision, err
}

func (s *simulator) move(i, step int) error {
	a, agent := s.stepped[i], &s.agents[i]
	for lane := range lanes {
		s.scratch = agent.count(s.scratch, func(other int) (int, int) {
			return s.stepped[other].state[lane], s.stepped[other].action[lane]
		})
		row, err := agent.row(step, a.state[lane], a.action[lane], s.scratch)
		if err != nil {
			return err
		}
		k := 0
		if len(row.To) > 1 {
			for u := s.uniform(); k < len(row.To)-1 && u >= row.To[k].P; k++ {
				u -= row.To[k].P
			}
		}
		a.next[lane] = row.To[k].State
		a.reward[lane] += row.Reward
		a.chance[lane] *= row.To[k].P
	}
	return nil
}
