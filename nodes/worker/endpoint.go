package worker

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
)

// tick is the unit of an endpoint's time. Ticks follow the real clock, since
// planning goes on while a simulation is paused. Those that a stalled process
// misses are skipped, so that it does not blame its peers for the silence.
const tick = 20 * time.Millisecond

var errStopping = errors.New("this node is stopping")

// address names one run of a worker, or of a planner if the name is empty.
type address struct {
	Name        string
	Incarnation uint64
}

type connKey struct {
	session uint64
	peer    address
	calling bool // this end opened it
}

// endpoint is a node's end of all its connections.
type endpoint struct {
	bus  bus.Bus
	node bus.Node
	self address
	ctx  context.Context // ends when the node closes

	// accept is offered each connection that another node opens, and reports
	// whether it takes it.
	accept func(*conn) bool

	publishers map[string]func(*msgs.WorkerPacket) // by name; for the bus's goroutine

	mutex sync.Mutex
	conns map[connKey]*conn
}

// newEndpoint listens on a node's inbox, and calls onTick at each tick.
func newEndpoint(b bus.Bus, node bus.Node, name string, accept func(*conn) bool, onTick func()) *endpoint {
	ctx, stop := context.WithCancel(context.Background())
	e := &endpoint{
		bus: b, node: node, self: address{name, rand.Uint64()}, ctx: ctx, accept: accept,
		publishers: map[string]func(*msgs.WorkerPacket){}, conns: map[connKey]*conn{},
	}
	topics.WorkerInbox(name).Subscribe(node, e.receive)
	node.OnClose(func() {
		stop()
		for _, c := range e.all() {
			c.end(errStopping)
		}
	})
	go e.keepTime(onTick)
	return e
}

func (e *endpoint) keepTime(onTick func()) {
	var due atomic.Bool
	for ticks := time.Tick(tick); e.ctx.Err() == nil; <-ticks {
		if !due.Swap(true) {
			e.bus.Post(func() {
				if due.Store(false); e.ctx.Err() != nil {
					return
				}
				for _, c := range e.all() {
					c.tick()
				}
				onTick()
			})
		}
	}
}

// publisher returns the way to a node's inbox. It is made on first use, so that
// the middleware too connects only the nodes that have something to say.
func (e *endpoint) publisher(name string) func(*msgs.WorkerPacket) {
	if e.publishers[name] == nil {
		e.publishers[name] = topics.WorkerInbox(name).Publisher(e.node)
	}
	return e.publishers[name]
}

// open adds a connection. It may be called from any goroutine.
func (e *endpoint) open(key connKey, patience time.Duration) *conn {
	c := &conn{
		endpoint: e, key: key, early: map[uint64][]byte{}, repeatAt: firstRepeat, interval: firstRepeat,
		publish: func(p *msgs.WorkerPacket) { e.publisher(key.peer.Name)(p) },
		header: msgs.WorkerPacket{
			Sender: e.self.Name, Source: e.self.Incarnation, Destination: key.peer.Incarnation,
			Session: key.session, Calling: key.calling, Patience: uint32(patience.Milliseconds()),
		},
	}
	c.readable.L = &c.mutex
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.conns[key] = c; e.ctx.Err() != nil {
		c.fail(errStopping)
	}
	return c
}

func (e *endpoint) forget(c *conn) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	delete(e.conns, c.key)
}

func (e *endpoint) all() (conns []*conn) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for _, c := range e.conns {
		conns = append(conns, c)
	}
	return conns
}

func (e *endpoint) receive(p *msgs.WorkerPacket) {
	if p.Destination != e.self.Incarnation {
		return
	}
	key := connKey{p.Session, address{p.Sender, p.Source}, !p.Calling}
	e.mutex.Lock()
	c := e.conns[key]
	e.mutex.Unlock()
	if c == nil {
		// Only a first packet opens a connection. One that has received something
		// belongs to a connection that has ended, and its sender is told so.
		if p.Closing || !p.Calling || p.Sequence != 1 && p.Received == 0 {
			return
		}
		c = e.open(key, min(time.Duration(p.Patience)*time.Millisecond, MaxPatience))
		if p.Received > 0 || !e.accept(c) {
			c.end(errors.New("refused"))
			return
		}
	}
	c.receive(p)
}
