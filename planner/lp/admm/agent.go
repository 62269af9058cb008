package admm

import (
	"context"
	"fmt"
	"slices"

	"muster/planner/internal/parallel"
)

// Agent is one agent's state between iterations. Different agents may be used
// from different goroutines.
type Agent struct {
	beta  float64
	ports []port
	qp    *quadratic
}

// port is an agent's end of a link. Each slice has one number per row.
type port struct {
	Link
	own      []float64 // B x
	dual     []float64 // ν/β
	agreed   []float64 // z
	sent     []float64 // B x − ν/β
	received []float64 // the peer's sent
}

// NewAgents prepares some of the agents, which need not be all. The
// problems must not be changed afterwards.
func NewAgents(ctx context.Context, problems []*Problem, beta float64) ([]*Agent, error) {
	if !(beta > 0) {
		return nil, fmt.Errorf("β must be positive, not %v", beta)
	}
	agents, systems := make([]*Agent, len(problems)), &systems{}
	err := parallel.Try(len(problems), func(_, i int) error {
		p := problems[i]
		if err := p.check(); err != nil {
			return fmt.Errorf("the subproblem of agent %d is malformed: %w", p.Agent, err)
		}
		system, err := systems.of(ctx, p)
		if err != nil {
			return err
		}
		agents[i] = &Agent{beta: beta, qp: newQuadratic(p, system, beta)}
		for _, l := range p.Links {
			zeros := func() []float64 { return make([]float64, len(l.Rows)) }
			agents[i].ports = append(agents[i].ports, port{l, zeros(), zeros(), zeros(), zeros(), zeros()})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return agents, nil
}

// check guards against a problem that was damaged on its way here.
func (p *Problem) check() error {
	outside := func(row int32) bool { return row < 0 || int(row) >= len(p.RHS) }
	switch {
	case len(p.Start) != len(p.Cost)+1 || p.Start[0] != 0 || !slices.IsSorted(p.Start),
		int(p.Start[len(p.Cost)]) != len(p.Row) || len(p.Row) != len(p.Value):
		return fmt.Errorf("%d columns do not match their entries", len(p.Cost))
	case slices.ContainsFunc(p.Row, outside),
		slices.ContainsFunc(p.Links, func(l Link) bool { return slices.ContainsFunc(l.Rows, outside) }):
		return fmt.Errorf("it names a row that is not among its %d", len(p.RHS))
	}
	return nil
}

func (a *Agent) port(peer int) *port {
	for k := range a.ports {
		if a.ports[k].Peer == peer {
			return &a.ports[k]
		}
	}
	return nil
}

// Message returns what a peer must receive before its next step, or nil if the
// agent has no link to it. The next [Agent.Step] overwrites the slice.
func (a *Agent) Message(peer int) []float64 {
	if p := a.port(peer); p != nil {
		return p.sent
	}
	return nil
}

// Receive copies a peer's message, for the next step.
func (a *Agent) Receive(peer int, message []float64) error {
	p := a.port(peer)
	if p == nil || len(message) != len(p.received) {
		return fmt.Errorf("a message of %d numbers from agent %d fits no link", len(message), peer)
	}
	copy(p.received, message)
	return nil
}

// Step performs the agent's part of one iteration, once it has received a
// message from every peer:
//
//	z ← the agent's B x − ν/β, less the mean of that at both ends of the row
//	x ← argmax c·x − β/2 ‖B x − z − ν/β‖²  subject to  A x = b, x ≥ 0
//	ν ← ν − β (B x − z)
//
// Its residuals are ‖B x − z‖² and β ‖B (x − the last x)‖², plus those of the
// quadratic program, which is solved only approximately.
func (a *Agent) Step() Residuals {
	for _, p := range a.ports {
		for k, row := range p.Rows {
			p.agreed[k] = (p.sent[k] - p.received[k]) / 2
			a.qp.aim(row, p.agreed[k]+p.dual[k])
		}
	}
	r := a.qp.improve()
	for _, p := range a.ports {
		for k, row := range p.Rows {
			own := a.qp.activity(row)
			gap, moved := own-p.agreed[k], own-p.own[k]
			r.Primal, r.Dual = r.Primal+gap*gap, r.Dual+a.beta*moved*moved
			p.own[k], p.dual[k] = own, p.dual[k]-gap
			p.sent[k] = own - p.dual[k]
		}
	}
	return r
}

// Solution returns the agent's current point.
func (a *Agent) Solution() Solution { return a.qp.solution() }
