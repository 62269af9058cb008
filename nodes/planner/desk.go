package planner

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"muster/msgs"
	"muster/nodes/internal/wire"
)

const (
	// gather is how long a request waits for others of the same burst.
	gather = 20 * time.Millisecond

	maxPending    = 256
	maxRemembered = 4096    // ids; older ones are forgotten
	maxEchoedID   = 1 << 16 // bytes of an oversized id that its answer repeats
)

// desk keeps the requests, so that each is carried out once and answered every
// time it is asked.
type desk struct {
	queue   []*ticket
	job     *job // the requests being planned for, if any
	tickets map[string]*ticket
	ids     []string // oldest first

	// planning is how long the last plan took, on the node's clock.
	planning time.Duration
}

// ticket is one request and, in time, its answer.
type ticket struct {
	request msgs.ReplanRequest
	digest  [sha256.Size]byte
	arrived time.Duration
	alone   bool // it failed when merged with others
	result  *msgs.ReplanResult
}

func (d *desk) pending() []*ticket {
	if d.job == nil {
		return d.queue
	}
	return slices.Concat(d.job.tickets, d.queue)
}

// open makes a ticket. A request without an id repeats only the very last one.
func (d *desk) open(r *msgs.ReplanRequest, now time.Duration) *ticket {
	if d.tickets == nil {
		d.tickets = map[string]*ticket{}
	}
	delete(d.tickets, "")
	if r.ID != "" {
		if d.ids = append(d.ids, r.ID); len(d.ids) > maxRemembered {
			delete(d.tickets, d.ids[0])
			d.ids = d.ids[1:]
		}
	}
	d.tickets[r.ID] = &ticket{request: *r, digest: digest(r), arrived: now}
	return d.tickets[r.ID]
}

func digest(r *msgs.ReplanRequest) [sha256.Size]byte {
	data, _ := msgs.Marshal(r) // its fields have no bounds to exceed
	return sha256.Sum256(data)
}

func (n *node) receive(r *msgs.ReplanRequest) {
	turnAway := func(reason string) {
		id := strings.ToValidUTF8(r.ID[:min(len(r.ID), maxEchoedID)], "")
		n.Log().Warn("request refused", "id", id[:min(len(id), 200)], "reason", reason)
		n.publishResult(&msgs.ReplanResult{ID: id, Reason: reason})
	}
	request := wire.Request(r)
	if err := request.Check(); err != nil {
		turnAway(err.Error())
		return
	}
	switch t := n.desk.tickets[r.ID]; {
	case t != nil && t.digest == digest(r):
		if t.result != nil {
			n.publishResult(t.result)
		}
	case t != nil && r.ID != "":
		turnAway("this id belongs to an earlier, different request; choose another")
	case len(n.desk.queue) >= maxPending:
		turnAway(fmt.Sprintf("%d requests are waiting already; send this one again later", maxPending))
	default:
		n.desk.queue = append(n.desk.queue, n.desk.open(r, n.clock.Steady()))
		if n.clock.Run() != "" {
			n.saveDesk()
		}
		n.After(gather, n.poll)
	}
}

// reopen recalls, after a restart, the requests that were accepted and those
// that were still in hand.
func (n *node) reopen(pending []msgs.ReplanRequest) {
	early := n.desk.queue // arrived before the saved run was read
	n.desk = desk{}
	for k := range n.state.Running.Revisions {
		revision := &n.state.Running.Revisions[k]
		for _, r := range revision.Requests {
			n.desk.open(&r, 0).result = acceptance(r.ID, revision, nil)
		}
	}
	for _, t := range early {
		pending = append(pending, t.request)
	}
	for k := range pending {
		n.receive(&pending[k])
	}
}

func (n *node) answer(t *ticket, result *msgs.ReplanResult) {
	t.result, t.request = result, msgs.ReplanRequest{ID: t.request.ID}
	if result.Accepted {
		n.Log().Info("request accepted", "id", result.ID, "plan", result.Reason)
	} else {
		n.Log().Warn("request refused", "id", result.ID, "reason", result.Reason)
	}
	n.publishResult(result)
}

func (n *node) refuse(t *ticket, reason string) {
	n.answer(t, &msgs.ReplanResult{ID: t.request.ID, Reason: reason})
}

// dismiss refuses every request in hand.
func (n *node) dismiss(reason string) {
	for _, t := range n.desk.pending() {
		n.refuse(t, reason)
	}
	n.desk.queue = nil
	n.close()
}

// acceptance is the answer to a request that a revision carries out. Guessed
// names the agents whose whereabouts it had to assume.
func acceptance(id string, revision *msgs.Revision, guessed []string) *msgs.ReplanResult {
	c := &revision.Certificate
	reason := "certified"
	if !c.Certified {
		reason = "best effort, NOT certified"
	}
	if len(c.Tasks) > 0 {
		worst := 1.0
		for _, t := range c.Tasks {
			worst = min(worst, t.LowerBound)
		}
		reason += fmt.Sprintf(": each task holds with probability at least %.4f", math.Floor(worst*1e4)/1e4)
	}
	reason += fmt.Sprintf("; reward %.1f from step %d on; the robots switch at step %d", c.Reward, revision.Step, revision.Step+1)
	var restarted, dropped, atRisk []string
	for _, r := range revision.Restarted {
		if r.Dropped {
			dropped = append(dropped, r.Task+" at "+r.Agent)
		} else {
			restarted = append(restarted, r.Task+" at "+r.Agent)
		}
	}
	for _, t := range revision.AtRisk {
		atRisk = append(atRisk, fmt.Sprintf("%s at %s (%g)", t.Task, t.Agent, t.Required))
	}
	reason += clause("below the mission's probability by bad luck, and held to what the old plan still gave", atRisk) +
		clause("broken or out of reach already, and restarted", restarted) +
		clause("broken or out of reach already, with too few steps left to restart", dropped) +
		clause("taken to have followed the old plan, for lack of reports", guessed)
	return &msgs.ReplanResult{
		ID: id, Accepted: true, Reason: reason,
		Revision: revision.Number, SwitchStep: revision.Step + 1, Certificate: *c,
		Restarted: revision.Restarted, AtRisk: revision.AtRisk,
	}
}

func clause(what string, names []string) string {
	if len(names) == 0 {
		return ""
	}
	return "; " + what + ": " + list(names)
}

// list joins the first few names.
func list(names []string) string {
	const shown = 8
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
