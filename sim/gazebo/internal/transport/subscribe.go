package transport

import (
	"strings"

	"github.com/go-zeromq/zmq4"
)

// source is a peer that publishes topics which this node subscribes to.
type source struct {
	conn          *conn // nil while connecting
	registrations map[string]announcement
	heard         map[string]bool
}

// Subscribe has a function called with each message on a topic, from any
// publisher, present or future. The messages of one process arrive one at a
// time and in order, across all topics.
func (n *Node) Subscribe(topic string, handle func(Message)) {
	name := n.config.qualify(topic)
	n.mu.Lock()
	defer n.mu.Unlock()
	n.handlers[name] = handle
	n.topics.send(announcement{kind: seek, name: name})
}

// follow acts on the offer of a wanted topic. Offers come every second and a
// registration can be lost, so it registers until the topic has been heard.
// The caller holds n.mu.
func (n *Node) follow(offer announcement) {
	s := n.sources[offer.address]
	if s == nil {
		s = &source{registrations: map[string]announcement{}, heard: map[string]bool{}}
		n.sources[offer.address] = s
		n.running.Go(func() { n.read(offer.address, s) })
	}
	if s.heard[offer.name] {
		return
	}
	if _, known := s.registrations[offer.name]; !known && s.conn != nil {
		s.conn.send(frames(subscribeMark + offer.name))
	}
	offer.kind, offer.publisher = register, offer.process
	s.registrations[offer.name] = offer
	n.topics.send(offer)
}

// read delivers a source's messages until its connection fails. The source is
// then forgotten, so that its next offer connects again.
func (n *Node) read(address string, s *source) {
	defer func() {
		n.mu.Lock()
		defer n.mu.Unlock()
		delete(n.sources, address)
	}()
	c, err := n.dial(n.ctx, address, zmq4.Sub)
	if err != nil {
		return
	}
	defer c.close()
	n.mu.Lock()
	s.conn = c
	for name := range s.registrations {
		c.send(frames(subscribeMark + name))
	}
	n.mu.Unlock()
	for {
		publication, err := c.receive()
		if err != nil {
			return
		}
		if len(publication) >= publicationFrames {
			n.deliver(s, publication)
		}
	}
}

func (n *Node) deliver(s *source, publication [][]byte) {
	name := string(publication[frameTopic])
	n.mu.Lock()
	handle := n.handlers[name] // nil for a longer name: ZeroMQ matches prefixes
	s.heard[name] = true
	n.mu.Unlock()
	if handle != nil {
		handle(Message{
			Topic: name[strings.LastIndexByte(name, '@')+1:], Type: string(publication[frameType]),
			Data: publication[frameData], Sender: string(publication[frameSender]),
		})
	}
}

// unregisterAll tells publishers to stop encoding messages for this node,
// which a goodbye alone does not.
func (n *Node) unregisterAll() {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, s := range n.sources {
		for _, registration := range s.registrations {
			registration.kind = unregister
			n.topics.send(registration)
		}
	}
}
