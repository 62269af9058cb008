package transport

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/go-zeromq/zmq4"
)

// The frames of a request.
const (
	requestService = iota
	requestReplyAddress
	requestReplyIdentity
	requestNode
	requestID
	requestData
	requestType
	requestReplyType
	requestFrames
)

// The frames of a reply.
const (
	replyService = iota
	replyNode
	replyID
	replyData
	replyResult
	replyFrames
)

const (
	succeeded = "1"
	// seekPeriod is how often a call asks for a provider that it does not know.
	seekPeriod = 50 * time.Millisecond
)

// service is one that this node provides.
type service struct {
	offer  announcement
	answer func(request []byte) []byte
}

// Call sends a request, of whichever type the service declares, and returns the
// reply. It waits for a provider until ctx is done. Calls go one at a time.
func (n *Node) Call(ctx context.Context, name string, request []byte) ([]byte, error) {
	n.calling.Lock()
	defer n.calling.Unlock()
	provider, err := n.reach(ctx, n.config.qualify(name))
	if err != nil {
		return nil, fmt.Errorf("no provider of %s: %w", name, err)
	}
	reply, err := n.exchange(ctx, provider, request)
	if err != nil {
		n.line.close()
		n.line = nil
		return nil, fmt.Errorf("calling %s: %w", name, errors.Join(ctx.Err(), err))
	}
	if string(reply[replyResult]) != succeeded {
		return nil, fmt.Errorf("calling %s: the provider refused", name)
	}
	return reply[replyData], nil
}

// reach finds a service's provider and connects n.line to it.
func (n *Node) reach(ctx context.Context, name string) (announcement, error) {
	for {
		n.mu.Lock()
		provider := n.providers[name]
		n.providers[name] = provider // marks the name as wanted
		n.mu.Unlock()
		if provider.address != "" && n.connectLine(ctx, provider) {
			return provider, nil
		}
		n.services.send(announcement{kind: seek, name: name})
		select {
		case <-ctx.Done():
			return provider, ctx.Err()
		case <-n.ctx.Done():
			return provider, n.ctx.Err()
		case <-time.After(seekPeriod):
		}
	}
}

func (n *Node) connectLine(ctx context.Context, provider announcement) bool {
	if n.line != nil {
		if n.lineTo == provider.socket {
			return true
		}
		n.line.close()
	}
	var err error
	n.line, err = n.dial(ctx, provider.address, zmq4.Router)
	n.lineTo = provider.socket
	return err == nil
}

// exchange sends one request on n.line and returns the reply's frames.
//
// A provider connects to the reply address, waits 100 ms, and routes the reply
// by identity, losing it if the handshake took longer. Naming the identity of
// the request's own connection brings the reply back on that one, whatever the load.
func (n *Node) exchange(ctx context.Context, provider announcement, request []byte) ([][]byte, error) {
	line, id := n.line, rand.Text()
	defer context.AfterFunc(ctx, line.close)()
	line.send(frames(provider.name, endpoint(n.replier), line.identity, n.id, id, string(request), provider.requestType, provider.replyType))
	for {
		reply, err := line.receive()
		if err != nil || len(reply) == replyFrames && string(reply[replyID]) == id {
			return reply, err
		}
	}
}

// Serve provides a service.
func (n *Node) Serve(name, requestType, replyType string, answer func(request []byte) (reply []byte)) {
	offer := announcement{
		kind: advertise, name: n.config.qualify(name), address: endpoint(n.replier),
		socket: n.id, requestType: requestType, replyType: replyType,
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.served[offer.name] = service{offer, answer}
	n.services.send(offer)
}

// serveCaller answers a peer's requests until it goes.
func (n *Node) serveCaller(c *conn) {
	var back *conn // where the replies go
	for {
		request, err := c.receive()
		if err != nil {
			return
		}
		if len(request) != requestFrames {
			continue
		}
		n.mu.Lock()
		s, ok := n.served[string(request[requestService])]
		n.mu.Unlock()
		if !ok {
			continue
		}
		if back == nil {
			if back, err = n.wayBack(c, request); err != nil {
				return
			}
			defer back.close()
		}
		back.send([][]byte{request[requestService], request[requestNode], request[requestID], s.answer(request[requestData]), []byte(succeeded)})
	}
}

// wayBack returns the connection on which a request that came on c is answered.
func (n *Node) wayBack(c *conn, request [][]byte) (*conn, error) {
	if c.zmq.Peer.Meta["Identity"] == string(request[requestReplyIdentity]) {
		return c, nil
	}
	return n.dial(n.ctx, string(request[requestReplyAddress]), zmq4.Router)
}

func (n *Node) onServiceNews(a announcement) {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch a.kind {
	case advertise:
		if _, wanted := n.providers[a.name]; wanted {
			n.providers[a.name] = a
		}
	case seek:
		if s, ok := n.served[a.name]; ok {
			n.services.send(s.offer)
		}
	}
}
