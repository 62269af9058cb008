package worker

import (
	"context"
	"errors"
	"fmt"
	"net/rpc"
	"strings"
	"sync"
	"time"
)

// lostError says that a worker cannot be reached, so another must take its share.
type lostError struct{ name, why string }

func (e *lostError) Error() string { return lostPrefix(e.name) + e.why }

// lostPrefix is how a lost worker is told from other errors, which net/rpc
// carries as text.
func lostPrefix(name string) string { return fmt.Sprintf("lost the worker %q: ", name) }

// team implements [remote.Team] for a planner or for one of its workers. It
// connects to a worker at the first call.
type team struct {
	endpoint *endpoint
	session  uint64
	patience time.Duration

	mutex   sync.Mutex
	members []address
	lines   map[int]line
	err     error // the first failure
}

type line struct {
	conn   *conn
	client *rpc.Client
}

func (t *team) Size() int {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return len(t.members)
}

func (t *team) Call(ctx context.Context, worker int, method string, question, answer any) error {
	l, err := t.line(worker)
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { _ = t.close(ctx.Err()) })()
	if err = l.client.Call(method, question, answer); err != nil {
		return t.close(t.blame(l.conn, err))
	}
	return nil
}

func (t *team) line(worker int) (line, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.err != nil {
		return line{}, t.err
	}
	if worker < 0 || worker >= len(t.members) || t.members[worker] == t.endpoint.self {
		return line{}, fmt.Errorf("there is no other worker %d", worker)
	}
	if _, ok := t.lines[worker]; !ok {
		c := t.endpoint.open(connKey{t.session, t.members[worker], true}, t.patience)
		t.lines[worker] = line{c, rpc.NewClient(c)}
	}
	return t.lines[worker], nil
}

// blame says who is at fault for a call that failed.
func (t *team) blame(c *conn, err error) error {
	name := c.key.peer.Name
	said, answered := errors.AsType[rpc.ServerError](err)
	if !answered {
		if _, _, cause := c.state(); errors.Is(cause, errStopping) {
			return cause
		} else if cause != nil {
			err = cause
		}
		return &lostError{name, err.Error()}
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, other := range t.members {
		if why, ok := strings.CutPrefix(string(said), lostPrefix(other.Name)); ok {
			return &lostError{other.Name, fmt.Sprintf("%s, says %q", why, name)}
		}
	}
	return fmt.Errorf("worker %q: %w", name, err)
}

// close ends all calls, and returns the first cause that it was given.
func (t *team) close(cause error) error {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.err == nil {
		t.err = cause
		for _, l := range t.lines {
			_ = l.client.Close() // closing a conn cannot fail
		}
	}
	return t.err
}

// flows returns the traffic so far in both directions, by the other end's name.
func (t *team) flows() map[string]Flow {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	flows := map[string]Flow{}
	for _, l := range t.lines {
		sent, got, _ := l.conn.state()
		flows[l.conn.key.peer.Name] = sent.plus(got)
	}
	return flows
}
