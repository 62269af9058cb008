package replan

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"muster/planner"
	"muster/planner/certify"
	"muster/planner/mission"
	"muster/planner/plan"
	"muster/planner/policy"
)

// Proposal is a plan for the rest of a mission, which the agents may switch to.
type Proposal struct {
	Running
	Certificate *certify.Certificate
	UpperBound  *float64
	Restarted   []Restart

	// AtRisk holds the entries of the certificate whose requirement is lowered,
	// because chance has put the mission's out of reach even of the old plan.
	AtRisk []certify.Task

	// Shortfall says which tasks an uncertified plan misses, and by how much.
	Shortfall string

	changed *Course // Course before the restarts
	frames  []*Frame
	eased   map[pair]float64
}

// Replan plans the rest of a changed course, which [Course.Apply] made from
// r.Course at the given step, starting from the history up to that step. Open
// obligations are kept and broken tasks are restarted. As with [planner.Plan],
// a plan that is not certified is a result and not an error.
func (r *Running) Replan(ctx context.Context, changed *Course, h History, step int, options planner.Options) (*Proposal, error) {
	frames := changed.frames(h, step)
	audit, err := changed.audit(frames)
	if err != nil {
		return nil, err
	}
	broken := audit.broken()
	first := draft(changed, frames, append(broken, r.doomed(ctx, audit, h, options.Seed)...), nil)
	if err := first.search(ctx, options); err != nil || first.Certified || !r.Certified {
		return first, err
	}
	p := first
	if lost, eased := r.badLuck(ctx, h, first, options.Seed); len(lost)+len(eased) > 0 {
		p = draft(changed, frames, slices.Concat(first.Restarted, lost), eased)
		if err := p.search(ctx, options); err != nil || p.Certified {
			return p, err
		}
	}
	// The search is a heuristic, and may miss that the old plan still does.
	if r.stillAllowed(changed.Mission()) {
		old := draft(changed, frames, p.Restarted, p.eased)
		if old.carry(ctx, r, h, options.Seed) == nil && old.Certified {
			return old, nil
		}
	}
	return first, nil
}

// draft returns a proposal that has no policies yet.
func draft(changed *Course, frames []*Frame, restarts []Restart, eased map[pair]float64) *Proposal {
	step := len(frames) - 1
	p := &Proposal{Running: Running{Course: changed.Restart(step, restarts), Step: step}, changed: changed, frames: frames, eased: eased}
	m := changed.Mission()
	for _, restart := range restarts {
		t := slices.IndexFunc(m.Tasks, func(t mission.Task) bool { return t.Name == restart.Task })
		restart.Dropped = fit(m.Tasks[t].Formula, m.Horizon-step-restartDelay) == nil
		p.Restarted = append(p.Restarted, restart)
	}
	return p
}

// mission returns what the proposal's policies must achieve.
func (p *Proposal) mission() *mission.Mission {
	m, _ := p.Course.continued(p.frames, false)
	if len(p.eased) == 0 {
		return m
	}
	var tasks []mission.Task
	for _, t := range m.Tasks {
		for k, agent := range t.Agents {
			own := t
			own.Agents, own.Elapsed = t.Agents[k:k+1], t.Elapsed[k:k+1]
			if lower, ok := p.eased[pair{t.Name, m.Agents[agent].Name}]; ok {
				own.Probability = lower
			}
			tasks = append(tasks, own)
		}
	}
	m.Tasks = tasks
	return m
}

// search gives the proposal new policies.
func (p *Proposal) search(ctx context.Context, options planner.Options) error {
	m := p.mission()
	found, err := planner.Plan(ctx, m, options)
	if err != nil {
		return err
	}
	p.judge(found)
	return p.adopt(m, found.Policies)
}

// carry gives the proposal the policies of a plan for the same agents.
func (p *Proposal) carry(ctx context.Context, r *Running, h History, seed uint64) error {
	m := p.mission()
	policies := r.from(m, h, p.frames[p.Step])
	certificate, err := planner.Verify(ctx, m, policies, seed)
	if err != nil {
		return err
	}
	p.judge(&plan.Plan{Certificate: certificate})
	return p.adopt(m, policies)
}

func (p *Proposal) judge(found *plan.Plan) {
	p.Certificate, p.UpperBound = found.Certificate, found.UpperBound
	p.Certified, p.Shortfall = found.Certificate.Certified, shortfall(found)
	for _, t := range p.Certificate.Tasks {
		if _, ok := p.eased[pair{t.Task, t.Agent}]; ok {
			p.AtRisk = append(p.AtRisk, t)
		}
	}
}

// adopt keeps the policies of the real agents, and what each remembers after
// the step that is under way.
func (p *Proposal) adopt(m *mission.Mission, policies []*policy.Policy) error {
	now := p.frames[p.Step]
	for i := range now.States {
		own := withoutPlaceholders(policies[i], len(now.States))
		d := own.Decide(0, 0, see(own, now.States))
		if d == nil || slices.ContainsFunc(d.Do, func(c policy.Chance) bool { return c.Action != now.Actions[i] }) {
			return fmt.Errorf("the method ignored the move that %s is making, so its certificate would not be true", m.Agents[i].Name)
		}
		p.Policies, p.Memories = append(p.Policies, own), append(p.Memories, d.After(0))
	}
	return nil
}

// withoutPlaceholders returns p without its observations of agents numbered
// from first on, which have one state and so tell it nothing.
func withoutPlaceholders(p *policy.Policy, first int) *policy.Policy {
	if !slices.ContainsFunc(p.Observes, func(i int) bool { return i >= first }) {
		return p
	}
	keep := func(list []int) (kept []int) {
		for k := range list {
			if p.Observes[k] < first {
				kept = append(kept, list[k])
			}
		}
		return kept
	}
	q := &policy.Policy{Observes: keep(p.Observes), Decisions: p.Decisions}
	for _, rule := range p.Rules {
		rule.See = keep(rule.See)
		q.Rules = append(q.Rules, rule)
	}
	return q
}

// Assumes reports whether the proposal was planned from just this history.
func (p *Proposal) Assumes(h History) bool {
	return slices.EqualFunc(p.frames, p.changed.frames(h, p.Step), func(a, b *Frame) bool {
		return slices.Equal(a.States, b.States) && slices.Equal(a.Actions, b.Actions)
	})
}

// Recheck certifies the same policies afresh, from a history that has turned
// out otherwise than the proposal assumed. It is much quicker than planning.
func (p *Proposal) Recheck(ctx context.Context, h History, seed uint64) (*Proposal, error) {
	frames := p.changed.frames(h, p.Step)
	audit, err := p.changed.audit(frames)
	if err != nil {
		return nil, err
	}
	q := draft(p.changed, frames, audit.broken(), nil)
	return q, q.carry(ctx, &p.Running, h, seed)
}

// shortfall names the first few tasks that a plan misses.
func shortfall(found *plan.Plan) string {
	const named = 5
	var missed []string
	for k, t := range found.Certificate.Tasks {
		if t.Met() {
			continue
		}
		why := "no better plan was found"
		if k < len(found.Impossible) && found.Impossible[k] {
			why = "proven impossible"
		}
		missed = append(missed, fmt.Sprintf("%s at %s reaches %.4f of the %g required (%s)",
			t.Task, t.Agent, math.Floor(t.LowerBound*1e4)/1e4, t.Required, why))
	}
	if len(missed) > named {
		missed = append(missed[:named], fmt.Sprintf("and %d more", len(missed)-named))
	}
	return strings.Join(missed, "; ")
}
