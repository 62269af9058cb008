package gazebo

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
	"muster/sim/gazebo/internal/transport"
	"muster/sim/gazebo/internal/wire"
)

// CommandTimeout is the simulated time after which a robot whose commands have
// ceased is stopped. Gazebo's drive would follow the last one for ever.
const CommandTimeout = 500 * time.Millisecond

// ClientOptions adjusts a client.
type ClientOptions struct {
	// Partition is the server's. GZ_PARTITION overrides it, and without either
	// it is Gazebo's default.
	Partition string
	// Lockstep keeps the world paused but for one period in each call of
	// [Client.Next], so that it never runs ahead of the drivers.
	Lockstep bool
	Log      *slog.Logger
}

// Client drives the robots of a mission's [World] in whichever server runs it,
// now or later. When the world is reset or the server restarts, it puts the
// robots back where they were, so that the mission carries on.
//
// One goroutine calls Next; the other methods are safe from any.
type Client struct {
	mission *mission.Mission
	options ClientOptions
	node    *transport.Node
	changed chan struct{} // signalled when Next may have something to do

	mu       sync.Mutex
	timeline timeline
	robots   map[string]*robot
	types    string    // prefix of the server's message types; empty until it is heard
	heard    time.Time // when its clock last came
	ready    *Frame    // not yet taken by Next
	absent   []*robot  // still to be created
}

// robot is the client's side of one model.
type robot struct {
	track
	added     bool          // it is not in the world file
	moving    bool          // its last command was not to stop
	unrenewed time.Duration // since its last command
}

// Connect starts looking for a server that runs a mission's world.
func Connect(m *mission.Mission, options ClientOptions) (*Client, error) {
	robots, err := startingRobots(m)
	if err != nil {
		return nil, err
	}
	if len(robots) == 0 {
		return nil, fmt.Errorf("no agent of %s is on the map, so Gazebo has no robot to simulate", m.Name)
	}
	network, err := transport.FromEnv(options.Partition)
	if err != nil {
		return nil, err
	}
	options.Partition, options.Log = network.Partition, orDiscard(options.Log)
	c := &Client{mission: m, options: options, changed: make(chan struct{}, 1), robots: map[string]*robot{}}
	c.timeline.leeway = m.Robot.MaxSpeed * suspicion.Seconds()
	if c.node, err = transport.Open(network); err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, r := range robots {
		c.enrol(r.name, r.pose)
	}
	c.node.Subscribe(ClockTopic(m), c.onClock)
	return c, nil
}

// Add puts a robot into the running world. One that is there already stays
// where it is.
func (c *Client) Add(name string, pose diffdrive.Pose) error {
	if err := checkModelName(name); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.robots[name] == nil {
		r := c.enrol(name, pose)
		r.added, c.absent = true, append(c.absent, r)
		c.notify()
	}
	return nil
}

// Drive commands a robot's velocity, within its limits, for [CommandTimeout].
// A twist that is not finite stops it.
func (c *Client) Drive(name string, twist diffdrive.Twist) {
	if !(geom.Vec{X: twist.Speed, Y: twist.Turn}).Finite() {
		twist = diffdrive.Twist{}
	}
	limits := &c.mission.Robot
	twist.Speed = min(max(twist.Speed, -limits.MaxSpeed), limits.MaxSpeed)
	twist.Turn = min(max(twist.Turn, -limits.MaxTurnRate), limits.MaxTurnRate)
	c.mu.Lock()
	defer c.mu.Unlock()
	if r := c.robots[name]; r != nil {
		c.node.Publish(r.command(twist))
	}
}

// Close stops the robots and leaves the server running.
func (c *Client) Close() {
	c.mu.Lock()
	c.stopRobots(func(*robot) bool { return true })
	c.mu.Unlock()
	c.node.Close()
}

