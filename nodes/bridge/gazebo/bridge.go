package gazebo

import (
	"fmt"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/sim/builtin"
	sim "muster/sim/gazebo"
)

// bridge translates between Gazebo's robots and the bus's topics.
type bridge struct {
	node    bus.Node
	client  *sim.Client
	stamped bool
	robots  map[string]robot
	// mirror follows Gazebo's poses and is never stepped. It finds room for a
	// new robot, in the same way as in the built-in simulator.
	mirror *builtin.World
}

type robot struct {
	body    *builtin.Body
	frame   string
	publish func(*msgs.Odometry)
}

func newBridge(node bus.Node, client *sim.Client, m *mission.Mission, stamped bool) (*bridge, error) {
	mirror, err := builtin.New(m)
	if err != nil {
		return nil, err
	}
	b := &bridge{node: node, client: client, stamped: stamped, robots: map[string]robot{}, mirror: mirror}
	for _, body := range mirror.Bodies {
		b.connect(body)
	}
	return b, nil
}

func (b *bridge) add(name string, area int) error {
	if r, ok := b.robots[name]; ok {
		if b.mirror.AreaOf(r.body) != area {
			return fmt.Errorf("%s is already in Gazebo, in another area", name)
		}
		return nil
	}
	body, err := b.mirror.Add(name, area)
	if err != nil {
		return err
	}
	if err := b.client.Add(name, body.Pose); err != nil {
		b.mirror.Bodies = b.mirror.Bodies[:len(b.mirror.Bodies)-1]
		return err
	}
	b.connect(body)
	return nil
}

func (b *bridge) connect(body *builtin.Body) {
	name := body.Name
	drive := func(t *msgs.Twist) { b.client.Drive(name, diffdrive.Twist{Speed: t.Linear.X, Turn: t.Angular.Z}) }
	if b.stamped {
		topics.CmdVelStamped(name).Subscribe(b.node, func(t *msgs.TwistStamped) { drive(&t.Twist) })
	} else {
		topics.CmdVel(name).Subscribe(b.node, drive)
	}
	b.robots[name] = robot{body, topics.Namespace(name) + "/base_link", topics.Odom(name).Publisher(b.node)}
}

func (b *bridge) publish(frame sim.Frame) {
	odom := msgs.Odometry{Header: msgs.Header{Stamp: msgs.TimeAt(frame.Time), FrameID: topics.MapFrame}}
	for _, state := range frame.Robots {
		r := b.robots[state.Name]
		r.body.Pose, r.body.Twist = state.Pose, state.Twist
		odom.ChildFrameID = r.frame
		odom.Pose.Pose.Position = msgs.Point{X: state.Pose.Position.X, Y: state.Pose.Position.Y}
		odom.Pose.Pose.Orientation = msgs.QuaternionFromYaw(state.Pose.Heading)
		odom.Twist.Twist.Linear.X, odom.Twist.Twist.Angular.Z = state.Twist.Speed, state.Twist.Turn
		r.publish(&odom)
	}
}
