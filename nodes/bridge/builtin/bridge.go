// Package builtin is the node that puts the built-in simulator behind the same
// topics as real robots: cmd_vel in, odometry out.
package builtin

import (
	"fmt"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	sim "muster/sim/builtin"
)

// period is the simulator's step, and the time between odometry messages.
const period = 100 * time.Millisecond

// Options configures a bridge.
type Options struct {
	// Stamped takes commands as geometry_msgs/TwistStamped in place of Twist.
	Stamped bool
}

// Bridge runs the simulator on a node's clock.
type Bridge struct {
	node    bus.Node
	options Options
	world   *sim.World
	robots  []robot
	odom    msgs.Odometry
}

type robot struct {
	body    *sim.Body
	frame   string
	publish func(*msgs.Odometry)
}

// Start simulates a mission's robots until the node closes. Start it before the
// drivers, so that in each period they see the new poses first.
func Start(node bus.Node, m *mission.Mission, options Options) (*Bridge, error) {
	world, err := sim.New(m)
	if err != nil {
		return nil, err
	}
	b := &Bridge{node: node, options: options, world: world}
	b.odom.Header.FrameID = topics.MapFrame
	for _, body := range world.Bodies {
		b.connect(body)
	}
	node.After(0, b.publish)
	node.Every(period, func() {
		world.Step(period.Seconds())
		b.publish()
	})
	return b, nil
}

// AddRobot puts a new robot in an area. A robot of that name that left the
// mission earlier is still standing somewhere, and must be in that area.
func (b *Bridge) AddRobot(name string, area int) error {
	for _, r := range b.robots {
		if r.body.Name != name {
			continue
		}
		if b.world.AreaOf(r.body) != area {
			return fmt.Errorf("%s is already in the simulator, in another area", name)
		}
		return nil
	}
	body, err := b.world.Add(name, area)
	if err == nil {
		b.connect(body)
	}
	return err
}

// Contacts returns the collisions and least clearance so far.
func (b *Bridge) Contacts() sim.Contacts { return b.world.Contacts() }

func (b *Bridge) connect(body *sim.Body) {
	obey := func(t *msgs.Twist) { body.Command(diffdrive.Twist{Speed: t.Linear.X, Turn: t.Angular.Z}) }
	if b.options.Stamped {
		topics.CmdVelStamped(body.Name).Subscribe(b.node, func(t *msgs.TwistStamped) { obey(&t.Twist) })
	} else {
		topics.CmdVel(body.Name).Subscribe(b.node, obey)
	}
	b.robots = append(b.robots, robot{body, topics.Namespace(body.Name) + "/base_link", topics.Odom(body.Name).Publisher(b.node)})
}

func (b *Bridge) publish() {
	b.odom.Header.Stamp = msgs.TimeAt(b.node.Now())
	pose, twist := &b.odom.Pose.Pose, &b.odom.Twist.Twist
	for _, r := range b.robots {
		b.odom.ChildFrameID = r.frame
		pose.Position.X, pose.Position.Y = r.body.Pose.Position.X, r.body.Pose.Position.Y
		pose.Orientation = msgs.QuaternionFromYaw(r.body.Pose.Heading)
		twist.Linear.X, twist.Angular.Z = r.body.Twist.Speed, r.body.Twist.Turn
		r.publish(&b.odom)
	}
}
