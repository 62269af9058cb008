package bus

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"
)

// localNode is a [Node] on a [Local] bus.
type localNode struct {
	bus     *Local
	name    string
	log     *slog.Logger
	offset  time.Duration // of its clock at the start
	skew    time.Duration // by which it has been set since
	closed  bool
	onClose []func()
	release []func() // undoes its subscriptions and latches
	ctx     context.Context
	cancel  context.CancelFunc
}

func (n *localNode) Name() string          { return n.name }
func (n *localNode) Now() time.Duration    { return n.bus.now + n.offset + n.skew }
func (n *localNode) Jumped() time.Duration { return n.skew }
func (n *localNode) OnClose(f func())      { n.onClose = append(n.onClose, f) }

func (n *localNode) Log() *slog.Logger {
	if n.log == nil {
		n.log = n.bus.options.Log.With("node", n.name)
	}
	return n.log
}

func (n *localNode) Every(period time.Duration, f func()) (stop func()) {
	if period <= 0 {
		n.Fail(fmt.Errorf("a timer's period must be positive, not %v", period))
		return func() {}
	}
	return n.bus.schedule(n, period, period, f)
}

func (n *localNode) After(delay time.Duration, f func()) (stop func()) {
	return n.bus.schedule(n, delay, 0, f)
}

func (n *localNode) Go(work func(context.Context), done func()) {
	if n.bus.options.External {
		go func() {
			work(n.ctx)
			n.bus.Post(func() {
				if !n.closed {
					done()
				}
			})
		}()
		return
	}
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		work(n.ctx)
	}()
	n.After(n.bus.options.WorkTime, func() {
		select {
		case <-finished:
			done()
		case <-n.bus.interrupted:
			n.Go(func(context.Context) { <-finished }, done)
		}
	})
}

func (n *localNode) Fail(err error) {
	if n.bus.failure == nil {
		n.bus.failure = fmt.Errorf("%s: %w", n.name, err)
	}
}

func (n *localNode) Close() {
	hooks := n.onClose
	n.onClose = nil
	for _, f := range slices.Backward(hooks) {
		f()
	}
	n.kill()
}

func (n *localNode) kill() {
	n.closed, n.onClose = true, nil
	n.cancel()
	for _, f := range n.release {
		f()
	}
	n.release = nil
	n.bus.nodes = slices.DeleteFunc(n.bus.nodes, func(other *localNode) bool { return other == n })
}
