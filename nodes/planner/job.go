package planner

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"muster/msgs"
	"muster/nodes/internal/wire"
	"muster/planner/replan"
)

const (
	// notice is the share of a step that executors get, at the least, to receive
	// a plan before they switch to it.
	notice = 0.1

	// maxAttempts bounds the plans and rechecks made for one request.
	maxAttempts = 8

	// longestPlanning is the real time after which a method must return what it
	// has, unless the options give another.
	longestPlanning = 2 * time.Minute

	// startPatience is the steps for which a request waits for the run to start.
	startPatience = 20
)

// job is the planning for one or more merged requests.
//
// It plans from some step, and may commit only during that step, with the true
// history in hand. If planning takes longer than the step has left, it plans
// from a later step, whose history it foresees and later compares.
type job struct {
	tickets  []*ticket
	attempts int
	proposal *replan.Proposal
	cancel   func() // not nil while work is under way
}

func (j *job) bestEffort() bool { return j.tickets[0].request.BestEffort }

// poll moves the requests on as far as they can go now.
func (n *node) poll() {
	d := &n.desk
	switch {
	case d.job == nil && len(d.queue) == 0, d.job != nil && d.job.cancel != nil:
	case n.clock.Run() == "":
		n.expire()
	case n.clock.Past(n.mission.Horizon-1, 1-notice):
		n.dismiss(replan.ErrOver.Error())
	case d.job == nil:
		if n.clock.Steady()-d.queue[0].arrived >= gather {
			d.job = &job{tickets: d.take()}
			n.launch()
		}
	case d.job.proposal == nil:
		n.launch()
	default:
		n.settle()
	}
}

// take removes from the queue the first requests that can be merged.
func (d *desk) take() []*ticket {
	first, count := d.queue[0], 1
	for !first.alone && count < len(d.queue) && !d.queue[count].alone && d.queue[count].request.BestEffort == first.request.BestEffort {
		count++
	}
	taken := slices.Clone(d.queue[:count])
	d.queue = d.queue[count:]
	return taken
}

// expire refuses requests when the run is not going to start soon.
func (n *node) expire() {
	if n.running != nil && !n.running.Certified && !n.options.Insist {
		n.dismiss("the mission has not started, because its plan is not certified")
	} else if n.clock.Steady()-n.desk.queue[0].arrived > startPatience*n.step {
		n.dismiss("the mission has not started: " + n.describe().Summary)
	}
}

// close ends the job, and turns to the next requests.
func (n *node) close() {
	if j := n.desk.job; j != nil && j.cancel != nil {
		j.cancel()
	}
	n.desk.job = nil
	if n.clock.Run() != "" {
		n.saveDesk()
	}
	n.prompt()
}

// heard reports whether the planner knows all that it is going to of a step.
func (n *node) heard(step int) bool {
	reported, expected := 0, 0
	for _, a := range n.running.Course.Mission().Agents {
		switch unknown := n.ledger.Entry(a.Name) == nil; {
		case n.ledger.Has(a.Name, step):
			reported++
		case unknown && !n.listened():
			return false
		case unknown || !n.ledger.Silent(a.Name):
			expected++
		}
	}
	return reported > 0 && expected == 0 || n.clock.Past(step, wire.Grace)
}

// inStep returns an error unless the executors are at the planner's step.
func (n *node) inStep(step int) error {
	at, ahead := 0, 0
	for _, steps := range n.ledger.History {
		if len(steps) == step+1 {
			at++
		} else if len(steps) > step+1 {
			ahead++
		}
	}
	if at <= ahead {
		return fmt.Errorf("the executors are not reporting step %d; check the network and the clocks", step)
	}
	return nil
}

// launch starts to plan, once the history that it needs is in.
func (n *node) launch() {
	j, now := n.desk.job, n.clock.Step()
	step := now
	for step < n.mission.Horizon-1 && n.clock.Until(step, 1-notice) <= n.desk.planning*5/4 {
		step++
	}
	if now < 0 || step == now && !n.heard(step) {
		return
	}
	changed, accepted := n.running.Course, j.tickets[:0]
	for _, t := range j.tickets {
		if next, err := changed.Apply(step, wire.Request(&t.request)); err != nil {
			n.refuse(t, err.Error())
		} else {
			changed, accepted = next, append(accepted, t)
		}
	}
	if j.tickets = accepted; len(accepted) == 0 {
		n.close()
		return
	}
	running, known, draws, options := n.running, maps.Clone(n.ledger.History), n.ledger.Draws(), n.options.Planning
	options.TimeLimit, options.Progress, options.Seed = 0, nil, n.seed()
	began := n.clock.Steady()
	n.work(func(ctx context.Context) (*replan.Proposal, error) {
		return running.Replan(ctx, changed, running.Foresee(known, draws, step), step, options)
	}, func(p *replan.Proposal, err error) {
		if err != nil {
			n.fail(err.Error(), nil)
		} else if !p.Certified && !j.bestEffort() {
			n.fail("the tasks cannot be certified: "+p.Shortfall, p)
		} else {
			j.proposal, n.desk.planning = p, n.clock.Steady()-began
		}
	})
}

