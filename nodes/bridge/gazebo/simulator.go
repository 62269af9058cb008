// Package gazebo is the node that puts Gazebo behind the same topics as real
// robots: cmd_vel in, odometry and the clock out.
package gazebo

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"muster/nodes/bus"
	"muster/planner/mission"
	sim "muster/sim/gazebo"
)

const (
	// lockstepSpeed is out of reach of all but the smallest worlds. Without a
	// limit, a paused server would spin.
	lockstepSpeed = 50

	// patience is the real time without a frame after which the log says why.
	patience = 5 * time.Second
	// startTimeout is how long a server that muster started has for its first frame.
	startTimeout = 2 * time.Minute
)

// Options configures the simulator. The zero value starts a headless server
// that runs in real time.
type Options struct {
	// Speed is the most simulated seconds in a real one.
	Speed float64
	// Lockstep advances Gazebo only when the nodes have dealt with its last
	// poses: with no Speed, as fast as both can go. It is for nodes that share
	// the bridge's in-process bus, and overrides Gazebo's pause button.
	Lockstep bool
	// GUI opens Gazebo's window.
	GUI bool
	// Attach waits for a server that is started elsewhere, on the mission's world.
	Attach bool
	// Stamped takes commands as geometry_msgs/TwistStamped in place of Twist.
	Stamped bool
}

// Simulator runs a mission's robots in Gazebo, and sets the bus's clock.
type Simulator struct {
	options      Options
	installation sim.Installation
	bridge       *bridge
}

// New returns a simulator that has not started. Without a Gazebo to start, its
// error says what to install.
func New(options Options) (*Simulator, error) {
	s := &Simulator{options: options}
	if options.Attach {
		return s, nil
	}
	if options.Lockstep && options.Speed == 0 {
		s.options.Speed = lockstepSpeed
	}
	var err error
	s.installation, err = sim.Find(context.Background())
	return s, err
}

// Start adds the bridge node to a bus, and returns without waiting for the
// server. When the node closes, the robots stop, and so does a server that it started.
func (s *Simulator) Start(b bus.Bus, m *mission.Mission) error {
	node := b.Node("muster/gazebo")
	err := s.start(b, node, m)
	if err != nil {
		node.Close()
	}
	return err
}

func (s *Simulator) start(b bus.Bus, node bus.Node, m *mission.Mission) (err error) {
	var server *sim.Server
	options := sim.ClientOptions{Lockstep: s.options.Lockstep, Log: node.Log()}
	if !s.options.Attach {
		server, err = s.installation.Start(m, sim.ServerOptions{Speed: s.options.Speed, Paused: s.options.Lockstep, GUI: s.options.GUI, Log: node.Log()})
		if err != nil {
			return err
		}
		node.OnClose(server.Stop)
		options.Partition = server.Partition()
	}
	client, err := sim.Connect(m, options)
	if err != nil {
		return err
	}
	node.OnClose(client.Close)
	if s.bridge, err = newBridge(node, client, m, s.options.Stamped); err != nil {
		return err
	}

	ctx, cancel := context.WithCancel(context.Background())
	r := &relay{bus: b, bridge: s.bridge, server: server}
	var running sync.WaitGroup
	running.Go(func() { r.pump(ctx) })
	running.Go(func() { r.watch(ctx) })
	node.OnClose(func() {
		cancel()
		running.Wait()
	})
	return nil
}

// AddRobot puts a new robot in an area. A robot of that name that left the
// mission earlier is still standing somewhere, and must be in that area.
func (s *Simulator) AddRobot(name string, area int) error { return s.bridge.add(name, area) }

// relay does the waiting that the bus's own goroutine must not do.
type relay struct {
	bus    bus.Bus
	bridge *bridge
	server *sim.Server // nil if it was started elsewhere
	frames atomic.Int64
}

// pump hands frames to the bus, each once the one before has been dealt with.
// Nodes that fall behind thus get the newest poses, never a backlog.
func (r *relay) pump(ctx context.Context) {
	handled := make(chan struct{}, 1)
	for {
		frame, err := r.bridge.client.Next(ctx)
		if err != nil {
			return
		}
		r.frames.Add(1)
		r.bus.Post(func() {
			r.bus.SetTime(frame.Time)
			r.bridge.publish(frame)
			r.bus.Post(func() { handled <- struct{}{} }) // after the timers that are now due
		})
		select {
		case <-handled:
		case <-ctx.Done():
			return
		}
	}
}

// watch logs why frames have stopped coming, and fails the node if the server
// that muster started does not work.
func (r *relay) watch(ctx context.Context) {
	node, started := r.bridge.node, time.Now()
	fail := func(err error) { r.bus.Post(func() { node.Fail(err) }) }
	var failed <-chan error
	level := slog.LevelWarn // the user has a server to start
	if r.server != nil {
		failed, level = r.server.Failed(), slog.LevelInfo
	}
	for seen, logged := int64(0), ""; ; {
		select {
		case <-ctx.Done():
			return
		case err := <-failed:
			fail(err)
			return
		case <-time.After(patience):
		}
		frames, awaited := r.frames.Load(), r.bridge.client.Awaited()
		switch {
		case frames != seen:
			seen, logged = frames, ""
		case frames == 0 && r.server != nil && time.Since(started) > startTimeout:
			fail(fmt.Errorf("waited %v for %s. A firewall may be dropping multicast on loopback. Gazebo printed:\n%s",
				startTimeout, awaited, r.server.Output()))
			return
		case awaited != logged && awaited != "":
			logged = awaited
			r.bus.Post(func() { node.Log().Log(ctx, level, "waiting for "+awaited) })
		}
	}
}
