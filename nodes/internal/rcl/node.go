//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"unsafe"
)

// A Node is a ROS 2 node.
type Node struct {
	x          *Context
	c          *C.rcl_node_t
	name       string
	publishers []*Publisher
}

// Remap returns the name and namespace that the process's `__node` and `__ns`
// rules give a node of this name. Each is "" if no rule applies.
func (x *Context) Remap(node string) (name, namespace string, err error) {
	args, free := cStrings([]string{node})
	defer free()
	var cName, cNamespace *C.char
	err = check(C.shim_remap(x.c, args[0], &cName, &cNamespace))
	return consume(cName), consume(cNamespace), err
}

// NewNode creates a node of exactly this name and absolute namespace: see Remap.
func (x *Context) NewNode(name, namespace string) (*Node, error) {
	// A node's own rules come before those of the process.
	args, free := cStrings([]string{name, "--ros-args", "-r", "__node:=" + name, "-r", "__ns:=" + namespace})
	defer free()
	n := &Node{x: x, c: alloc[C.rcl_node_t](), name: path.Join(namespace, name)}
	x.shared.Lock()
	defer x.shared.Unlock()
	if err := check(C.shim_node_init(x.c, n.c, args[0], C.int(len(args)), &args[0])); err != nil {
		C.free(unsafe.Pointer(n.c))
		return nil, fmt.Errorf("cannot create node %s: %w", n.name, err)
	}
	x.nodes = append(x.nodes, n)
	return n, nil
}

// Name returns the node's name with its namespace, such as "/r1/driver".
func (n *Node) Name() string { return n.name }

// Log writes to the console, the log file and /rosout, as far as the process's
// arguments enable them. Severities are those of rcl_interfaces/Log. Any
// goroutine may call it, at any time.
func (n *Node) Log(severity uint8, text string) {
	args, free := cStrings([]string{text})
	defer free()
	n.x.shared.Lock()
	defer n.x.shared.Unlock()
	if n.c != nil {
		C.shim_log(n.c, C.int(severity), args[0])
	}
}

// Close removes the node, with its publishers and subscriptions.
func (n *Node) Close() error {
	if n.c == nil {
		return nil
	}
	var errs []error
	for _, s := range slices.Backward(slices.Clone(n.x.subscriptions)) {
		if s.node == n {
			errs = append(errs, s.Close())
		}
	}
	for _, p := range n.publishers {
		errs = append(errs, p.close())
	}
	n.x.nodes = slices.DeleteFunc(n.x.nodes, func(other *Node) bool { return other == n })
	n.x.shared.Lock()
	defer n.x.shared.Unlock()
	errs = append(errs, check(C.shim_node_fini(n.c)))
	C.free(unsafe.Pointer(n.c))
	n.c = nil
	return errors.Join(errs...)
}