// Awaited says what keeps frames from coming, or is empty if nothing does.
func (c *Client) Awaited() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.types == "":
		return fmt.Sprintf("a Gazebo server that publishes %s in the partition %s", ClockTopic(c.mission), c.options.Partition)
	case time.Since(c.heard) > retryPeriod:
		return "the Gazebo server, which has gone silent"
	case c.timeline.idle && !c.options.Lockstep:
		return "Gazebo to be unpaused"
	case c.timeline.flowing:
		return ""
	}
	return c.missingTopic()
}

func (c *Client) enrol(name string, pose diffdrive.Pose) *robot {
	r := &robot{track: track{State: State{Name: name}, framed: pose}}
	c.robots[name] = r
	c.timeline.tracks = append(c.timeline.tracks, &r.track)
	c.node.Subscribe(OdometryTopic(name), func(m transport.Message) { c.onOdometry(r, m) })
	if c.types != "" {
		c.node.Advertise(CommandTopic(name), c.types+"Twist")
	}
	return r
}

func (c *Client) onClock(m transport.Message) {
	clock, ok := wire.ReadClock(m.Data)
	types, isClock := strings.CutSuffix(m.Type, "Clock")
	if !ok || !isClock {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if types != c.types {
		c.types = types
		for name := range c.robots {
			c.node.Advertise(CommandTopic(name), types+"Twist")
		}
	}
	c.heard = time.Now()
	wasIdle, wasFlowing := c.timeline.idle, c.timeline.flowing
	passed, broke := c.timeline.tick(clock, m.Sender)
	if broke {
		c.recreateAdded()
	}
	if broke && wasFlowing {
		c.options.Log.Warn("Gazebo was reset or restarted; the mission carries on from where it was")
	}
	c.stopRobots(func(r *robot) bool {
		r.unrenewed += passed
		return r.moving && (broke || r.unrenewed > CommandTimeout)
	})
	if !wasIdle || !c.timeline.idle { // a paused server repeats itself
		c.makeFrame() // the clock follows all poses of the step before
		c.notify()
	}
}

// recreateAdded has the robots that are not in the world file created again. A
// server that still has one ignores the request.
func (c *Client) recreateAdded() {
	for _, r := range c.robots {
		if r.added && !slices.Contains(c.absent, r) {
			c.absent = append(c.absent, r)
		}
	}
}

func (c *Client) onOdometry(r *robot, m transport.Message) {
	stamp, p, ok := wire.ReadOdometry(m.Data)
	if !ok {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	r.observe(stamp, diffdrive.Pose{Position: geom.Vec{X: p.X, Y: p.Y}, Heading: p.Yaw})
	if c.timeline.complete() {
		c.makeFrame()
		c.notify()
	}
}

// makeFrame replaces the frame that waits for Next, if a new one is due. After
// a break, none is until every robot can be both heard and commanded.
func (c *Client) makeFrame() {
	if !c.timeline.flowing && c.missingTopic() != "" {
		return
	}
	if frame := c.timeline.frame(); frame != nil {
		c.ready = frame
	}
}

// missingTopic describes the first robot's topic that does not work yet.
func (c *Client) missingTopic() string {
	for _, k := range c.timeline.tracks {
		if !c.timeline.current(k) {
			return "poses on " + OdometryTopic(k.Name)
		}
		if !c.node.Subscribed(CommandTopic(k.Name)) {
			return "Gazebo to subscribe to " + CommandTopic(k.Name)
		}
	}
	return ""
}

func (c *Client) stopRobots(which func(*robot) bool) {
	var stops []transport.Message
	for _, r := range c.robots {
		if which(r) {
			stops = append(stops, r.command(diffdrive.Twist{}))
		}
	}
	if len(stops) > 0 {
		c.node.Publish(stops...)
	}
}

// command notes a command and returns the message for it.
func (r *robot) command(twist diffdrive.Twist) transport.Message {
	r.moving, r.unrenewed = twist != diffdrive.Twist{}, 0
	return transport.Message{Topic: CommandTopic(r.Name), Data: wire.Twist(twist.Speed, twist.Turn)}
}

func (c *Client) notify() {
	select {
	case c.changed <- struct{}{}:
	default:
	}
}