// seed differs for every plan and recheck, so that no sample is used twice.
func (n *node) seed() uint64 {
	return n.options.Planning.Seed + uint64(n.state.revision().Number)<<32 + uint64(n.desk.job.attempts)<<56
}

// work does slow work for the job in the background, and then polls. A panic
// there costs the request its answer's detail, not the fleet its planner.
func (n *node) work(slow func(context.Context) (*replan.Proposal, error), done func(*replan.Proposal, error)) {
	j := n.desk.job
	stop, cancel := context.WithCancel(context.Background())
	j.attempts, j.cancel = j.attempts+1, cancel
	var p *replan.Proposal
	var err error
	n.Go(func(ctx context.Context) {
		ctx, timeUp := context.WithTimeout(ctx, cmp.Or(n.options.Planning.TimeLimit, longestPlanning))
		defer timeUp()
		defer context.AfterFunc(stop, timeUp)()
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("the planner failed: %v", cause)
			}
		}()
		p, err = slow(ctx)
	}, func() {
		if cancel(); n.desk.job == j {
			j.cancel = nil
			done(p, err)
			n.poll()
		}
	})
}

// fail refuses the job's request. Merged requests are tried again one by one,
// so that one which cannot be met does not take the others with it.
func (n *node) fail(reason string, best *replan.Proposal) {
	tickets := n.desk.job.tickets
	if len(tickets) > 1 {
		for _, t := range tickets {
			t.alone = true
		}
		n.desk.queue = slices.Concat(tickets, n.desk.queue)
	} else {
		result := &msgs.ReplanResult{ID: tickets[0].request.ID, Reason: reason}
		if best != nil {
			result.Certificate = wire.CertificateMessage(best.Certificate, best.UpperBound)
			result.Reason += "; if an open obligation is in the way, ask again in a step or two with a new id, or set best_effort"
		}
		n.answer(tickets[0], result)
	}
	n.close()
}

// giveUp refuses all of the job's requests, for a reason that is not theirs.
func (n *node) giveUp(reason string) {
	for _, t := range n.desk.job.tickets {
		n.refuse(t, reason)
	}
	n.close()
}

// settle commits the job's proposal once its step has come, if it is true of
// what has happened and there is time to switch.
func (n *node) settle() {
	j := n.desk.job
	p := j.proposal
	if n.clock.Past(p.Step, 1-notice) {
		n.retry()
		return
	}
	if n.clock.Step() < p.Step || !n.heard(p.Step) {
		return
	}
	if err := n.inStep(p.Step); err != nil {
		n.giveUp(err.Error())
		return
	}
	history, seed := n.running.Foresee(n.ledger.History, n.ledger.Draws(), p.Step), n.seed()
	if p.Assumes(history) {
		n.commit(p, history)
	} else if j.attempts >= maxAttempts {
		n.retry()
	} else {
		n.work(func(ctx context.Context) (*replan.Proposal, error) { return p.Recheck(ctx, history, seed) },
			func(q *replan.Proposal, err error) {
				if j.proposal = q; err != nil || !q.Certified && (p.Certified || !j.bestEffort()) {
					n.retry()
				}
			})
	}
}

// retry drops a proposal that events have overtaken, and plans again.
func (n *node) retry() {
	j := n.desk.job
	if j.proposal = nil; j.attempts >= maxAttempts {
		n.giveUp(fmt.Sprintf("planning takes %.3g s and a step %g s, and each time the robots had moved on otherwise than foreseen",
			n.desk.planning.Seconds(), n.mission.StepSeconds))
		return
	}
	n.prompt()
}

// commit makes a proposal the running plan. It is on disk before anyone hears of it.
func (n *node) commit(p *replan.Proposal, history replan.History) {
	j := n.desk.job
	revision := msgs.Revision{
		Number: n.state.revision().Number + 1, Step: uint32(p.Step), AtRisk: wire.TaskMessages(p.AtRisk),
		Restarted: wire.RestartMessages(p.Restarted), Certificate: wire.CertificateMessage(p.Certificate, p.UpperBound),
	}
	for _, t := range j.tickets {
		revision.Requests = append(revision.Requests, t.request)
	}
	next := state{Running: n.state.Running, Assignments: n.assign(&p.Running, revision.Number, j.bestEffort()), Guessed: n.guesses(p, history)}
	next.Running.Revisions = append(slices.Clip(next.Running.Revisions), revision)
	if err := n.disk.state.Save(&next); err != nil {
		n.giveUp(err.Error())
		return
	}
	running := p.Running
	n.state, n.running = next, &running
	n.broadcast()
	for _, t := range j.tickets {
		n.answer(t, acceptance(t.request.ID, &revision, slices.Sorted(maps.Keys(next.Guessed))))
	}
	n.close()
}

// guesses returns the histories that a proposal rests on and nobody has reported.
func (n *node) guesses(p *replan.Proposal, history replan.History) map[string][]msgs.StepRecord {
	guessed := map[string][]msgs.StepRecord{}
	for agent, steps := range history {
		if p.Course.Agent(agent) < 0 || n.ledger.Has(agent, p.Step) || p.Course.Joined(agent) == p.Step {
			continue
		}
		for _, s := range steps {
			guessed[agent] = append(guessed[agent], msgs.StepRecord{State: s.State, Action: s.Action})
		}
	}
	return guessed
}
