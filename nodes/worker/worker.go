// Package worker spreads a planner's per-agent work over nodes: [Start] runs a
// worker, and a [Pool] is the planner's way to them.
//
// Each attempt at a plan is a session. The planner connects to every worker,
// and a worker to those that hold its agents' partners. Connections carry
// net/rpc, whose services are in the packages of the methods.
package worker

import (
	"context"
	"errors"
	"fmt"
	"net/rpc"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
	"muster/planner/local"
	"muster/planner/lp/admm"
)

const (
	// protocol changes whenever the calls or their meaning do.
	protocol = 1

	// announceEvery is the ticks between a worker's offers of its services.
	announceEvery = 10

	sessionService = "Session"
)

// NodeName returns the name of a worker's node.
func NodeName(name string) string { return "muster/workers/" + topics.Namespace(name) }

// CheckName refuses a name that cannot be part of a node's or a topic's.
func CheckName(name string) error {
	const longest = 64
	if name == "" || len(topics.Namespace(name)) > longest {
		return fmt.Errorf("a worker's name must have from 1 to %d characters, not %q", longest, name)
	}
	return nil
}

type worker struct {
	*endpoint
	sessions map[uint64]*rpc.Server // for the bus's goroutine
}

// Start runs a worker on a bus, until its node closes. It serves any number of
// planners, and keeps nothing from one plan to the next.
func Start(b bus.Bus, name string) (bus.Node, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	w, node := &worker{sessions: map[uint64]*rpc.Server{}}, b.Node(NodeName(name))
	publish, ticks := topics.Workers.Publisher(node), 0
	announce := func(leaving bool) {
		publish(&msgs.WorkerPresence{Name: name, Incarnation: w.self.Incarnation, Protocol: protocol, Leaving: leaving})
	}
	w.endpoint = newEndpoint(b, node, name, w.take, func() {
		if ticks%announceEvery == 0 {
			announce(false)
		}
		ticks++
	})
	node.OnClose(func() { announce(true) })
	node.Log().Info("waiting for a planner")
	return node, nil
}

// take serves a planner's connection as a new session, and a worker's as part
// of the one that it names.
func (w *worker) take(c *conn) bool {
	id := c.key.session
	server, known := w.sessions[id]
	if fromPlanner := c.key.peer.Name == ""; fromPlanner == known {
		return false
	} else if known {
		go server.ServeConn(c)
		return true
	}
	ctx, stop := context.WithCancel(w.ctx)
	peers := &team{endpoint: w.endpoint, session: id, patience: time.Duration(c.header.Patience) * time.Millisecond, lines: map[int]line{}}
	server = rpc.NewServer()
	err := errors.Join(
		server.RegisterName(sessionService, &session{w, peers}),
		server.RegisterName(local.ServiceName, local.NewService(ctx, peers)),
		server.RegisterName(admm.ServiceName, admm.NewService(ctx, peers)))
	if err != nil {
		w.node.Fail(err)
	}
	w.sessions[id] = server
	c.onEnd = func(cause error) {
		stop()
		delete(w.sessions, id)
		for _, other := range w.all() {
			if other.key.session == id {
				other.end(cause)
			}
		}
		if errors.Is(cause, errHungUp) {
			w.node.Log().Info("the planner has finished")
		} else if !errors.Is(cause, errStopping) {
			w.node.Log().Warn("lost the planner: " + cause.Error())
		}
	}
	go server.ServeConn(c)
	return true
}

// session is the service by which a planner runs a session, whatever its method.
type session struct {
	worker *worker
	peers  *team
}

// Join tells the worker who is in its team.
func (s *session) Join(members []address, _ *bool) error {
	s.worker.bus.Post(func() { s.worker.node.Log().Info("working for a planner", "workers", len(members)) })
	s.peers.mutex.Lock()
	defer s.peers.mutex.Unlock()
	s.peers.members = members
	return nil
}

// Flows returns the traffic on the connections that the worker opened.
func (s *session) Flows(_ bool, flows *map[string]Flow) error {
	*flows = s.peers.flows()
	return nil
}
