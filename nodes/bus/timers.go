package bus

import (
	"container/heap"
	"math"
	"time"
)

// never is later than any timer.
const never = time.Duration(math.MaxInt64)

type timer struct {
	due, period time.Duration // period is 0 for a timer that fires once
	serial      uint64
	node        *localNode
	call        func() // nil once stopped
}

// timerHeap orders timers by when they are due, then by age.
type timerHeap []*timer

func (h timerHeap) Len() int      { return len(h) }
func (h timerHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *timerHeap) Push(t any)   { *h = append(*h, t.(*timer)) }

func (h timerHeap) Less(i, j int) bool {
	return h[i].due < h[j].due || h[i].due == h[j].due && h[i].serial < h[j].serial
}

func (h *timerHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

func (h timerHeap) next() time.Duration {
	if len(h) == 0 {
		return never
	}
	return h[0].due
}

func (l *Local) schedule(n *localNode, delay, period time.Duration, f func()) (stop func()) {
	l.serial++
	t := &timer{due: l.now + max(delay, 0), period: period, serial: l.serial, node: n, call: f}
	heap.Push(&l.timers, t)
	return func() { t.call = nil }
}

// fire calls the earliest timer.
func (l *Local) fire() {
	t := l.timers[0]
	live := t.call != nil && !t.node.closed
	if live && t.period > 0 {
		if t.due += t.period; t.due <= l.now {
			t.due += ((l.now-t.due)/t.period + 1) * t.period
		}
		heap.Fix(&l.timers, 0)
	} else {
		heap.Pop(&l.timers)
	}
	if live {
		t.call()
	}
}
