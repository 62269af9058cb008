package local

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"muster/planner/internal/chain"
	"muster/planner/internal/parallel"
	"muster/planner/policy"
	"muster/planner/remote"
	"muster/planner/task"
)

// ServiceName is the name under which a worker registers a [NewService].
const ServiceName = "Auto"

// NewService returns a worker's side of [PlanOn] for one job, as a receiver for
// net/rpc. It reaches the other workers through team, until ctx ends.
func NewService(ctx context.Context, team remote.Team) any {
	return &service{ctx: ctx, team: team, cores: make(chan struct{}, parallel.Workers()),
		own: map[uint64]*behaviour{}, borrowed: map[uint64]*behaviour{}}
}

// briefing starts a worker. It is an alias because net/rpc takes no unexported named type.
type briefing = struct {
	Worker   int
	WorkerOf []int // by agent
	Mission  *remote.Mission
}

// question is a [request] that names the others' behaviours by their ids.
type question struct {
	Agent, Detail   int
	Aim             aim
	Prices, Budgets []float64
	Partners        []uint64 // in the order of the agent's partners; none if mirrored
	Lures           [][]float64
}

// receipt is a [response] without the body of its behaviour.
type receipt struct {
	ID     uint64
	Reward float64
	Risks  []float64
	Work   int
}

// survey asks for a check's risk under the behaviours with some ids, by slot.
type survey struct {
	Check int
	Scope []uint64
}

type finding struct {
	Risk float64
	Work int
}

// record is the body of a behaviour.
type record struct {
	Chain chain.Chain
	Do    [][][]policy.Chance
}

var errMisfit = errors.New("the question does not fit the worker's share of the mission")

type service struct {
	ctx   context.Context
	team  remote.Team
	cores chan struct{} // limits the desks in use, however many calls there are
	post  atomic.Pointer[post]

	mutex         sync.Mutex
	own, borrowed map[uint64]*behaviour // by id; borrowed ones have only a chain
}

// post is a worker's place in a job.
type post struct {
	*office
	worker   int
	workerOf []int
}

// Start reads the mission.
func (s *service) Start(b *briefing, _ *bool) error {
	if b.Mission == nil {
		return errMisfit
	}
	m, err := b.Mission.Unpack()
	if err != nil {
		return err
	}
	if len(b.WorkerOf) != len(m.Agents) || m.Coupled() {
		return errMisfit
	}
	checks, err := task.Compile(m)
	if err == nil {
		s.post.Store(&post{newOffice(m, checks), b.Worker, b.WorkerOf})
	}
	return err
}

func (p *post) holds(agent int) bool {
	return p != nil && agent >= 0 && agent < len(p.agents) && p.workerOf[agent] == p.worker
}

func (p *post) fits(q *question) bool {
	if !p.holds(q.Agent) || q.Aim > budgeted || q.Detail < 0 || q.Detail >= len(details) {
		return false
	}
	a, states := &p.agents[q.Agent], len(p.Agents[q.Agent].Model.States)
	return len(q.Prices) == len(a.duties) &&
		(q.Aim != budgeted || len(q.Budgets) == len(a.duties)) &&
		(q.Aim == mirrored || len(q.Partners) == len(a.partners)) &&
		(q.Lures == nil || len(q.Lures) == p.Horizon+1) &&
		!slices.ContainsFunc(q.Lures, func(lures []float64) bool { return len(lures) != states })
}

