package certify

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"muster/planner/internal/chain"
	"muster/planner/mission"
	"muster/planner/policy"
)

// ErrPolicy means that a policy cannot be run on the mission.
var ErrPolicy = errors.New("the policy does not fit the mission")

// agent is one agent under its policy.
type agent struct {
	*mission.Agent
	mission *mission.Mission
	index   int
	policy  *policy.Policy

	// needs lists the other agents on which its policy or dynamics depend. If
	// there are none, chain is what it does and reward is what it earns.
	needs  []int
	chain  chain.Chain
	reward float64

	// shows[k][c] says, by state*actions+action, whether neighbour k adds to count c.
	shows [][][]bool
}

func (a *agent) prepare(m *mission.Mission, i int, p *policy.Policy, unrolled *sync.Map) error {
	*a = agent{Agent: &m.Agents[i], mission: m, index: i, policy: p}
	if p == nil {
		return fmt.Errorf("%w: %s has none", ErrPolicy, a.Name)
	}
	a.needs = slices.DeleteFunc(slices.Clone(p.Observes), func(other int) bool { return other == i })
	if len(a.Model.Counted) > 0 {
		a.needs = append(a.needs, a.Neighbors...)
		for _, other := range a.Neighbors {
			a.shows = append(a.shows, showTables(a.Model.Counted, m.Agents[other].Model))
		}
	}
	if len(a.needs) > 0 {
		return nil
	}
	if p.Table == nil {
		return a.unroll()
	}
	// A large fleet has few distinct tables. Sharing their chains keeps it in cache.
	type twins struct {
		table     *policy.Table
		decisions *policy.Decision
		model     *mission.Model
		start     int
		committed string
	}
	key := twins{p.Table, &p.Decisions[0], a.Model, a.Start, a.Committed}
	if twin, ok := unrolled.Load(key); ok {
		a.chain, a.reward = twin.(*agent).chain, twin.(*agent).reward
		return nil
	}
	err := a.unroll()
	if err == nil {
		unrolled.Store(key, a)
	}
	return err
}

func showTables(names []string, model *mission.Model) [][]bool {
	tables := make([][]bool, len(names))
	for c, name := range names {
		tables[c] = make([]bool, len(model.States)*len(model.Actions))
		for s := range model.States {
			for _, choice := range model.States[s].Choices {
				tables[c][s*len(model.Actions)+choice.Action] = model.Shows(name, s, choice.Action)
			}
		}
	}
	return tables
}

// decide returns the decision for a step, a memory and the observed states,
// after checking that the agent can carry it out in its own state.
func (a *agent) decide(step, memory, state int, see []int) (*policy.Decision, error) {
	decision := a.policy.Decide(step, memory, see)
	if decision == nil {
		names := make([]string, len(see))
		for k, s := range see {
			names[k] = a.mission.Agents[a.policy.Observes[k]].Model.States[s].Name
		}
		return nil, fmt.Errorf("%w: %s has no rule for step %d, memory %d, see %v", ErrPolicy, a.Name, step, memory, names)
	}
	for _, chance := range decision.Do {
		if choice := a.Model.States[state].Choice(chance.Action); choice == nil {
			return nil, a.refuse(step, state, chance.Action, "which is not available there")
		} else if !a.mission.Allowed(a.index, step, state, choice) {
			return nil, a.refuse(step, state, chance.Action, "which a blocked area or a move under way rules out")
		}
	}
	return decision, nil
}

// row returns the transition row of an available action, given the counts of
// what the neighbours show.
func (a *agent) row(step, state, action int, counts []int) (*mission.Row, error) {
	if row := a.Model.States[state].Choice(action).Row(counts); row != nil {
		return row, nil
	}
	return nil, a.refuse(step, state, action, fmt.Sprintf("for which no row applies when the counts of %v are %v", a.Model.Counted, counts))
}

func (a *agent) refuse(step, state, action int, why string) error {
	return fmt.Errorf("%w: at step %d in %s, %s takes %s, %s",
		ErrPolicy, step, a.Model.States[state].Name, a.Name, a.Model.Actions[action], why)
}

// count fills counts from each neighbour's state and action.
func (a *agent) count(counts []int, doing func(neighbor int) (state, action int)) []int {
	counts = append(counts[:0], make([]int, len(a.Model.Counted))...)
	for k, tables := range a.shows {
		other := a.Neighbors[k]
		state, action := doing(other)
		at := state*len(a.mission.Agents[other].Model.Actions) + action
		for c, shows := range tables {
			if shows[at] {
				counts[c]++
			}
		}
	}
	return counts
}

// situation is a state and a memory.
type situation struct{ state, memory int }

// unroll builds the chain of an agent that needs no other.
func (a *agent) unroll() error {
	now := []situation{{a.Start, 0}}
	see, counts := make([]int, len(a.policy.Observes)), make([]int, len(a.Model.Counted))
	places := map[situation]int{}
	var gains [][]float64
	for step := 0; step <= a.mission.Horizon; step++ {
		var next []situation
		clear(places)
		layer, gain := make([]chain.Node, len(now)), make([]float64, len(now))
		for n, at := range now {
			for k := range see {
				see[k] = at.state
			}
			decision, err := a.decide(step, at.memory, at.state, see)
			if err != nil {
				return err
			}
			layer[n].State = at.state
			for _, chance := range decision.Do {
				row, err := a.row(step, at.state, chance.Action, counts)
				if err != nil {
					return err
				}
				gain[n] += chance.P * row.Reward
				for k := 0; k < len(row.To) && step < a.mission.Horizon; k++ {
					to := situation{row.To[k].State, decision.After(at.memory)}
					if _, ok := places[to]; !ok {
						places[to], next = len(next), append(next, to)
					}
					layer[n].Arcs = chain.Add(layer[n].Arcs, places[to], chance.P*row.To[k].P)
				}
			}
		}
		a.chain, gains, now = append(a.chain, layer), append(gains, gain), next
	}
	for step, layer := range a.chain.Occupancy() {
		for n, p := range layer {
			a.reward += p * gains[step][n]
		}
	}
	return nil
}
