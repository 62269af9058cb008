//go:build ros

package ros

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/internal/rcl"
	"muster/nodes/topics"
)

const (
	// queueDepth holds a burst on a topic that a whole fleet publishes on.
	queueDepth = 1000
	// streamDepth is short, since a stale sample is worth nothing.
	streamDepth = 10
	// answersKept is how many answers to replan requests stay latched. Merged
	// requests are answered back to back, and no answer replaces another.
	answersKept = 100
	// complaintInterval spaces the log lines about one topic's faults.
	complaintInterval = 5 * time.Second
)

// globalTopics stay where ROS 2 expects them when a fleet moves to a namespace.
var globalTopics = []string{clockTopic.Name, topics.TF.Name, topics.TFStatic.Name, topics.Diagnostics.Name}

func (n *node) topicName(c bus.Channel) string {
	if slices.Contains(globalTopics, c.Name) {
		return c.Name
	}
	return path.Join(n.root, c.Name)
}

// Publishers are always reliable, since that serves subscribers of either kind.
func publisherQoS(c bus.Channel) rcl.QoS {
	switch {
	case c.Name == topics.ReplanResult.Name:
		return rcl.QoS{Depth: answersKept, Reliable: true, Latched: true}
	case c.Delivery == bus.Latched:
		return rcl.QoS{Depth: 1, Reliable: true, Latched: true}
	}
	return rcl.QoS{Depth: streamDepth, Reliable: true}
}

func subscriptionQoS(c bus.Channel) rcl.QoS {
	switch {
	case strings.HasSuffix(c.Name, topics.TF.Name): // many sources share it, so no sample replaces another
		return rcl.QoS{Depth: queueDepth}
	case strings.HasSuffix(c.Name, path.Base(topics.WorkerInbox("").Name)), c.Name == topics.Workers.Name:
		return rcl.QoS{Depth: queueDepth} // many share these too
	case c.Name == topics.Reports.Name:
		// A report makes up for all before it. On a reliable subscription one
		// that is lost holds up the next, for seconds with Fast DDS's defaults.
		return rcl.QoS{Depth: queueDepth}
	case c.Delivery == bus.Stream:
		return rcl.QoS{Depth: streamDepth}
	}
	return rcl.QoS{Depth: queueDepth, Reliable: true, Latched: c.Delivery == bus.Latched}
}

// A route is this process's ends of one topic.
type route struct {
	publishers []*rcl.Publisher
	listeners  int
	complained time.Time
}

func (b *Bus) route(topic string) *route {
	if b.routes[topic] == nil {
		b.routes[topic] = &route{}
	}
	return b.routes[topic]
}

// complain logs a fault that costs one message, unless the topic just had one.
func (r *route) complain(n *node, topic string, err error) {
	if time.Since(r.complained) >= complaintInterval {
		r.complained = time.Now()
		n.log.Warn("dropped a message", "topic", topic, "error", err)
	}
}

func typeName(c bus.Channel) (string, error) {
	m, ok := c.New().(msgs.Message)
	if !ok {
		return "", fmt.Errorf("topic %s carries %T, which is no ROS 2 message", c.Name, c.New())
	}
	return m.TypeName(), nil
}

func (n *node) Advertise(c bus.Channel) func(any) {
	if n.closed {
		return func(any) {}
	}
	var p *rcl.Publisher
	name, err := typeName(c)
	if err == nil {
		p, err = n.host.NewPublisher(n.topicName(c), name, publisherQoS(c))
	}
	if err != nil {
		n.Fail(err)
		return func(any) {}
	}
	c.Name = p.Topic()
	r := n.bus.route(c.Name)
	r.publishers = append(r.publishers, p)
	n.release = append(n.release, func() {
		r.publishers = slices.DeleteFunc(r.publishers, func(other *rcl.Publisher) bool { return other == p })
	})
	inside := n.Node.Advertise(c)
	return func(message any) {
		inside(message)
		if n.closed || c.Delivery != bus.Latched && p.Subscribers() <= r.listeners {
			return
		}
		data, err := msgs.Marshal(message.(msgs.Message))
		if err == nil {
			err = p.Publish(data)
		}
		if err != nil {
			r.complain(n, c.Name, err)
		}
	}
}

// A listener hands one subscription's messages from other processes to a node.
type listener struct {
	node         *node
	subscription *rcl.Subscription
	route        *route
	topic        string
	message      msgs.Message
	handle       func(any)
}

func (n *node) Listen(c bus.Channel, handle func(any)) (stop func()) {
	if n.closed {
		return func() {}
	}
	var s *rcl.Subscription
	name, err := typeName(c)
	if err == nil {
		s, err = n.host.NewSubscription(n.topicName(c), name, subscriptionQoS(c))
	}
	if err != nil {
		n.Fail(err)
		return func() {}
	}
	c.Name = s.Topic()
	r := n.bus.route(c.Name)
	r.listeners++
	n.bus.listeners[s] = &listener{n, s, r, c.Name, c.New().(msgs.Message), handle}
	stopInside := n.Node.Listen(c, handle)
	stop = sync.OnceFunc(func() {
		stopInside()
		r.listeners--
		delete(n.bus.listeners, s)
		if err := s.Close(); err != nil {
			n.Fail(err)
		}
	})
	n.release = append(n.release, stop)
	return stop
}

// drain delivers the waiting messages, but few enough that a flood on one
// topic cannot hold up the timers.
func (l *listener) drain() {
	const batch = 100
	for range batch {
		data, err := l.subscription.Take()
		if err == nil && len(data) == 0 {
			return
		}
		if err == nil && slices.ContainsFunc(l.route.publishers, (*rcl.Publisher).SentLastTaken) {
			continue // it has already come by the short way
		}
		if err == nil {
			err = msgs.Unmarshal(data, l.message)
		}
		if err != nil {
			l.route.complain(l.node, l.topic, err)
			continue
		}
		l.handle(l.message)
		if l.node.bus.local.Settle() != nil {
			return
		}
	}
}