// Respond works out the responses of some of the worker's agents, and keeps their behaviours.
func (s *service) Respond(questions []question, receipts *[]receipt) error {
	p, needed := s.post.Load(), map[uint64]int{}
	for _, q := range questions {
		if !p.fits(&q) {
			return errMisfit
		}
		for at := 0; q.Aim != mirrored && at < len(q.Partners); at++ {
			needed[q.Partners[at]] = p.agents[q.Agent].partners[at]
		}
	}
	*receipts = make([]receipt, len(questions))
	return s.with(p, needed, len(questions), func(n int, known map[uint64]*behaviour) {
		q := &questions[n]
		a := &p.agents[q.Agent]
		r := &request{agent: q.Agent, aim: q.Aim, detail: q.Detail, prices: q.Prices, budgets: q.Budgets, lures: q.Lures}
		for k := 0; q.Aim != mirrored && k < len(a.duties); k++ {
			r.views = append(r.views, p.viewsOf(a.duties[k].check, a.duties[k].slot, func(_, j int) *behaviour {
				at, _ := slices.BinarySearch(a.partners, j)
				return known[q.Partners[at]]
			}))
		}
		got := p.answer(r)
		(*receipts)[n] = receipt{got.behaviour.id, got.behaviour.reward, got.risks, got.work}
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.own[got.behaviour.id] = got.behaviour
	})
}

// Measure works out the risks of some checks of the worker's agents.
func (s *service) Measure(surveys []survey, findings *[]finding) error {
	p, needed := s.post.Load(), map[uint64]int{}
	for _, q := range surveys {
		if p == nil || q.Check < 0 || q.Check >= len(p.checks) || !p.holds(p.checks[q.Check].Agent) || len(q.Scope) != len(p.checks[q.Check].Scope) {
			return errMisfit
		}
		for slot, id := range q.Scope {
			needed[id] = p.checks[q.Check].Scope[slot]
		}
	}
	*findings = make([]finding, len(surveys))
	return s.with(p, needed, len(surveys), func(n int, known map[uint64]*behaviour) {
		q := &surveys[n]
		got := p.measure(q.Check, p.viewsOf(q.Check, -1, func(slot, _ int) *behaviour { return known[q.Scope[slot]] }))
		(*findings)[n] = finding{got.value, got.work}
	})
}

// with does some jobs once it has the needed behaviours, given as an agent for each id.
func (s *service) with(p *post, needed map[uint64]int, jobs int, do func(job int, known map[uint64]*behaviour)) error {
	known := make(map[uint64]*behaviour, len(needed))
	var missing []uint64
	s.mutex.Lock()
	for id := range needed {
		if known[id] = s.own[id]; known[id] == nil {
			if known[id] = s.borrowed[id]; known[id] == nil {
				missing = append(missing, id)
			}
		}
	}
	s.mutex.Unlock()

	chains := make([]chain.Chain, len(missing))
	if err := scatter(s.ctx, s.team, "Lend", missing, func(n int) int { return p.workerOf[needed[missing[n]]] }, chains); err != nil {
		return err
	}
	s.mutex.Lock()
	for n, id := range missing {
		known[id] = &behaviour{chain: chains[n], id: id}
		s.borrowed[id] = known[id]
	}
	s.mutex.Unlock()

	parallel.For(jobs, func(_, job int) {
		s.cores <- struct{}{}
		defer func() { <-s.cores }()
		if s.ctx.Err() == nil {
			do(job, known)
		}
	})
	return s.ctx.Err()
}

// Lend returns the chains of some of the worker's behaviours, which is all that
// another agent needs of them.
func (s *service) Lend(ids []uint64, chains *[]chain.Chain) error {
	var records []record
	err := s.Recall(ids, &records)
	for _, r := range records {
		*chains = append(*chains, r.Chain)
	}
	return err
}

// Recall returns some of the worker's behaviours in full.
func (s *service) Recall(ids []uint64, records *[]record) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, id := range ids {
		b := s.own[id]
		if b == nil {
			return fmt.Errorf("the worker has no policy %x", id)
		}
		*records = append(*records, record{b.chain, b.do})
	}
	return nil
}

// Keep forgets all behaviours but those in one sorted list of the worker's own.
func (s *service) Keep(lists [][]uint64, done *[]bool) error {
	if len(lists) != 1 {
		return errMisfit
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	maps.DeleteFunc(s.own, func(id uint64, _ *behaviour) bool {
		_, kept := slices.BinarySearch(lists[0], id)
		return !kept
	})
	clear(s.borrowed)
	*done = []bool{true}
	return nil
}
