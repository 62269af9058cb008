package replan

import (
	"context"
	"math"
	"slices"

	"muster/planner"
	"muster/planner/certify"
	"muster/planner/mission"
)

// lostBelow is the share of its required probability below which a task is
// better restarted than pursued.
const lostBelow = 0.5

// outlook returns what the running plan achieves from a step on the unchanged
// mission. It is empty if the policies do not cover where the agents have strayed to.
func (r *Running) outlook(ctx context.Context, h History, step int, seed uint64) []certify.Task {
	frames := r.Course.frames(h, step)
	m, _ := r.Course.continued(frames, false)
	certificate, err := planner.Verify(ctx, m, r.from(m, h, frames[step]), seed)
	if err != nil {
		return nil
	}
	return certificate.Tasks
}

// doomed returns the lost tasks that the moves under way are about to break. No
// search can save them, so finding them first spares one. It advances the audit.
func (r *Running) doomed(ctx context.Context, audit *Audit, h History, seed uint64) (restarts []Restart) {
	step, before := len(audit.frames)-1, audit.broken()
	audit.Advance(h)
	after := audit.broken()
	if !r.Certified || len(after) == len(before) {
		return nil
	}
	for _, t := range r.outlook(ctx, h, step, seed) {
		key, broken := pair{t.Task, t.Agent}, Restart{Task: t.Task, Agent: t.Agent, Broken: true}
		if t.LowerBound < lostBelow*t.Required && slices.Contains(after, broken) && !slices.Contains(before, broken) &&
			slices.Equal(r.Course.attemptsOf(key), audit.course.attemptsOf(key)) {
			restarts = append(restarts, Restart{Task: t.Task, Agent: t.Agent})
		}
	}
	return restarts
}

// badLuck finds the tasks that a proposal misses through no fault of the
// request. A task certified at 0.95 fails in some runs, and on the way there the
// running plan no longer meets it either, on the unchanged mission. Such a task
// is eased to what the running plan still gives it, or is lost if that is little.
func (r *Running) badLuck(ctx context.Context, h History, p *Proposal, seed uint64) (lost []Restart, eased map[pair]float64) {
	required, missed := map[pair]float64{}, map[pair]bool{}
	for _, t := range p.Certificate.Tasks {
		required[pair{t.Task, t.Agent}], missed[pair{t.Task, t.Agent}] = t.Required, !t.Met()
	}
	eased, blameless := map[pair]float64{}, false
	for _, t := range r.outlook(ctx, h, p.Step, seed) {
		key := pair{t.Task, t.Agent}
		if t.Met() || required[key] != t.Required || !slices.Equal(r.Course.attemptsOf(key), p.Course.attemptsOf(key)) {
			continue
		}
		// Those that the proposal meets count too: it may have met them at the others' cost.
		if blameless = blameless || missed[key]; t.LowerBound < lostBelow*t.Required {
			lost = append(lost, Restart{Task: t.Task, Agent: t.Agent})
		} else {
			eased[key] = math.Floor(t.LowerBound*1000) / 1000
		}
	}
	if !blameless {
		return nil, nil
	}
	return lost, eased
}

// stillAllowed reports whether the running policies may be used on a changed
// mission: it has the same agents, and no area is newly blocked.
func (r *Running) stillAllowed(changed *mission.Mission) bool {
	m := r.Course.Mission()
	sameAgent := func(a, b mission.Agent) bool {
		return a.Name == b.Name && a.Within == b.Within && a.Model.Name == b.Model.Name
	}
	stillOpen := func(before, after mission.Area) bool { return before.Blocked || !after.Blocked }
	return slices.EqualFunc(m.Agents, changed.Agents, sameAgent) &&
		(m.Map == nil || slices.EqualFunc(m.Map.Areas, changed.Map.Areas, stillOpen))
}
