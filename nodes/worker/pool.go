package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
	"muster/planner/remote"
)

// The silence after which a worker counts as lost, and its limits.
const (
	DefaultPatience = 10 * time.Second
	MinPatience     = 500 * time.Millisecond
	MaxPatience     = time.Hour
)

// ErrNoWorkers is wrapped by the error of a plan for which no worker is left.
var ErrNoWorkers = errors.New("no worker is left to plan")

// Pool is a planner's workers. It implements [remote.Workers], on any goroutine
// but the bus's, while the bus runs.
type Pool struct {
	endpoint *endpoint
	names    []string
	patience time.Duration

	mutex   sync.Mutex
	ticks   int
	offers  map[string]offer // the last from each of the names
	traffic Traffic
}

type offer struct {
	msgs.WorkerPresence
	heard int // the tick
}

// NewPool starts to look out for the named workers, from one of a bus's nodes.
// A patience of 0 means the default.
func NewPool(b bus.Bus, node bus.Node, names []string, patience time.Duration) (*Pool, error) {
	p := &Pool{names: names, patience: cmp.Or(patience, DefaultPatience), offers: map[string]offer{}}
	if p.patience < MinPatience || p.patience > MaxPatience {
		return nil, fmt.Errorf("the time to wait for a worker must be from %v to %v, not %v", MinPatience, MaxPatience, patience)
	}
	if len(names) == 0 {
		return nil, errors.New("no worker is named")
	}
	for n, name := range names {
		if err := CheckName(name); err != nil {
			return nil, err
		} else if slices.Contains(names[:n], name) {
			return nil, fmt.Errorf("the worker %q is named twice", name)
		}
	}
	p.endpoint = newEndpoint(b, node, "", func(*conn) bool { return false }, func() {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.ticks++
	})
	for _, name := range names {
		p.endpoint.publisher(name) // so that discovery is over by the first plan
	}
	topics.Workers.Subscribe(node, func(m *msgs.WorkerPresence) {
		for _, c := range p.endpoint.all() {
			if m.Leaving && c.key.peer == (address{m.Name, m.Incarnation}) {
				c.end(errHungUp) // it may have left before the connection reached it
			}
		}
		p.mutex.Lock()
		defer p.mutex.Unlock()
		if slices.Contains(names, m.Name) {
			p.offers[m.Name] = offer{*m, p.ticks}
		}
	})
	return p, nil
}

// Traffic returns the traffic of the last job that ended well.
func (p *Pool) Traffic() Traffic {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.traffic
}

// Work implements [remote.Workers]. A worker that it loses is not used again in
// this job, so it ends after at most one attempt for each.
func (p *Pool) Work(ctx context.Context, most int, job func(remote.Team) error) error {
	members, troubles, err := p.gather(ctx)
	if err != nil {
		return err
	}
	for warned := 0; len(members) > 0; {
		for ; warned < len(troubles); warned++ {
			line := fmt.Sprintf("%s; its share goes to the %d left", troubles[warned], len(members))
			p.endpoint.bus.Post(func() { p.endpoint.node.Log().Warn(line) })
		}
		err := p.attempt(ctx, slices.Clone(members[:min(len(members), max(most, 1))]), job)
		lost, ok := errors.AsType[*lostError](err)
		if !ok {
			return err
		}
		troubles = append(troubles, lost.Error())
		members = slices.DeleteFunc(members, func(a address) bool { return a.Name == lost.name })
	}
	return fmt.Errorf("%w: %s", ErrNoWorkers, strings.Join(troubles, "; "))
}

// gather returns the workers that are there, and why the others are not. Only
// a new pool waits for them, so one that stays away does not delay every replan.
func (p *Pool) gather(ctx context.Context) (members []address, troubles []string, err error) {
	for {
		members, troubles, settled := p.roll()
		if settled || ctx.Err() != nil && len(members) > 0 {
			return members, troubles, nil
		}
		select {
		case <-time.After(tick):
		case <-ctx.Done():
			return nil, nil, fmt.Errorf("still waiting for the workers: %w", ctx.Err())
		case <-p.endpoint.ctx.Done():
			return nil, nil, errStopping
		}
	}
}

// roll calls the roll, and reports whether waiting would be of no use.
func (p *Pool) roll() (members []address, troubles []string, settled bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	limit := int(p.patience / tick)
	for _, name := range p.names {
		switch o, heard := p.offers[name]; {
		case !heard || p.ticks-o.heard > limit:
			troubles = append(troubles, fmt.Sprintf("the worker %q has not been heard for %v (is `muster-ros worker %s` running, in this ROS 2 domain?)", name, p.patience, name))
		case o.Leaving:
			troubles = append(troubles, fmt.Sprintf("the worker %q has stopped", name))
		case o.Protocol != protocol:
			troubles = append(troubles, fmt.Sprintf("the worker %q runs another release of muster", name))
		default:
			members = append(members, address{name, o.Incarnation})
		}
	}
	return members, troubles, len(p.offers) == len(p.names) || p.ticks > limit
}

// attempt runs a job in a new session.
func (p *Pool) attempt(ctx context.Context, members []address, job func(remote.Team) error) error {
	t := &team{endpoint: p.endpoint, session: rand.Uint64(), patience: p.patience, members: members, lines: map[int]line{}}
	defer func() { _ = t.close(errors.New("the job is over")) }()
	lasting := context.WithoutCancel(ctx)
	err := remote.Each(len(members), func(w int) error { return t.Call(lasting, w, sessionService+".Join", members, new(bool)) })
	if err == nil {
		err = job(t)
	}
	if err != nil {
		return err
	}
	// The result is complete, so a worker lost from here on costs only its figures.
	flows := make([]map[string]Flow, len(members))
	_ = remote.Each(len(members), func(w int) error { return t.Call(lasting, w, sessionService+".Flows", true, &flows[w]) })
	traffic, pairs := Traffic{Workers: len(members)}, map[[2]string]bool{}
	for w, opened := range flows {
		for peer, flow := range opened {
			pairs[[2]string{min(peer, members[w].Name), max(peer, members[w].Name)}] = true
			traffic.Between, traffic.Pairs = traffic.Between.plus(flow), len(pairs)
		}
	}
	for _, flow := range t.flows() {
		traffic.Planner = traffic.Planner.plus(flow)
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.traffic = traffic
	return nil
}
