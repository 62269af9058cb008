package wire

import (
	"math"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
)

// Moments of a step, as shares of its length.
const (
	// Patience is how long an executor waits for a pose or a neighbour's state.
	Patience = 0.2
	// Grace is how long the other nodes wait for an executor's report.
	Grace = 0.5

	// disagreement is how far a clock may be from the planner's before it is
	// corrected. It is well above a heartbeat, the age of a latched schedule.
	disagreement = 0.25
)

// Heartbeat returns how often nodes repeat themselves, given a step's length.
func Heartbeat(step time.Duration) time.Duration {
	return min(max(step/10, time.Millisecond), 10*time.Second)
}

// Seconds converts seconds to a duration.
func Seconds(s float64) time.Duration { return time.Duration(math.Round(s * float64(time.Second))) }

// Clock tells which step of a run it is. It runs steadily when the system
// clock is set, and moves to the planner's time if that differs for good.
type Clock struct {
	node   bus.Node
	run    string
	step   time.Duration
	origin time.Duration // the steady time at which step 0 begins
	latest time.Duration // the greatest steady time seen

	// The planner's time as last heard, how far ahead of this clock it was, and
	// whether that was close enough.
	stamp, ahead time.Duration
	agreed       bool
}

// NewClock returns a clock that has no schedule yet.
func NewClock(node bus.Node) *Clock { return &Clock{node: node} }

// Steady reads the node's clock, less the jumps by which it was set.
func (c *Clock) Steady() time.Duration { return c.node.Now() - c.node.Jumped() }

// Run names the run that the clock times, or is empty.
func (c *Clock) Run() string { return c.run }

// Clear forgets the schedule.
func (c *Clock) Clear() { *c = Clock{node: c.node} }

// maxStepSeconds is beyond any mission, and keeps times within int64.
const maxStepSeconds = 1e9

// Set adopts a schedule, whose start it reads on the node's clock. It ignores
// one whose step has no sensible length.
func (c *Clock) Set(s *msgs.Schedule) {
	if s.StepSeconds >= 1e-6 && s.StepSeconds <= maxStepSeconds {
		*c = Clock{node: c.node, run: s.Run, step: Seconds(s.StepSeconds), origin: s.Start.SinceZero() - c.node.Jumped()}
	}
}

// Hear takes a schedule that the planner has sent. One that is merely late
// differs from the next, so the clock is corrected only when two in a row show
// the same error.
func (c *Clock) Hear(s *msgs.Schedule) {
	if s.Run != c.run {
		c.Set(s)
	}
	if c.run == "" || s.Run != c.run {
		return
	}
	stamp := s.Stamp.SinceZero()
	ahead, limit := stamp-s.Start.SinceZero()-c.elapsed(), c.Share(disagreement)
	if ahead.Abs() > limit && c.ahead.Abs() > limit && stamp != c.stamp && (ahead-c.ahead).Abs() < Heartbeat(c.step)/2 {
		c.node.Log().Warn("this clock differs from the planner's, so steps now follow the planner's; check the time sync", "by", -ahead)
		c.origin, ahead = c.origin-ahead, 0
	}
	c.stamp, c.ahead, c.agreed = stamp, ahead, ahead.Abs() <= limit
}

// Agreed reports whether the planner has lately shown the same time.
func (c *Clock) Agreed() bool { return c.agreed }

// Doubt makes Agreed false until the planner is heard again.
func (c *Clock) Doubt() { c.agreed = false }

// Schedule returns the schedule in terms of the node's clock as it is set now.
func (c *Clock) Schedule() *msgs.Schedule {
	return &msgs.Schedule{Stamp: msgs.TimeAt(c.node.Now()), Run: c.run, Start: c.Begins(0), StepSeconds: c.step.Seconds()}
}

// Rewound reports whether time has gone back by much since the last call, which
// happens when a simulator is reset.
func (c *Clock) Rewound() bool {
	now := c.Steady()
	if c.run != "" && now < c.latest-c.Share(Grace) {
		c.latest = now
		return true
	}
	c.latest = max(c.latest, now)
	return false
}

func (c *Clock) elapsed() time.Duration { return c.Steady() - c.origin }

// Share returns the length of a number of steps.
func (c *Clock) Share(steps float64) time.Duration {
	const longest = 1 << 62
	return time.Duration(min(math.Round(steps*float64(c.step)), longest))
}

// Step returns the current step, or -1 before the first or without a schedule.
func (c *Clock) Step() int {
	if c.run == "" || c.elapsed() < 0 {
		return -1
	}
	return int(c.elapsed() / c.step)
}

// Until returns the time left until a share of a step has passed.
func (c *Clock) Until(step int, share float64) time.Duration {
	return c.Share(float64(step)+share) - c.elapsed()
}

// Past reports whether a share of a step has passed.
func (c *Clock) Past(step int, share float64) bool { return c.run != "" && c.Until(step, share) <= 0 }

// Begins returns the time on the node's clock at which a step begins.
func (c *Clock) Begins(step int) msgs.Time {
	return msgs.TimeAt(c.origin + c.node.Jumped() + c.Share(float64(step)))
}

// Heartbeat returns how often to repeat a message: once a second until there
// is a schedule.
func (c *Clock) Heartbeat() time.Duration {
	if c.run == "" {
		return time.Second
	}
	return Heartbeat(c.step)
}
