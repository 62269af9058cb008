//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unsafe"
)

var errClosed = errors.New("the node is closed")

// QoS is the quality of service of a publisher or subscription.
type QoS struct {
	Depth    int  // messages kept
	Reliable bool // lost messages are sent again
	Latched  bool // late subscriptions get the kept messages
}

func (q QoS) profile() C.rmw_qos_profile_t {
	return C.shim_qos(C.size_t(q.Depth), C.bool(q.Reliable), C.bool(q.Latched))
}

// typeSupport loads a type such as "nav_msgs/msg/Odometry" from its package's library.
func typeSupport(typeName string) (*C.rosidl_message_type_support_t, error) {
	pkg, _, _ := strings.Cut(typeName, "/")
	args, free := cStrings([]string{
		"lib" + pkg + "__rosidl_typesupport_c.so",
		"rosidl_typesupport_c__get_message_type_support_handle__" + strings.ReplaceAll(typeName, "/", "__"),
	})
	defer free()
	var support *C.rosidl_message_type_support_t
	if err := check(C.shim_type_support(args[0], args[1], &support)); err != nil {
		return nil, fmt.Errorf("cannot load %s; is the package %s built and sourced? (%w)", typeName, pkg, err)
	}
	return support, nil
}

// A Publisher sends serialized messages on one topic, until its node closes.
type Publisher struct {
	node *Node
	c    *C.rcl_publisher_t
}

// NewPublisher advertises a topic, to which the process's remapping rules apply.
func (n *Node) NewPublisher(topic, typeName string, qos QoS) (*Publisher, error) {
	support, err := typeSupport(typeName)
	if err != nil {
		return nil, err
	}
	args, free := cStrings([]string{topic})
	defer free()
	p := &Publisher{node: n, c: alloc[C.rcl_publisher_t]()}
	if err := check(C.shim_publisher_init(p.c, n.c, support, args[0], qos.profile())); err != nil {
		C.free(unsafe.Pointer(p.c))
		return nil, fmt.Errorf("cannot publish on %s: %w", topic, err)
	}
	n.publishers = append(n.publishers, p)
	return p, nil
}

// Publish sends one message in CDR.
func (p *Publisher) Publish(data []byte) error {
	if p.c == nil {
		return errClosed
	}
	return check(C.shim_publish(p.c, (*C.uint8_t)(unsafe.SliceData(data)), C.size_t(len(data))))
}

// Topic returns the topic's name after remapping.
func (p *Publisher) Topic() string { return C.GoString(C.rcl_publisher_get_topic_name(p.c)) }

// Subscribers counts the subscriptions that the publisher has matched.
func (p *Publisher) Subscribers() int { return int(C.shim_subscribers(p.c)) }

// SentLastTaken reports whether the message of the context's last Take came
// from this publisher.
func (p *Publisher) SentLastTaken() bool {
	return p.c != nil && bool(C.shim_sent_inbox(p.node.x.c, p.c))
}

// Flush waits, until the deadline at most, for the reliable subscribers of
// each of the node's topics to acknowledge all that it has sent.
func (n *Node) Flush(deadline time.Time) {
	for _, p := range n.publishers {
		if left := time.Until(deadline); left > 0 && p.c != nil {
			_ = check(C.shim_flush(p.c, C.int64_t(left))) // not every middleware can tell
		}
	}
}

func (p *Publisher) close() error {
	err := check(C.shim_publisher_fini(p.c, p.node.c))
	C.free(unsafe.Pointer(p.c))
	p.c = nil
	return err
}

// A Subscription receives serialized messages from one topic.
type Subscription struct {
	node *Node
	c    *C.rcl_subscription_t
}

// NewSubscription subscribes to a topic, to which the process's remapping
// rules apply. Context.Wait watches it from then on.
func (n *Node) NewSubscription(topic, typeName string, qos QoS) (*Subscription, error) {
	support, err := typeSupport(typeName)
	if err != nil {
		return nil, err
	}
	args, free := cStrings([]string{topic})
	defer free()
	s := &Subscription{node: n, c: alloc[C.rcl_subscription_t]()}
	if err := check(C.shim_subscription_init(s.c, n.c, support, args[0], qos.profile())); err != nil {
		C.free(unsafe.Pointer(s.c))
		return nil, fmt.Errorf("cannot subscribe to %s: %w", topic, err)
	}
	n.x.subscriptions = append(n.x.subscriptions, s)
	n.x.handles = append(n.x.handles, s.c)
	return s, nil
}

// Topic returns the topic's name after remapping.
func (s *Subscription) Topic() string { return C.GoString(C.rcl_subscription_get_topic_name(s.c)) }

// Take returns the oldest waiting message, or none if there is none or the
// subscription is closed. The bytes are valid until the context's next Take.
func (s *Subscription) Take() ([]byte, error) {
	if s.c == nil {
		return nil, nil
	}
	c := s.node.x.c
	err := check(C.shim_take(c, s.c))
	return unsafe.Slice((*byte)(c.inbox.buffer), c.inbox.buffer_length), err
}

// Close ends the subscription.
func (s *Subscription) Close() error {
	if s.c == nil {
		return nil
	}
	x := s.node.x
	i := slices.Index(x.subscriptions, s)
	x.subscriptions = slices.Delete(x.subscriptions, i, i+1)
	x.handles = slices.Delete(x.handles, i, i+1)
	err := check(C.shim_subscription_fini(s.c, s.node.c))
	C.free(unsafe.Pointer(s.c))
	s.c = nil
	return err
}
