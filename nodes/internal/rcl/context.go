//go:build ros

package rcl

// #cgo LDFLAGS: -lrcl -lrcl_yaml_param_parser -lrmw -lrmw_implementation -lrcutils -ldl
// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"sync"
	"time"
	"unsafe"
)

// A Context is one process's place in the ROS 2 graph: with DDS, one
// participant, however many nodes it has. A process opens one at a time,
// because rcl's logging is global.
type Context struct {
	c     *C.shim_context
	nodes []*Node

	// handles[i] is the C side of subscriptions[i].
	subscriptions []*Subscription
	handles       []*C.rcl_subscription_t

	// shared guards what other goroutines may use: the wake condition, and
	// logging, which in rcl is not thread-safe.
	shared sync.Mutex
}

// Init joins the graph. It reads the `--ros-args` among args.
func Init(args []string) (*Context, error) {
	argv, free := cStrings(append([]string{"muster-ros"}, args...))
	defer free()
	c := alloc[C.shim_context]()
	if err := check(C.shim_init(c, C.int(len(argv)), &argv[0])); err != nil {
		C.free(unsafe.Pointer(c))
		return nil, fmt.Errorf("cannot start ROS 2: %w", err)
	}
	return &Context{c: c}, nil
}

// Close closes every node and leaves the graph.
func (x *Context) Close() error {
	var errs []error
	for len(x.nodes) > 0 {
		errs = append(errs, x.nodes[len(x.nodes)-1].Close())
	}
	x.shared.Lock()
	defer x.shared.Unlock()
	errs = append(errs, check(C.shim_fini(x.c)))
	C.free(unsafe.Pointer(x.c))
	x.c = nil
	return errors.Join(errs...)
}

// Wait blocks until a subscription has a message, Wake is called or the
// timeout passes. It appends the subscriptions that have one to ready.
func (x *Context) Wait(timeout time.Duration, ready []*Subscription) ([]*Subscription, error) {
	n := len(x.handles)
	if err := check(C.shim_wait(x.c, unsafe.SliceData(x.handles), C.size_t(n), C.int64_t(max(timeout, 0)))); err != nil {
		return ready, fmt.Errorf("cannot wait for messages: %w", err)
	}
	for i, handle := range unsafe.Slice(x.c.wait_set.subscriptions, n) {
		if handle != nil {
			ready = append(ready, x.subscriptions[i])
		}
	}
	return ready, nil
}

// Wake ends the current or next Wait. Any goroutine may call it, at any time.
func (x *Context) Wake() {
	x.shared.Lock()
	defer x.shared.Unlock()
	if x.c != nil {
		_ = check(C.shim_wake(x.c)) // fails only once the context is shut down
	}
}

// check turns what a shim function returned into an error.
func check(message *C.char) error {
	if message == nil {
		return nil
	}
	return errors.New(consume(message))
}

// consume copies and frees a C string; nil is "".
func consume(s *C.char) string {
	defer C.free(unsafe.Pointer(s))
	return C.GoString(s)
}

// alloc returns zeroed C memory, for handles that rcl keeps pointers to.
func alloc[T any]() *T {
	var zero T
	return (*T)(C.calloc(1, C.size_t(unsafe.Sizeof(zero))))
}

func cStrings(texts []string) (pointers []*C.char, free func()) {
	for _, text := range texts {
		pointers = append(pointers, C.CString(text))
	}
	return pointers, func() {
		for _, p := range pointers {
			C.free(unsafe.Pointer(p))
		}
	}
}
