package certify

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/policy"
)

var errTooLarge = errors.New("too many joint states")

// joint pushes forward the distribution over everything in a small group: each
// agent's state and memory, and each check's automaton.
type joint struct {
	*fleet
	group
	work int // transitions left

	rewards []float64 // by member
	held    []float64 // by check
	allHeld float64

	step      int
	states    []int // by agent of the mission
	actions   []int
	decisions []*policy.Decision // by member, like rows
	rows      []*mission.Row
	counts    []int

	point  []int // the point being built
	key    []byte
	next   []weighted
	places map[string]int
}

// weighted is a point of the distribution: states, then memories, then automata.
type weighted struct {
	point []int
	p     float64
}

func newJoint(f *fleet, g group, work int) *joint {
	members, span := len(g.agents), g.agents[len(g.agents)-1]+1
	return &joint{
		fleet: f, group: g, work: work,
		rewards: make([]float64, members), held: make([]float64, len(g.checks)),
		states: make([]int, span), actions: make([]int, span),
		decisions: make([]*policy.Decision, members), rows: make([]*mission.Row, members),
		places: map[string]int{},
	}
}

func (j *joint) run(ctx context.Context) error {
	members := len(j.group.agents)
	start := make([]int, 2*members)
	for k, i := range j.group.agents {
		start[k] = j.Agents[i].Start
	}
	for _, k := range j.group.checks {
		start = append(start, int(j.fleet.checks[k].Automaton.Start()))
	}
	now := []weighted{{start, 1}}
	for ; j.step <= j.Horizon; j.step++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		j.next = nil
		clear(j.places)
		for _, w := range now {
			if err := j.expand(w); err != nil {
				return err
			}
		}
		now = j.next
	}
	j.total(now)
	return nil
}

func (j *joint) total(last []weighted) {
	mass := 0.0
	for _, w := range last {
		mass += w.p
		automata := w.point[2*len(j.group.agents):]
		for k, q := range automata {
			if logic.State(q) == logic.Accepted {
				j.held[k] += w.p
			}
		}
		if !slices.Contains(automata, int(logic.Rejected)) {
			j.allHeld += w.p
		}
	}
	// The mass is 1 but for rounding. Dividing by it makes a sure task exactly 1.
	for k := range j.held {
		j.held[k] /= mass
	}
	j.allHeld /= mass
}

func (j *joint) expand(w weighted) (err error) {
	members := len(j.group.agents)
	j.point = append(j.point[:0], w.point...)
	for k, i := range j.group.agents {
		j.states[i] = w.point[k]
	}
	for k, n := range j.group.checks {
		check := j.fleet.checks[n]
		j.point[2*members+k] = int(check.Automaton.Next(j.step, logic.State(w.point[2*members+k]), check.Letter(j.states)))
	}
	var see []int
	for k, i := range j.group.agents {
		a, memory := &j.fleet.agents[i], w.point[members+k]
		see = see[:0]
		for _, other := range a.policy.Observes {
			see = append(see, j.states[other])
		}
		if j.decisions[k], err = a.decide(j.step, memory, j.states[i], see); err != nil {
			return err
		}
		j.point[members+k] = j.decisions[k].After(memory)
	}
	return j.act(0, w.p)
}

// act goes through the actions of member k and those after it.
func (j *joint) act(k int, p float64) (err error) {
	if k < len(j.group.agents) {
		for _, chance := range j.decisions[k].Do {
			j.actions[j.group.agents[k]] = chance.Action
			if err := j.act(k+1, p*chance.P); err != nil {
				return err
			}
		}
		return nil
	}
	for k, i := range j.group.agents {
		a := &j.fleet.agents[i]
		j.counts = a.count(j.counts, func(other int) (int, int) { return j.states[other], j.actions[other] })
		if j.rows[k], err = a.row(j.step, j.states[i], j.actions[i], j.counts); err != nil {
			return err
		}
		j.rewards[k] += p * j.rows[k].Reward
	}
	if j.move(0, p); j.work < 0 {
		return errTooLarge
	}
	return nil
}

// move goes through the outcomes of member k and those after it.
func (j *joint) move(k int, p float64) {
	if k < len(j.rows) && j.step < j.Horizon {
		for n := 0; n < len(j.rows[k].To) && j.work >= 0; n++ {
			j.point[k] = j.rows[k].To[n].State
			j.move(k+1, p*j.rows[k].To[n].P)
		}
		return
	}
	j.work--
	j.key = j.key[:0]
	for _, n := range j.point {
		j.key = binary.AppendVarint(j.key, int64(n))
	}
	if at, ok := j.places[string(j.key)]; ok {
		j.next[at].p += p
		return
	}
	j.work -= newPointCost
	j.places[string(j.key)] = len(j.next)
	j.next = append(j.next, weighted{slices.Clone(j.point), p})
}

// newPointCost is what storing and later expanding a point costs, in transitions.
const newPointCost = 8
