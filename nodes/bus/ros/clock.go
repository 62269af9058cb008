//go:build ros

package ros

import (
	"context"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
)

var clockTopic = bus.Topic[msgs.Clock]{Name: "/clock", Delivery: bus.Stream}

// A clock is where a bus's time comes from.
type clock interface {
	// advance moves the bus's time on, if that is up to the clock.
	advance(*Bus)
	// until returns the real time left before the clock reads due.
	until(due time.Duration) time.Duration
}

// systemClock is the time of day. Timers run on its steady part, so that setting
// the clock neither fires nor delays them.
type systemClock struct{ start time.Time }

func (c systemClock) steady(now time.Time) time.Duration {
	return time.Duration(c.start.UnixNano()) + now.Sub(c.start)
}

func (c systemClock) advance(b *Bus) {
	now := time.Now()
	b.local.SetTime(c.steady(now))
	// The two clocks are not read at one instant, which must not pass for a step.
	const noise = 50 * time.Millisecond
	if jumped := time.Duration(now.UnixNano()) - c.steady(now); (jumped - b.jumped).Abs() > noise {
		b.jumped = jumped
	}
}

func (c systemClock) until(due time.Duration) time.Duration { return due - c.steady(time.Now()) }

func (b *Bus) leaveSystemClock() { b.clock, b.jumped = drivenClock{}, 0 }

// drivenClock moves only when /clock or SetTime says so.
type drivenClock struct{}

func (drivenClock) advance(*Bus)                      {}
func (drivenClock) until(time.Duration) time.Duration { return longestWait }

// pacedClock goes from timer to timer at a multiple of real time. If the
// machine cannot keep up it slows down, and skips nothing. While a node has slow
// work under way it is no faster than real time, so that a plan takes as many of
// the mission's seconds as it would in the field.
type pacedClock struct {
	speed, fullSpeed float64
	real             time.Time // when the clock read simulated
	simulated        time.Duration
}

const (
	// maxLag is how far a paced clock may fall behind and still catch up.
	maxLag = 250 * time.Millisecond
	// pacedTick is the longest that /clock goes without a message, in simulated time.
	pacedTick = 100 * time.Millisecond
)

func (c *pacedClock) advance(b *Bus) {
	speed := c.fullSpeed
	if b.working > 0 {
		speed = min(speed, 1)
	}
	if speed != c.speed {
		c.speed, c.real, c.simulated = speed, time.Now(), b.local.Now()
	}
	due := b.local.NextTimer()
	wait := c.until(due)
	if wait > 0 {
		return
	}
	if wait < -maxLag {
		c.real, c.simulated = time.Now(), due
	}
	b.setSharedTime(due)
}

func (c *pacedClock) until(due time.Duration) time.Duration {
	const century = 100 * 365 * 24 * time.Hour // keeps a tiny speed from overflowing
	return time.Duration(min(float64(due-c.simulated)/c.speed, float64(century))) - time.Since(c.real)
}

// Simulate makes this process the source of simulated time, which it publishes
// on /clock. The time starts at zero and passes at speed times real time, until
// [Bus.SetTime] takes over. With a speed of zero, only SetTime moves it. Call
// it before making nodes.
func (b *Bus) Simulate(speed float64) {
	b.local.SetTime(0)
	b.leaveSystemClock()
	if speed > 0 {
		b.clock = &pacedClock{fullSpeed: speed}
		b.main.Every(pacedTick, func() {})
	}
}

// SetTime implements [bus.Bus].
func (b *Bus) SetTime(now time.Duration) {
	b.leaveSystemClock()
	b.setSharedTime(now)
}

func (b *Bus) setSharedTime(now time.Duration) {
	if b.share == nil {
		publish := clockTopic.Publisher(b.main)
		b.share = func(now time.Duration) { publish(&msgs.Clock{Clock: msgs.TimeAt(now)}) }
	}
	b.local.SetTime(now)
	b.share(now)
}

// FollowClock puts the bus on the time of /clock, as `use_sim_time` asks. It
// returns once it knows that time or ctx ends, so that no node starts with a
// wrong one. Call it before making nodes.
func (b *Bus) FollowClock(ctx context.Context) error {
	const patience = 5 * time.Second
	ctx, heard := context.WithCancel(ctx)
	defer heard()
	b.leaveSystemClock()
	clockTopic.Subscribe(b.main, func(m *msgs.Clock) {
		b.local.SetTime(m.Clock.SinceZero())
		heard()
	})
	defer time.AfterFunc(patience, func() { b.Log().Warn("use_sim_time is set: waiting for /clock") }).Stop()
	return b.Run(ctx)
}
