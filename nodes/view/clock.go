package view

import (
	"context"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
)

// calendarTime is later than any simulation's clock, and earlier than today.
const calendarTime = 20 * 365 * 24 * time.Hour

// Simulated runs a bus until it hears from a planner, and reports whether that
// planner is on simulated time. It reports false if ctx ends first.
func Simulated(ctx context.Context, b bus.Bus) (simulated bool, err error) {
	ctx, heard := context.WithCancel(ctx)
	defer heard()
	node := b.Node(NodeName + "_probe")
	defer node.Close()
	topics.Status.Subscribe(node, func(s *msgs.Status) {
		simulated = s.Header.Stamp.SinceZero() < calendarTime
		heard()
	})
	err = b.Run(ctx)
	return simulated, err
}
