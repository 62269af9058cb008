//go:build ros

package ros

import (
	"cmp"
	"context"
	"log/slog"
	"path"
	"slices"
	"time"

	"muster/nodes/bus"
	"muster/nodes/internal/rcl"
)

type hostName struct{ namespace, name string }

func (h hostName) String() string { return path.Join(h.namespace, h.name) }

// A host is an rcl node. Bus nodes that end up with one name, as they do under
// `-r __node:=NAME`, share one, because ROS 2 wants names to be unique.
type host struct {
	*rcl.Node
	name  hostName
	users int
}

// node is a [bus.Node]. The local node in it does all but topics and the log.
type node struct {
	bus.Node
	bus     *Bus
	host    *host
	root    string // the namespace of its fleet
	log     *slog.Logger
	release []func() // undoes its publishers and subscriptions
	closed  bool
}

// resolve applies the process's remapping rules to a node's name. A `__ns` rule
// gives the root below which the whole fleet lives, rather than replacing the
// node's namespace, which would put every robot into the same one.
func (b *Bus) resolve(name string) (resolved hostName, root string, err error) {
	namespace, base := path.Split(name)
	renamed, root, err := b.context.Remap(base)
	return hostName{path.Join("/", root, namespace), cmp.Or(renamed, base)}, root, err
}

func (b *Bus) newNode(name string) (*node, error) {
	resolved, root, err := b.resolve(name)
	if err != nil {
		return nil, err
	}
	h := b.hosts[resolved]
	if h == nil {
		created, err := b.context.NewNode(resolved.name, resolved.namespace)
		if err != nil {
			return nil, err
		}
		h = &host{Node: created, name: resolved}
		b.hosts[resolved] = h
	}
	h.users++
	n := &node{Node: b.local.Node(name), bus: b, host: h, root: root, log: slog.New(logHandler{node: h.Node})}
	n.OnClose(n.leave) // registered first, so it runs last
	return n, nil
}

func (n *node) Log() *slog.Logger     { return n.log }
func (n *node) Now() time.Duration    { return n.Node.Now() + n.bus.jumped }
func (n *node) Jumped() time.Duration { return n.bus.jumped }

// Go differs from the local node's in that finishing wakes the middleware's wait.
func (n *node) Go(work func(context.Context), done func()) {
	n.bus.working++
	n.Node.Go(func(ctx context.Context) {
		work(ctx)
		n.bus.Post(func() {
			if n.bus.working--; !n.closed {
				done()
			}
		})
	}, func() {})
}

// leave takes the node out of the graph.
func (n *node) leave() {
	n.closed = true
	if n.bus.closing {
		return // the bus flushes and closes all nodes together
	}
	for _, undo := range slices.Backward(n.release) {
		undo()
	}
	if n.host.users--; n.host.users == 0 {
		delete(n.bus.hosts, n.host.name)
		n.host.Flush(time.Now().Add(briefFarewell))
		if err := n.host.Close(); err != nil {
			n.Fail(err)
		}
	}
}

// briefFarewell is farewell for one node, while the others wait to run.
const briefFarewell = 20 * time.Millisecond
