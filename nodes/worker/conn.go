package worker

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"muster/msgs"
)

const (
	// A window of packets fits a default UDP socket's buffer.
	packetSize = 8 << 10
	window     = 12

	// A packet is repeated after firstRepeat ticks without an acknowledgement,
	// and then at intervals that double up to lastRepeat.
	firstRepeat, lastRepeat = 4, 16

	// beatsPerPatience is how many heartbeats in a row may be lost.
	beatsPerPatience = 20
)

var errHungUp = errors.New("it closed the connection")

// conn is an ordered, reliable stream of bytes over a pair of topics.
//
// DDS's own reliability would not do: it drops what is published before
// discovery or beyond its queue, and never says that a reader has gone.
type conn struct {
	endpoint *endpoint
	key      connKey
	header   msgs.WorkerPacket // what all its packets have in common
	publish  func(*msgs.WorkerPacket)

	// These belong to the bus's goroutine. Times are in ticks.
	unconfirmed           [][]byte // sent, from packet confirmed+1 on
	confirmed             uint64
	early                 map[uint64][]byte // received ahead of their turn
	received              uint64
	owed                  int // packets received since the last one sent
	silent, quiet, unpaid int // since it last heard, sent, and had a packet confirmed
	repeatAt, interval    int
	ended                 bool
	onEnd                 func(cause error) // may be nil

	mutex              sync.Mutex
	readable           sync.Cond
	incoming, outgoing bytes.Buffer
	flushing           bool
	err                error
	sent, got          Flow
}

// Read implements [io.Reader], on any goroutine but the bus's.
func (c *conn) Read(data []byte) (int, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for c.incoming.Len() == 0 && c.err == nil {
		c.readable.Wait()
	}
	if c.err != nil {
		return 0, c.err
	}
	return c.incoming.Read(data)
}

// Write implements [io.Writer]. It does not wait for the data to be sent.
func (c *conn) Write(data []byte) (int, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.err != nil {
		return 0, c.err
	}
	if !c.flushing {
		c.flushing = true
		c.endpoint.bus.Post(c.flush)
	}
	return c.outgoing.Write(data)
}

// Close implements [io.Closer]. What is still on its way is dropped.
func (c *conn) Close() error {
	c.fail(io.ErrClosedPipe)
	c.endpoint.bus.Post(func() { c.end(io.ErrClosedPipe) })
	return nil
}

// fail makes all reading and writing fail, with the first error given.
func (c *conn) fail(err error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.err == nil {
		c.err = err
		c.readable.Broadcast()
	}
}

// state returns the traffic so far in each direction, and why it ended if it has.
func (c *conn) state() (sent, got Flow, err error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.sent, c.got, c.err
}

// The methods from here on run on the bus's goroutine.

func (c *conn) end(cause error) {
	if c.fail(cause); c.ended {
		return
	}
	if !errors.Is(cause, errHungUp) {
		c.header.Closing = true
		c.send(0, nil)
	}
	c.ended = true
	if c.endpoint.forget(c); c.onEnd != nil {
		c.onEnd(cause)
	}
}

// flush sends as much of what was written as the window has room for.
func (c *conn) flush() {
	first := len(c.unconfirmed)
	c.mutex.Lock()
	for c.flushing = false; c.outgoing.Len() > 0 && len(c.unconfirmed) < window; {
		c.unconfirmed = append(c.unconfirmed, bytes.Clone(c.outgoing.Next(packetSize)))
	}
	c.mutex.Unlock()
	c.sendFrom(first)
}

func (c *conn) sendFrom(first int) {
	for n := first; n < len(c.unconfirmed); n++ {
		c.send(c.confirmed+uint64(n)+1, c.unconfirmed[n])
	}
}

func (c *conn) send(sequence uint64, data []byte) {
	if c.ended {
		return
	}
	p := c.header
	p.Sequence, p.Received, p.Data = sequence, c.received, data
	c.owed, c.quiet = 0, 0
	c.mutex.Lock()
	c.sent.count(&p)
	c.mutex.Unlock()
	c.publish(&p)
}

func (c *conn) receive(p *msgs.WorkerPacket) {
	if c.silent = 0; p.Closing {
		c.end(errHungUp)
		return
	}
	if p.Sequence > 0 {
		c.owed++
	}
	if p.Sequence > c.received && p.Sequence <= c.received+window {
		c.early[p.Sequence] = bytes.Clone(p.Data)
	}
	c.mutex.Lock()
	c.got.count(p)
	for data, ok := c.early[c.received+1]; ok; data, ok = c.early[c.received+1] {
		c.received++
		delete(c.early, c.received)
		c.incoming.Write(data)
		c.readable.Signal()
	}
	c.mutex.Unlock()

	if p.Received > c.confirmed && p.Received <= c.confirmed+uint64(len(c.unconfirmed)) {
		c.unconfirmed, c.confirmed = c.unconfirmed[p.Received-c.confirmed:], p.Received
		c.unpaid, c.repeatAt, c.interval = 0, firstRepeat, firstRepeat
		c.flush()
	}
	if c.owed >= window/2 {
		c.send(0, nil)
	}
}

// tick repeats what seems lost, sends heartbeats, and gives up on silence.
func (c *conn) tick() {
	patience := time.Duration(c.header.Patience) * time.Millisecond
	limit := int(patience / tick)
	c.silent, c.quiet = c.silent+1, c.quiet+1
	if len(c.unconfirmed) > 0 {
		c.unpaid++
	}
	switch {
	case c.silent > limit:
		c.end(fmt.Errorf("it was silent for %v", patience))
	case c.unpaid > limit:
		c.end(fmt.Errorf("no data reached it for %v", patience))
	case c.unpaid >= c.repeatAt:
		c.interval = min(2*c.interval, lastRepeat, max(firstRepeat, limit/beatsPerPatience))
		c.repeatAt = c.unpaid + c.interval
		c.sendFrom(0)
	case c.owed > 0 && c.silent > 1, c.quiet > limit/beatsPerPatience:
		// An acknowledgement waits a tick for an answer to ride on.
		c.send(0, nil)
	}
}
