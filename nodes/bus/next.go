package bus

import "time"

// NextTimer returns when the earliest timer is due, or the largest Duration if
// there is none. It lets another event loop drive an External bus, with
// [Local.SetTime] and an [Local.Advance] of zero.
func (l *Local) NextTimer() time.Duration { return l.timers.next() }
