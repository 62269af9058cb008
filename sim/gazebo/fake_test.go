package gazebo

import (
	"context"
	"sync"
	"time"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
	"muster/sim/gazebo/internal/transport"
	"muster/sim/gazebo/internal/wire"
)

// fakeServer stands in for Harmonic where there is none. It loads the world's
// robots, moves them without physics, and has the same topics and services.
type fakeServer struct {
	node  *transport.Node
	world *document

	mu      sync.Mutex
	clock   time.Duration
	paused  bool
	pending int  // steps to take before pausing
	rewind  bool // the next step resets the world
	deaf    bool // the systems are being reloaded, and lose what they are asked
	robots  map[string]*fakeRobot
}

type fakeRobot struct {
	odometry  string
	pose      diffdrive.Pose
	command   diffdrive.Twist
	published time.Duration
}

// runFake serves a mission's world until ctx is done.
func runFake(ctx context.Context, m *mission.Mission, options ServerOptions) {
	f := &fakeServer{node: must(transport.Open(must(transport.FromEnv("")))), world: read(must(World(m, WorldOptions{}))), paused: options.Paused}
	defer f.node.Close()
	f.reset()
	topic := func(name string) string { return "/world/" + f.world.World.Name + "/" + name }
	f.serve(topic("control"), "WorldControl", f.control)
	f.serve(topic("create"), "EntityFactory", func(m wire.Message) {
		if !f.deaf {
			f.load(read([]byte(wire.ReadFactory(m))).Model)
		}
	})
	f.serve(topic("set_pose"), "Pose", func(m wire.Message) {
		name, p, _ := wire.ReadNamedPose(m)
		if r := f.robots[name]; r != nil {
			r.pose = diffdrive.Pose{Position: geom.Vec{X: p.X, Y: p.Y}, Heading: p.Yaw}
		}
	})
	f.node.Advertise(topic("clock"), "gz.msgs.Clock")
	for ctx.Err() == nil {
		time.Sleep(time.Duration(float64(physicsStep) / options.Speed))
		messages, reloading := f.step(topic("clock"))
		f.node.Publish(messages...)
		if reloading {
			time.Sleep(200 * time.Millisecond)
		}
	}
}

func (f *fakeServer) serve(name, requestType string, handle func(wire.Message)) {
	f.node.Serve(name, "gz.msgs."+requestType, "gz.msgs.Boolean", func(request []byte) []byte {
		f.mu.Lock()
		defer f.mu.Unlock()
		handle(request)
		return wire.Boolean(true)
	})
}

func (f *fakeServer) control(m wire.Message) {
	request := wire.ReadControl(m)
	f.paused, f.pending = request.Pause && request.Steps == 0, f.pending+request.Steps
	f.rewind = request.Reset
}

func (f *fakeServer) reset() {
	f.clock, f.robots = 0, map[string]*fakeRobot{}
	for _, m := range f.world.World.Models[1:] {
		f.load(m)
	}
}

func (f *fakeServer) load(m model) {
	if f.robots[m.Name] != nil {
		return
	}
	r := &fakeRobot{odometry: m.Plugins[1].Odometry, pose: diffdrive.Pose{Position: geom.Vec{X: m.Pose[0], Y: m.Pose[1]}, Heading: m.Pose[5]}}
	f.robots[m.Name] = r
	f.node.Advertise(r.odometry, "gz.msgs.Odometry")
	f.node.Subscribe(m.Plugins[0].Commands, func(m transport.Message) {
		f.mu.Lock()
		defer f.mu.Unlock()
		if m.Type == "gz.msgs.Twist" {
			r.command.Speed, r.command.Turn = wire.ReadTwist(m.Data)
		}
	})
}

// step is one iteration of the server's loop, and returns what it publishes.
// A reset publishes the clock first, and reloads the systems after that.
func (f *fakeServer) step(clockTopic string) (messages []transport.Message, reloading bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.deaf, f.rewind = f.rewind, false
	if f.deaf {
		f.reset()
	}
	if f.paused || f.deaf {
		return []transport.Message{{Topic: clockTopic, Data: wire.Clock(f.clock)}}, f.deaf
	}
	f.clock += physicsStep
	out := []transport.Message{{Topic: clockTopic, Data: wire.Clock(f.clock)}}
	for _, r := range f.robots {
		r.pose = r.pose.Advance(r.command, physicsStep.Seconds())
		if f.clock-r.published >= Period {
			r.published = f.clock
			out = append(out, transport.Message{Topic: r.odometry, Data: wire.Odometry(f.clock, wire.Pose{X: r.pose.Position.X, Y: r.pose.Position.Y, Yaw: r.pose.Heading})})
		}
	}
	if f.pending > 0 {
		f.pending--
		f.paused = f.pending == 0
	}
	return out, false
}
