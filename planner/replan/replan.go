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
	Restarted   []Restart
	Certificate *certify.Certificate
	UpperBound  *float64

	// Shortfall says which tasks an uncertified plan misses, and by how much.
	Shortfall string

	changed *Course // Course before the restarts
	frames  []*Frame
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
	p, err := propose(ctx, changed, frames, audit.broken(), options)
	if err != nil || p.Certified || !r.Certified {
		return p, err
	}
	// A task that was certified at 0.95 is sometimes lost by bad luck. That is no
	// reason to refuse a request, so it is restarted like a broken one.
	lost, err := r.lost(ctx, h, step, p, options.Seed)
	if err != nil || len(lost) == 0 {
		return p, err
	}
	second, err := propose(ctx, changed, frames, slices.Concat(p.Restarted, lost), options)
	if err != nil || second.Certified {
		return second, err
	}
	return p, nil
}

func propose(ctx context.Context, changed *Course, frames []*Frame, restarts []Restart, options planner.Options) (*Proposal, error) {
	step := len(frames) - 1
	p := &Proposal{Running: Running{Course: changed.Restart(step, restarts), Step: step}, Restarted: restarts, changed: changed, frames: frames}
	m, _ := p.Course.continued(frames, false)
	found, err := planner.Plan(ctx, m, options)
	if err != nil {
		return nil, err
	}
	p.judge(found)
	return p, p.adopt(m, found.Policies)
}

func (p *Proposal) judge(found *plan.Plan) {
	p.Certificate, p.UpperBound = found.Certificate, found.UpperBound
	p.Certified, p.Shortfall = found.Certificate.Certified, shortfall(found)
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

// lost returns the tasks that the running plan no longer meets on the unchanged
// mission, given the history, if the proposal misses one of them too.
func (r *Running) lost(ctx context.Context, h History, step int, p *Proposal, seed uint64) ([]Restart, error) {
	frames := r.Course.frames(h, step)
	m, _ := r.Course.continued(frames, false)
	old, err := planner.Verify(ctx, m, r.from(m, h, frames[step]), seed)
	if err != nil {
		// The old policies may not cover where the agents have strayed to.
		return nil, ctx.Err()
	}
	missed := map[pair]bool{}
	for _, t := range p.Certificate.Tasks {
		missed[pair{t.Task, t.Agent}] = !t.Met()
	}
	var lost []Restart
	for _, t := range old.Tasks {
		key := pair{t.Task, t.Agent}
		same := slices.Equal(r.Course.attemptsOf(key), p.Course.attemptsOf(key))
		if same && !t.Met() && missed[key] {
			lost = append(lost, Restart{Task: t.Task, Agent: t.Agent})
		}
	}
	return lost, nil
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
	q := &Proposal{Running: p.Running, changed: p.changed, frames: p.changed.frames(h, p.Step)}
	audit, err := q.changed.audit(q.frames)
	if err != nil {
		return nil, err
	}
	q.Restarted = audit.broken()
	q.Course = q.changed.Restart(q.Step, q.Restarted)
	m, _ := q.Course.continued(q.frames, false)
	certificate, err := planner.Verify(ctx, m, q.from(m, h, q.frames[q.Step]), seed)
	if err != nil {
		return nil, err
	}
	q.judge(&plan.Plan{Certificate: certificate})
	return q, nil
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
