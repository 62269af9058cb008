// Package bus is the little that muster's nodes ask of a middleware: named
// nodes, typed topics, timers and a log. [Local] implements it inside one
// process; the ROS 2 bus implements it on rcl.
//
// Every callback of one Bus runs on the goroutine that called Run, one at a
// time and never inside another, so nodes need no locks and the nodes of one
// process may share data. Before Run, the goroutine that made the bus may use
// it. Only [Bus.Post] may be called from elsewhere.
package bus

import (
	"context"
	"log/slog"
	"time"
)

// Bus connects nodes. Times are durations since the zero of its clock, which
// is the Unix epoch in the field and the start of a simulation otherwise.
type Bus interface {
	// Node makes a node. Its name is "namespace/name", as in "robot_00/driver".
	Node(name string) Node

	// SetTime sets the clock of a bus that follows an outside simulator, and
	// shares it with other processes. Time may jump either way.
	SetTime(now time.Duration)

	// Post has f called like any other callback. It is safe from any
	// goroutine, and does not block.
	Post(f func())

	// Run calls callbacks until ctx ends, when it returns nil, or a node fails.
	Run(ctx context.Context) error

	// Close closes every node, newest first. Call it once Run has returned.
	Close() error
}

// Node is one participant. What it cannot set up makes it Fail, so its methods
// return no errors. After Close it receives no callback and sends nothing.
type Node interface {
	Name() string
	Log() *slog.Logger

	// Now reads the node's clock, which may pause or jump.
	Now() time.Duration

	// Jumped returns the sum of the steps by which the system clock has been
	// set since the bus began, so that Now minus Jumped runs steadily. It is 0
	// on simulated time, whose jumps are real.
	Jumped() time.Duration

	// Every calls f once per period of the node's clock, and After calls it
	// once. Periods missed in a jump forward are skipped; after a jump back, a
	// timer waits no longer than it had left.
	Every(period time.Duration, f func()) (stop func())
	After(delay time.Duration, f func()) (stop func())

	// Go runs slow work on another goroutine, then done as a callback. The
	// context ends when the node closes.
	Go(work func(context.Context), done func())

	// Advertise and Listen are the untyped forms of [Topic.Publisher] and
	// [Topic.Subscribe], which nodes use instead. Messages are pointers.
	Advertise(c Channel) (publish func(message any))
	Listen(c Channel, handle func(message any)) (stop func())

	// Fail ends the bus's Run with err.
	Fail(err error)

	// OnClose has f called at the start of Close, while it can still publish.
	OnClose(f func())
	Close()
}

// Delivery is a topic's quality of service.
type Delivery uint8

// The kinds of delivery. Even a reliable message is lost in a long partition,
// so nodes repeat what matters.
const (
	// Reliable messages all reach those who are subscribed at the time.
	Reliable Delivery = iota
	// Latched is Reliable, and a late subscriber gets the last message of each
	// publisher that is still alive.
	Latched
	// Stream is for samples that the next one replaces, such as odometry.
	// Subscribers accept best-effort publishers.
	Stream
)

// Channel is a [Topic] without its type parameter.
type Channel struct {
	Name     string
	Delivery Delivery
	New      func() any         // returns a pointer to a zero message
	Copy     func(to, from any) // makes a shallow copy
}

// Topic is a named stream of messages of type T.
type Topic[T any] struct {
	Name     string // absolute, as in "/robot_00/odom"
	Delivery Delivery
}

// Publisher returns the function by which a node publishes on the topic. The
// caller may reuse the message afterwards, but must never change the elements
// of a slice that it has published.
func (t Topic[T]) Publisher(n Node) func(*T) {
	publish := n.Advertise(t.channel())
	return func(message *T) { publish(message) }
}

// Subscribe has handle called with each message. It must not change the
// message or keep the pointer; it may keep a copy, slices included.
func (t Topic[T]) Subscribe(n Node, handle func(*T)) (stop func()) {
	return n.Listen(t.channel(), func(message any) { handle(message.(*T)) })
}

func (t Topic[T]) channel() Channel {
	return Channel{
		Name:     t.Name,
		Delivery: t.Delivery,
		New:      func() any { return new(T) },
		Copy:     func(to, from any) { *to.(*T) = *from.(*T) },
	}
}
