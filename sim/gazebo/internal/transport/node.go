// Package transport speaks Gazebo Transport, as ignition-transport 11
// (Fortress) and gz-transport 13 (Harmonic) and later do.
//
// Processes find each other by UDP multicast, on one port for topics and
// another for services. Messages then go over ZeroMQ. Payloads are opaque here:
// only their type names differ between releases.
package transport

import (
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
)

// heartbeatPeriod is a third of the silence after which Gazebo forgets a peer.
const heartbeatPeriod = time.Second

// Node is one process as Gazebo sees it. It finds peers whenever they start,
// and is safe for concurrent use.
type Node struct {
	config  Config
	id      string
	ctx     context.Context // done once the node is closed
	cancel  context.CancelFunc
	running sync.WaitGroup

	topics, services   *beacon
	publisher, replier net.Listener

	mu        sync.Mutex
	offers    map[string]announcement // own topics, by qualified name
	audiences map[*conn]audience
	handlers  map[string]func(Message)
	sources   map[string]*source // by address
	served    map[string]service
	providers map[string]announcement // of each service that was called; zero until found

	calling sync.Mutex
	line    *conn // to the latest provider
	lineTo  string
}

// Open starts a node.
func Open(config Config) (*Node, error) {
	n := &Node{
		config: config, id: rand.Text(),
		offers: map[string]announcement{}, audiences: map[*conn]audience{},
		handlers: map[string]func(Message){}, sources: map[string]*source{},
		served: map[string]service{}, providers: map[string]announcement{},
	}
	n.ctx, n.cancel = context.WithCancel(context.Background())
	if err := n.bind(); err != nil {
		n.Close()
		return nil, fmt.Errorf("opening Gazebo's transport: %w", err)
	}
	n.running.Go(func() { n.topics.listen(n.onTopicNews) })
	n.running.Go(func() { n.services.listen(n.onServiceNews) })
	n.running.Go(func() { n.accept(n.publisher, zmq4.Pub, n.serveSubscriber) })
	n.running.Go(func() { n.accept(n.replier, zmq4.Router, n.serveCaller) })
	n.running.Go(n.beat)
	return n, nil
}

func (n *Node) bind() (err error) {
	if n.topics, err = openBeacon(n.id, n.config.IP, n.config.Topics); err != nil {
		return err
	}
	if n.services, err = openBeacon(n.id, n.config.IP, n.config.Services); err != nil {
		return err
	}
	anyPort := n.config.IP.String() + ":0"
	if n.publisher, err = net.Listen("tcp4", anyPort); err != nil {
		return err
	}
	n.replier, err = net.Listen("tcp4", anyPort)
	return err
}

// Close says goodbye to the peers. No handler runs after it returns, so no
// handler may call it.
func (n *Node) Close() {
	n.unregisterAll()
	n.cancel()
	for _, b := range []*beacon{n.topics, n.services} {
		if b != nil {
			b.close()
		}
	}
	for _, l := range []net.Listener{n.publisher, n.replier} {
		if l != nil {
			l.Close()
		}
	}
	n.running.Wait()
}

// beat repeats the node's offers, for peers that started late or missed them.
func (n *Node) beat() {
	ticker := time.NewTicker(heartbeatPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-n.ctx.Done():
			return
		case <-ticker.C:
		}
		n.mu.Lock()
		offers, served := slices.Collect(maps.Values(n.offers)), slices.Collect(maps.Values(n.served))
		n.mu.Unlock()
		n.topics.send(announcement{kind: heartbeat})
		for _, offer := range offers {
			n.topics.send(offer)
		}
		for _, s := range served {
			n.services.send(s.offer)
		}
	}
}

func (n *Node) onTopicNews(a announcement) {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case a.kind == advertise && n.handlers[a.name] != nil:
		n.follow(a)
	case a.kind == unadvertise && n.sources[a.address] != nil:
		delete(n.sources[a.address].heard, a.name) // if it comes back, register again
	case a.kind == seek:
		if offer, ok := n.offers[a.name]; ok {
			n.topics.send(offer)
		}
	}
}

func endpoint(l net.Listener) string { return "tcp://" + l.Addr().String() }
