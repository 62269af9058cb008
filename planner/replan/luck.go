package replan

import (
	"context"
	"math"
	"slices"

	"muster/planner"
	"muster/planner/mission"
)

// lostBelow is the share of its required probability below which a task is
// better restarted than pursued.
const lostBelow = 0.5

// badLuck finds the tasks that a proposal misses through no fault of the
// request. A task certified at 0.95 fails in some runs, and on the way there the
// running plan no longer meets it either, on the unchanged mission. Such a task
// is eased to what the running plan still gives it, or is lost if that is little.
func (r *Running) badLuck(ctx context.Context, h History, p *Proposal, seed uint64) (lost []Restart, eased map[pair]float64) {
	frames := r.Course.frames(h, p.Step)
	m, _ := r.Course.continued(frames, false)
	old, err := planner.Verify(ctx, m, r.from(m, h, frames[p.Step]), seed)
	if err != nil {
		return nil, nil // the old policies do not cover where the agents have strayed to
	}
	required, missed := map[pair]float64{}, map[pair]bool{}
	for _, t := range p.Certificate.Tasks {
		required[pair{t.Task, t.Agent}], missed[pair{t.Task, t.Agent}] = t.Required, !t.Met()
	}
	eased, blameless := map[pair]float64{}, false
	for _, t := range old.Tasks {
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
