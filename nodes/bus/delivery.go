package bus

import (
	"fmt"
	"reflect"
	"slices"
)

type localTopic struct {
	Channel
	subscribers []*subscriber // replaced, never changed, when one leaves
	latches     []*latch
	spare       []any // delivered messages, to be filled again
}

type subscriber struct {
	node   *localNode
	handle func(any) // nil once stopped
}

// latch is the last message of one publisher.
type latch struct {
	node    *localNode
	message any
}

// envelope is a message on its way, with the bus's own copy of it.
type envelope struct {
	topic   *localTopic
	from    *localNode
	to      []*subscriber
	message any
}

// topic finds or makes a channel's topic. It returns nil, and the node fails,
// if the name is taken by another type.
func (n *localNode) topic(c Channel) *localTopic {
	t := n.bus.topics[c.Name]
	if t == nil {
		t = &localTopic{Channel: c}
		n.bus.topics[c.Name] = t
	} else if have, want := t.New(), c.New(); reflect.TypeOf(have) != reflect.TypeOf(want) {
		n.Fail(fmt.Errorf("topic %s carries %T, not %T", c.Name, have, want))
		return nil
	}
	return t
}

func (n *localNode) Advertise(c Channel) func(any) {
	t := n.topic(c)
	if t == nil {
		return func(any) {}
	}
	var last *latch
	return func(message any) {
		if n.closed {
			return
		}
		if c.Delivery == Latched {
			if last == nil {
				last = n.latch(t)
			}
			t.Copy(last.message, message)
		}
		if len(t.subscribers) > 0 {
			n.bus.send(t, n, t.subscribers, message)
		}
	}
}

func (n *localNode) latch(t *localTopic) *latch {
	last := &latch{node: n, message: t.New()}
	t.latches = append(t.latches, last)
	n.release = append(n.release, func() {
		t.latches = slices.DeleteFunc(t.latches, func(other *latch) bool { return other == last })
	})
	return last
}

func (n *localNode) Listen(c Channel, handle func(any)) (stop func()) {
	t := n.topic(c)
	if t == nil || n.closed {
		return func() {}
	}
	s := &subscriber{node: n, handle: handle}
	t.subscribers = append(t.subscribers, s)
	if c.Delivery == Latched {
		for _, last := range t.latches {
			n.bus.send(t, last.node, []*subscriber{s}, last.message)
		}
	}
	stop = func() {
		s.handle = nil
		t.subscribers = slices.DeleteFunc(slices.Clone(t.subscribers), func(other *subscriber) bool { return other == s })
	}
	n.release = append(n.release, stop)
	return stop
}

// send queues a copy of a message. Copies are recycled, so that a steady
// stream allocates nothing.
func (l *Local) send(t *localTopic, from *localNode, to []*subscriber, message any) {
	var own any
	if last := len(t.spare) - 1; last >= 0 {
		own, t.spare = t.spare[last], t.spare[:last]
	} else {
		own = t.New()
	}
	t.Copy(own, message)
	l.queue = append(l.queue, envelope{t, from, to, own})
}

// deliver empties the queue, of what the handlers publish too.
func (l *Local) deliver() {
	for i := 0; i < len(l.queue); i++ {
		e := l.queue[i]
		for _, s := range e.to {
			if s.handle != nil && (l.network == nil || l.crosses(e, s)) {
				s.handle(e.message)
			}
		}
		e.topic.spare = append(e.topic.spare, e.message)
	}
	l.queue = l.queue[:0]
}
