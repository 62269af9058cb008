package admm

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"muster/planner/internal/parallel"
	"muster/planner/remote"
)

// ServiceName is the name under which a worker registers a [NewService].
const ServiceName = "ADMM"

// NewService returns a worker's side of [On] for one job, as a receiver for
// net/rpc. It reaches the other workers through team, until ctx ends.
func NewService(ctx context.Context, team remote.Team) any {
	return &service{ctx: ctx, team: team}
}

// These are aliases because net/rpc takes no unexported named type.
type (
	// share is what one worker is given.
	share = struct {
		Worker   int
		Beta     float64
		Problems []*Problem
		WorkerOf map[int]int // for the agents that its problems have links to
	}

	// claim asks for the messages that a worker is owed after some iterations.
	claim = struct{ Worker, Done int }
)

// letter is one agent's message to another.
type letter struct {
	From, To int
	Numbers  []float64
}

type service struct {
	ctx  context.Context
	team remote.Team

	busy sync.Mutex // held by each of the planner's calls, and guards the next three
	share
	agents  []*Agent
	byAgent map[int]*Agent

	// A worker is at most one iteration ahead of another, so it keeps the
	// letters of the last two, by iterations done and then by their worker.
	mutex    sync.Mutex
	outboxes map[int]map[int][]letter
}

// Start prepares the worker's agents.
func (s *service) Start(given *share, _ *bool) (err error) {
	s.busy.Lock()
	defer s.busy.Unlock()
	if s.agents, err = NewAgents(s.ctx, given.Problems, given.Beta); err != nil {
		return err
	}
	s.share, s.byAgent = *given, map[int]*Agent{}
	for n, p := range s.Problems {
		s.byAgent[p.Agent] = s.agents[n]
	}
	s.post(0)
	return nil
}

// post puts out the messages that the agents have after some iterations.
func (s *service) post(done int) {
	outbox := map[int][]letter{}
	for n, p := range s.Problems {
		for _, l := range p.Links {
			w := s.WorkerOf[l.Peer]
			outbox[w] = append(outbox[w], letter{p.Agent, l.Peer, slices.Clone(s.agents[n].Message(l.Peer))})
		}
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.outboxes = map[int]map[int][]letter{done - 1: s.outboxes[done-1], done: outbox}
}

func (s *service) outbox(done int) (map[int][]letter, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.outboxes[done] == nil {
		return nil, fmt.Errorf("the worker is not at iteration %d", done)
	}
	return s.outboxes[done], nil
}

// Letters gives another worker the messages for its agents.
func (s *service) Letters(c claim, letters *[]letter) error {
	outbox, err := s.outbox(c.Done)
	*letters = outbox[c.Worker]
	return err
}

// Step fetches the agents' messages and performs one more iteration.
func (s *service) Step(done int, residuals *[]Residuals) error {
	s.busy.Lock()
	defer s.busy.Unlock()
	outbox, err := s.outbox(done)
	if err != nil {
		return err
	}
	// Links have two ends, so those that are owed letters are those that have some.
	inboxes := make([][]letter, s.team.Size())
	err = remote.Each(len(inboxes), func(w int) error {
		if w == s.Worker || outbox[w] == nil {
			inboxes[w] = outbox[w]
			return nil
		}
		return s.team.Call(s.ctx, w, ServiceName+".Letters", claim{s.Worker, done}, &inboxes[w])
	})
	if err != nil {
		return err
	}
	for _, l := range slices.Concat(inboxes...) {
		if s.byAgent[l.To] == nil {
			return fmt.Errorf("a message came for agent %d, which is another worker's", l.To)
		}
		if err := s.byAgent[l.To].Receive(l.From, l.Numbers); err != nil {
			return err
		}
	}
	*residuals = make([]Residuals, len(s.agents))
	parallel.For(len(s.agents), func(_, n int) { (*residuals)[n] = s.agents[n].Step() })
	s.post(done + 1)
	return nil
}

// Solutions returns where the agents have got to.
func (s *service) Solutions(done int, solutions *[]Solution) error {
	s.busy.Lock()
	defer s.busy.Unlock()
	for _, a := range s.agents {
		*solutions = append(*solutions, a.Solution())
	}
	_, err := s.outbox(done)
	return err
}
