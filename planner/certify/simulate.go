package certify

import (
	"math/rand/v2"

	"muster/planner/internal/chain"
	"muster/planner/task"
)

// lanes is how many runs are simulated together.
const lanes = 64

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
	s.addStepped(stepped)
	return s
}

// run simulates the 64 runs that a pair of seeds names. It leaves the verdicts
// in the monitors. After each step's draws it calls watch, which says whether
// to go on.
func (s *simulator) run(seed, block uint64, watch func(step int) bool) error {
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
		if !watch(step) {
			break
		}
	}
	return nil
}

// spoilt reports whether some task is already broken in each of the runs.
func (s *simulator) spoilt() bool {
	var broken task.Lanes
	for k := 0; k < len(s.monitors) && ^broken != 0; k++ {
		broken |= s.monitors[k].Broken
	}
	return ^broken == 0
}

func (s *simulator) step(step int) error {
	for i, a := range s.stepped {
		if s.cases[i] = s.cases[i][:0]; a == nil {
			s.cases[i] = s.walkers[i].Step(step, s.cases[i], &s.random)
			continue
		}
		a.state = a.next
		s.cases[i] = appendCases(s.cases[i], &a.state)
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
