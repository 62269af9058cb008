//go:build ros

package ros

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"muster/nodes/bus"
	"muster/nodes/internal/rcl"
)

const (
	// longestWait is the wait when no timer is due in real time.
	longestWait = 250 * time.Millisecond
	// busyPoll is how long a bus that is behind with its timers goes without
	// asking the middleware for messages, which costs more than most timers.
	busyPoll = 2 * time.Millisecond
	// farewell is how long a closing bus waits for its last messages, such as
	// zero velocities, to be acknowledged.
	farewell = 500 * time.Millisecond
)

// Bus is a [bus.Bus] on ROS 2. A process has one at a time.
type Bus struct {
	context    *rcl.Context
	parameters []rcl.Section
	main       *node

	// local keeps the timers and carries the messages inside the process.
	local  *bus.Local
	clock  clock
	jumped time.Duration // how far the system clock has been set since Open
	// share publishes the time, once this process is its source.
	share func(time.Duration)

	hosts     map[hostName]*host
	routes    map[string]*route // by topic, after remapping
	listeners map[*rcl.Subscription]*listener
	ready     []*rcl.Subscription
	polled    time.Time
	closing   bool
	working   int // calls of Node.Go that have not finished
	// interrupt is set from other goroutines, along with waking the context.
	interrupt atomic.Bool
}

// Open joins the ROS 2 graph with the process's main node, which has a name
// like those that [Bus.Node] takes. It reads the `--ros-args` among args. The
// bus starts on the system clock.
func Open(main string, args []string) (*Bus, error) {
	withdraw, profileErr := offerProfile()
	defer withdraw()
	context, err := rcl.Init(args)
	if err != nil {
		return nil, err
	}
	b := &Bus{
		context:   context,
		local:     bus.NewLocal(bus.Options{External: true}),
		clock:     systemClock{start: time.Now()},
		hosts:     map[hostName]*host{},
		routes:    map[string]*route{},
		listeners: map[*rcl.Subscription]*listener{},
	}
	b.clock.advance(b)
	if b.parameters, err = context.Parameters(); err == nil {
		b.main, err = b.newNode(main)
	}
	if err != nil {
		return nil, errors.Join(err, context.Close())
	}
	if profileErr != nil {
		b.Log().Warn("running without the profile for Fast DDS, so topics may not reconnect after a partition", "error", profileErr)
	}
	return b, nil
}

// Log returns the log of the main node.
func (b *Bus) Log() *slog.Logger { return b.main.Log() }

// Node implements [bus.Bus].
func (b *Bus) Node(name string) bus.Node {
	n, err := b.newNode(name)
	if err != nil {
		failed := b.local.Node(name)
		failed.Fail(err)
		return failed
	}
	return n
}

// Post implements [bus.Bus].
func (b *Bus) Post(f func()) {
	b.local.Post(f)
	b.wake()
}

func (b *Bus) wake() {
	b.interrupt.Store(true)
	b.context.Wake()
}

// Run implements [bus.Bus].
func (b *Bus) Run(ctx context.Context) error {
	defer context.AfterFunc(ctx, b.wake)()
	for ctx.Err() == nil {
		if err := b.turn(); err != nil {
			return err
		}
	}
	return nil
}

// turn calls what is due, then waits for messages and delivers them.
func (b *Bus) turn() error {
	b.interrupt.Store(false)
	b.clock.advance(b)
	if err := b.local.Settle(); err != nil {
		return err
	}
	wait := min(b.clock.until(b.local.NextTimer()), longestWait)
	if b.interrupt.Load() {
		wait = 0
	}
	if wait <= 0 && time.Since(b.polled) < busyPoll {
		return nil
	}
	var err error
	if b.ready, err = b.context.Wait(wait, b.ready[:0]); err != nil {
		return err
	}
	if _, ok := b.clock.(systemClock); ok {
		b.clock.advance(b) // handlers must not read the time from before the wait
	}
	for _, s := range b.ready {
		if l := b.listeners[s]; l != nil {
			l.drain()
		}
	}
	b.polled = time.Now()
	return nil
}

// Close implements [bus.Bus], and leaves the graph.
func (b *Bus) Close() error {
	b.closing = true
	err := b.local.Close()
	deadline := time.Now().Add(farewell)
	for _, h := range b.hosts {
		h.Flush(deadline)
	}
	return errors.Join(err, b.context.Close())
}

// Parameters returns the parameters that the process's arguments give to its
// main node or to any of the others named. A later section overrides an
// earlier one.
func (b *Bus) Parameters(others ...string) (map[string]any, error) {
	names := []string{b.main.host.Name()}
	for _, other := range others {
		name, _, err := b.resolve(other)
		if err != nil {
			return nil, err
		}
		names = append(names, name.String())
	}
	values := map[string]any{}
	for _, section := range b.parameters {
		if slices.ContainsFunc(names, func(name string) bool { return matches(section.Nodes, name) }) {
			maps.Copy(values, section.Values)
		}
	}
	return values, nil
}
