package transport

import (
	"bufio"
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

const (
	// handshakeTimeout allows for a peer that is starved of processor time.
	handshakeTimeout = 10 * time.Second
	// writeTimeout is how long a peer that has stopped reading can hold up the
	// others. It is then dropped, and reconnects if it wakes.
	writeTimeout = time.Second
)

// conn is one ZeroMQ connection. The node keeps connections and not zmq4's
// sockets because it must know who subscribes and when a peer has gone, and
// must get the last commands out before it closes.
type conn struct {
	stream   *stream
	zmq      *zmq4.Conn
	identity string
	release  func() bool // stops the node from closing it
	sending  sync.Mutex
}

// stream buffers a TCP connection, on which zmq4 would make two system calls
// for each frame.
type stream struct {
	net.Conn
	reader  *bufio.Reader
	batch   []byte
	holding bool
}

func (s *stream) Read(p []byte) (int, error) { return s.reader.Read(p) }

func (s *stream) Write(p []byte) (int, error) {
	if !s.holding {
		return s.Conn.Write(p)
	}
	s.batch = append(s.batch, p...)
	return len(p), nil
}

// handshake makes a ZeroMQ connection of a TCP one. It closes with the node,
// and the handshake gives up when ctx is done.
func (n *Node) handshake(ctx context.Context, tcp net.Conn, role zmq4.SocketType, identity string) (*conn, error) {
	hangUp := func() { tcp.Close() }
	c := &conn{stream: &stream{Conn: tcp, reader: bufio.NewReader(tcp)}, identity: identity, release: context.AfterFunc(n.ctx, hangUp)}
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	defer context.AfterFunc(ctx, hangUp)()
	var err error
	if c.zmq, err = zmq4.Open(c.stream, null.Security(), role, zmq4.SocketIdentity(identity), false, nil); err != nil {
		c.close()
		return nil, err
	}
	c.stream.holding = true
	return c, nil
}

// dial connects to an address that a peer announced. A node on loopback
// connects to this machine only.
func (n *Node) dial(ctx context.Context, address string, role zmq4.SocketType) (*conn, error) {
	peer, err := netip.ParseAddrPort(strings.TrimPrefix(address, "tcp://"))
	if err != nil {
		return nil, fmt.Errorf("peer address %q: %w", address, err)
	}
	if n.config.IP.IsLoopback() {
		if _, err := interfaceOf(peer.Addr()); err != nil {
			return nil, err
		}
	}
	tcp, err := (&net.Dialer{Timeout: handshakeTimeout}).DialContext(ctx, "tcp4", peer.String())
	if err != nil {
		return nil, err
	}
	return n.handshake(ctx, tcp, role, rand.Text())
}

// accept serves each connection to a listener until the listener is closed.
func (n *Node) accept(listener net.Listener, role zmq4.SocketType, serve func(*conn)) {
	for {
		tcp, err := listener.Accept()
		if err != nil {
			return
		}
		n.running.Go(func() {
			if c, err := n.handshake(n.ctx, tcp, role, n.id); err == nil {
				defer c.close()
				serve(c)
			}
		})
	}
}

// send writes messages, each a list of frames, at once. A connection that
// fails is closed, which its reader notices.
func (c *conn) send(messages ...[][]byte) {
	c.sending.Lock()
	defer c.sending.Unlock()
	c.stream.batch = c.stream.batch[:0]
	for _, frames := range messages {
		_ = c.zmq.SendMsg(zmq4.NewMsgFrom(frames...)) // only fills the batch
	}
	_ = c.stream.SetWriteDeadline(time.Now().Add(writeTimeout)) // fails only if the write will
	if _, err := c.stream.Conn.Write(c.stream.batch); err != nil {
		c.close()
	}
}

// receive returns the frames of the next message.
func (c *conn) receive() ([][]byte, error) {
	message, err := c.zmq.RecvMsg()
	return message.Frames, err
}

func (c *conn) close() {
	c.release()
	c.stream.Close()
}

func frames(texts ...string) [][]byte {
	list := make([][]byte, len(texts))
	for i, text := range texts {
		list[i] = []byte(text)
	}
	return list
}
