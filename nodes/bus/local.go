package bus

import (
	"context"
	"log/slog"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Options configures a [Local] bus. The zero value simulates time as fast as
// it can and logs nothing.
type Options struct {
	Log *slog.Logger

	// External makes the clock follow [Local.SetTime]. Otherwise it leaps from
	// one timer to the next, and a run is the same every time.
	External bool

	// WorkTime is how long [Node.Go] takes on a clock that is not External,
	// however long it really takes.
	WorkTime time.Duration
}

// Local is a [Bus] inside one process. It hands messages over in the order
// they were published, without serializing them, before time moves on. Timers
// due at the same time fire in the order they were made.
type Local struct {
	options Options
	now     time.Duration
	nodes   []*localNode
	topics  map[string]*localTopic
	queue   []envelope
	timers  timerHeap
	serial  uint64 // timers made so far
	network Network
	offsets map[string]time.Duration // of the clocks of nodes, by name
	failure error
	pace    pace

	interrupted <-chan struct{} // closed when the current Run must return

	mutex   sync.Mutex // guards posted
	posted  []func()
	pending atomic.Bool   // posted is not empty
	wake    chan struct{} // signalled by Post
}

// NewLocal returns a bus whose clock reads zero.
func NewLocal(options Options) *Local {
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	return &Local{
		options: options,
		topics:  map[string]*localTopic{},
		offsets: map[string]time.Duration{},
		pace:    pace{speed: math.Inf(1)},
		wake:    make(chan struct{}, 1),
	}
}

// Node implements [Bus].
func (l *Local) Node(name string) Node {
	n := &localNode{bus: l, name: name, offset: l.offsets[name]}
	n.ctx, n.cancel = context.WithCancel(context.Background())
	l.nodes = append(l.nodes, n)
	return n
}

// Now reads the bus's clock.
func (l *Local) Now() time.Duration { return l.now }

// SetTime implements [Bus].
func (l *Local) SetTime(now time.Duration) {
	if back := l.now - now; back > 0 {
		for _, t := range l.timers {
			t.due -= back
		}
	}
	l.now = now
}

// Post implements [Bus].
func (l *Local) Post(f func()) {
	l.mutex.Lock()
	l.posted = append(l.posted, f)
	l.pending.Store(true)
	l.mutex.Unlock()
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

// SetSpeed limits a clock that is not External to a multiple of real time: 0
// pauses it and +Inf, the default, lifts the limit. It is safe from any
// goroutine, and does not change what happens in the run.
func (l *Local) SetSpeed(speed float64) {
	l.Post(func() { l.pace = pace{speed: speed, real: time.Now(), simulated: l.now} })
}

// Run implements [Bus].
func (l *Local) Run(ctx context.Context) error { return l.run(ctx, math.MaxInt64) }

// Advance runs a bus that is not External until its clock has moved on by d.
func (l *Local) Advance(d time.Duration) error { return l.run(context.Background(), l.now+d) }

func (l *Local) run(ctx context.Context, until time.Duration) error {
	l.interrupted = ctx.Done()
	for l.deliver(); l.failure == nil && ctx.Err() == nil; l.deliver() {
		due := l.timers.next()
		switch {
		case l.pending.Load():
			l.runPosted()
		case due <= l.now:
			l.fire()
		case due > until:
			l.now = max(l.now, until)
			return nil
		case l.options.External || due == never:
			l.sleep(ctx, never)
		default:
			if wait := l.pace.until(due); wait > 0 {
				l.sleep(ctx, wait)
			} else {
				l.now = due
			}
		}
	}
	return l.failure
}

// runPosted calls what was posted. Timers that one call makes due fire before
// the next, so that none is skipped when a simulator's clock ticks pile up.
func (l *Local) runPosted() {
	l.mutex.Lock()
	posted := l.posted
	l.posted = nil
	l.pending.Store(false)
	l.mutex.Unlock()
	for _, f := range posted {
		f()
		for l.deliver(); l.timers.next() <= l.now; l.deliver() {
			l.fire()
		}
	}
}

// sleep waits in real time, or until there is something else to do.
func (l *Local) sleep(ctx context.Context, d time.Duration) {
	alarm := time.NewTimer(d)
	defer alarm.Stop()
	select {
	case <-alarm.C:
	case <-l.wake:
	case <-ctx.Done():
	}
}

// Close implements [Bus].
func (l *Local) Close() error {
	for _, n := range slices.Backward(slices.Clone(l.nodes)) {
		n.Close()
		l.deliver()
	}
	return nil
}

// pace ties the simulated clock to the real one.
type pace struct {
	speed     float64
	real      time.Time // when the clock read simulated
	simulated time.Duration
}

// maxLag is how far a paced clock may fall behind and still catch up. Beyond
// it, catching up would look like a burst of speed.
const maxLag = 100 * time.Millisecond

// until returns the real time left before the clock may read due.
func (p *pace) until(due time.Duration) time.Duration {
	if math.IsInf(p.speed, 1) {
		return 0
	}
	ahead := float64(due-p.simulated) / p.speed
	if !(ahead >= 0 && ahead < float64(never)) {
		return never
	}
	wait := time.Duration(ahead) - time.Since(p.real)
	if wait < -maxLag {
		p.real, p.simulated = time.Now(), due
	}
	return wait
}
