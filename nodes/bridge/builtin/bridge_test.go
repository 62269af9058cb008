package builtin

import (
	"math"
	"testing"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
	"muster/planner/mission"
)

func start(t *testing.T, options Options) (*bus.Local, *Bridge) {
	m, err := mission.Parse("test.yaml", []byte("version: 1\nhorizon: 1\nmap: {cell: 4, grid: ['. .']}\nagents: [{name: a, start: r0c0}]"))
	if err != nil {
		t.Fatal(err)
	}
	b := bus.NewLocal(bus.Options{})
	t.Cleanup(func() { b.Close() })
	bridge, err := Start(b.Node("bridge"), m, options)
	if err != nil {
		t.Fatal(err)
	}
	return b, bridge
}

// follow returns a robot's latest odometry, kept up to date.
func follow(b *bus.Local, name string) *msgs.Odometry {
	last := new(msgs.Odometry)
	topics.Odom(name).Subscribe(b.Node("test"), func(odom *msgs.Odometry) { *last = *odom })
	return last
}

func TestCommandsOfEitherTypeShowInOdometry(t *testing.T) {
	for _, stamped := range []bool{false, true} {
		b, _ := start(t, Options{Stamped: stamped})
		odom, command := follow(b, "a"), msgs.Twist{Linear: msgs.Vector3{X: 0.3}, Angular: msgs.Vector3{Z: -1}}
		if stamped {
			topics.CmdVelStamped("a").Publisher(b.Node("test"))(&msgs.TwistStamped{Twist: command})
		} else {
			topics.CmdVel("a").Publisher(b.Node("test"))(&command)
		}
		err := b.Advance(4 * period)
		if err != nil || odom.Twist.Twist != command || odom.Header != (msgs.Header{Stamp: msgs.TimeAt(4 * period), FrameID: "map"}) {
			t.Errorf("stamped %v: %+v %+v, %v", stamped, odom.Header, odom.Twist.Twist, err)
		}
	}
}

func TestAddRobot(t *testing.T) {
	b, bridge := start(t, Options{})
	odom := follow(b, "b")
	for range 2 {
		if err := bridge.AddRobot("b", 1); err != nil {
			t.Fatal(err)
		}
	}
	if err := b.Advance(time.Second); err != nil || math.Abs(odom.Pose.Pose.Position.X-6) > 2 || len(bridge.robots) != 2 {
		t.Errorf("%d robots, the new one at %+v, %v", len(bridge.robots), odom.Pose.Pose.Position, err)
	}
	if bridge.AddRobot("b", 0) == nil {
		t.Error("a robot was added again in another area")
	}
}
