package coupled

import (
	"slices"

	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// fleet is a mission laid out for learning, with all that has been learnt.
type fleet struct {
	*mission.Mission
	agents  []agent
	duties  []duty
	roles   []*role
	stakes  []*stake
	critics []critic
	ledgers []*ledger
	lenses  lensMaker
	uniform bool // agents of one colour can be expected to fare alike
}

type agent struct {
	*dynamics
	watches     []link // the neighbours that it counts
	swayed      []link // the neighbours that count its actions
	linked      []int  // the neighbours that it counts, is counted by or shares a check with
	checks      []*task.Check
	credits     []credit
	colour      int // equal for agents in the same circumstances
	settled     *policy.Policy
	role        *role // nil when the policy is settled
	lens        lens
	firstChoice int // where its choices begin in a block's advantages
}

type link struct {
	agent int
	*display
}

// newFleet prepares to learn the policies that are nil among those given. The
// others are local.
func newFleet(m *mission.Mission, checks []*task.Check, settled []*policy.Policy) (*fleet, error) {
	f := &fleet{Mission: m, agents: make([]agent, len(m.Agents)), lenses: lensMaker{}}
	if err := f.compileDynamics(); err != nil {
		return nil, err
	}
	for i := range f.agents {
		f.agents[i].settled = settled[i]
	}
	f.link(checks)
	f.colour()
	f.castRoles()
	f.addDuties(checks)
	f.addCritics()
	return f, nil
}

func (f *fleet) compileDynamics() (err error) {
	degrees, compiled := map[*mission.Model]int{}, map[*mission.Model]*dynamics{}
	for _, a := range f.Agents {
		degrees[a.Model] = max(degrees[a.Model], len(a.Neighbors))
	}
	for i, a := range f.Agents {
		if compiled[a.Model] == nil {
			if compiled[a.Model], err = newDynamics(a.Model, degrees[a.Model], f.Horizon); err != nil {
				return err
			}
		}
		f.agents[i].dynamics = compiled[a.Model]
	}
	return nil
}

func (f *fleet) link(checks []*task.Check) {
	join := func(i, j int) {
		f.agents[i].linked, f.agents[j].linked = append(f.agents[i].linked, j), append(f.agents[j].linked, i)
	}
	displays := map[[2]*dynamics]*display{}
	for i := range f.agents {
		a := &f.agents[i]
		for _, j := range f.Agents[i].Neighbors {
			pair := [2]*dynamics{a.dynamics, f.agents[j].dynamics}
			d, ok := displays[pair]
			if !ok {
				d = newDisplay(pair[0], pair[1])
				displays[pair] = d
			}
			if d == nil {
				continue
			}
			join(i, j)
			if a.watches = append(a.watches, link{j, d}); d.byAction {
				f.agents[j].swayed = append(f.agents[j].swayed, link{i, d})
			}
		}
	}
	for _, c := range checks {
		for _, i := range c.Scope {
			f.agents[i].checks = append(f.agents[i].checks, c)
			for _, j := range f.Agents[i].Neighbors {
				if i < j && slices.Contains(c.Scope, j) {
					join(i, j)
				}
			}
		}
	}
	for i := range f.agents {
		slices.Sort(f.agents[i].linked)
		f.agents[i].linked = slices.Compact(f.agents[i].linked)
	}
}
