package bus

import "time"

// NextTimer returns when the earliest timer is due, or the largest Duration if
// there is none. With [Local.SetTime] and [Local.Settle] it lets another event
// loop drive an External bus in place of Run.
func (l *Local) NextTimer() time.Duration { return l.timers.next() }

// Settle calls what has been posted and all that is due, without waiting. It
// returns the failure of a node, if there has been one.
func (l *Local) Settle() error {
	if l.deliver(); l.pending.Load() {
		l.runPosted()
	}
	for ; l.failure == nil && l.timers.next() <= l.now; l.deliver() {
		l.fire()
	}
	return l.failure
}
