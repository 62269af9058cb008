package bus

import (
	"slices"
	"time"
)

// Network decides the fate of one message between two named nodes. It is
// asked about every kind of [Delivery], which is harsher than DDS.
type Network func(from, to, topic string) (delay time.Duration, lost bool)

// SetNetwork puts a faulty network between the nodes; nil takes it away.
func (l *Local) SetNetwork(network Network) { l.network = network }

// crosses reports whether a message reaches a subscriber at once. If it is
// only delayed, it schedules the delivery.
func (l *Local) crosses(e envelope, s *subscriber) bool {
	delay, lost := l.network(e.from.name, s.node.name, e.topic.Name)
	if !lost && delay > 0 {
		own := e.topic.New()
		e.topic.Copy(own, e.message)
		s.node.After(delay, func() {
			if s.handle != nil {
				s.handle(own)
			}
		})
	}
	return !lost && delay <= 0
}

// Kill ends the nodes with a name as a crash would, without their OnClose.
func (l *Local) Kill(name string) {
	for _, n := range slices.Clone(l.nodes) {
		if n.name == name {
			n.kill()
		}
	}
}

// Skew sets the clock of the nodes with a name ahead of the bus's by an
// offset, as an administrator or NTP would.
func (l *Local) Skew(name string, offset time.Duration) {
	for _, n := range l.nodes {
		if n.name == name {
			n.skew = offset
		}
	}
}

// Boot gives the nodes made with a name from now on a clock that is wrong by an
// offset from the start, so that they cannot tell.
func (l *Local) Boot(name string, offset time.Duration) { l.offsets[name] = offset }
