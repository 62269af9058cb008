package coupled

import (
	"context"
	"slices"
	"time"

	"muster/planner/local"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
)

// settlingShare is the most of the time to a deadline that settling may take.
const settlingShare = 0.3

// settle plans independent agents with package local, which coordinates them
// better than learning does. It returns the ways to go on, each with a policy
// for the agents that are settled and nil for those left to learn.
//
// Agents that nothing links to a coupled one are always settled. Those that are
// linked, but have a check among independent agents only, are tried both ways.
func (s *search) settle(ctx context.Context) [][]*policy.Policy {
	m := s.mission
	coupled := func(i int) bool { return len(m.Agents[i].Model.Counted) > 0 }
	checks := slices.DeleteFunc(slices.Clone(s.checks), func(c *task.Check) bool { return slices.ContainsFunc(c.Scope, coupled) })
	linked := s.linkedTo(coupled)
	few := make([]*policy.Policy, len(m.Agents))
	if len(checks) == 0 && !slices.Contains(linked, false) {
		return [][]*policy.Policy{few}
	}
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(settlingShare*float64(time.Until(deadline))))
		defer cancel()
	}
	policies := local.Plan(ctx, uncoupled(m), checks, local.Options{Seed: s.Seed, Effort: s.Effort})
	for i, p := range policies {
		if !linked[i] {
			few[i] = p
		}
	}
	many := slices.Clone(few)
	for _, c := range checks {
		for _, i := range c.Scope {
			many[i] = policies[i]
		}
	}
	if slices.Equal(many, few) {
		return [][]*policy.Policy{few}
	}
	return [][]*policy.Policy{many, few}
}

// linkedTo marks the coupled agents, their neighbours, and all agents that a
// chain of checks ties to those.
func (s *search) linkedTo(coupled func(int) bool) []bool {
	checksOf := make([][]*task.Check, len(s.mission.Agents))
	for _, c := range s.checks {
		for _, i := range c.Scope {
			checksOf[i] = append(checksOf[i], c)
		}
	}
	var waiting []int
	for i, a := range s.mission.Agents {
		if coupled(i) {
			waiting = append(append(waiting, i), a.Neighbors...)
		}
	}
	linked := make([]bool, len(checksOf))
	for ; len(waiting) > 0; waiting = waiting[1:] {
		if i := waiting[0]; !linked[i] {
			linked[i] = true
			for _, c := range checksOf[i] {
				waiting = append(waiting, c.Scope...)
			}
		}
	}
	return linked
}

// uncoupled returns the mission with each choice of a coupled model cut down
// to one row. What is planned for those agents is thrown away.
func uncoupled(m *mission.Mission) *mission.Mission {
	plain, models := *m, map[*mission.Model]*mission.Model{}
	plain.Agents = slices.Clone(m.Agents)
	for i, a := range m.Agents {
		if len(a.Model.Counted) == 0 {
			continue
		}
		if models[a.Model] == nil {
			model := &mission.Model{Name: a.Model.Name, States: slices.Clone(a.Model.States), Actions: a.Model.Actions}
			for s, state := range model.States {
				model.States[s].Choices = slices.Clone(state.Choices)
				for c, choice := range state.Choices {
					model.States[s].Choices[c].Rows = []mission.Row{{To: choice.Rows[0].To}}
				}
			}
			models[a.Model] = model
		}
		plain.Agents[i].Model = models[a.Model]
	}
	return &plain
}
