package locate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
	"muster/planner/motion/geom"
)

type bench struct {
	*Tracker
	bus  *bus.Local
	node bus.Node
}

func newBench(t *testing.T, options Options) *bench {
	b := bus.NewLocal(bus.Options{})
	t.Cleanup(func() { b.Close() })
	b.SetTime(time.Minute)
	return &bench{New(b.Node("tracker"), options), b, b.Node("test")}
}

// odom delivers odometry, facing along x, and returns the robot's fix.
func (b *bench) odom(name, frame string, stamp time.Duration, x, y float64) *Fix {
	r := b.Track(name)
	topics.Odom(name).Publisher(b.node)(&msgs.Odometry{
		Header: msgs.Header{Stamp: msgs.TimeAt(stamp), FrameID: frame},
		Pose:   msgs.PoseWithCovariance{Pose: msgs.Pose{Position: msgs.Point{X: x, Y: y}, Orientation: msgs.QuaternionFromYaw(0)}},
	})
	_ = b.bus.Advance(0)
	return r.Fix()
}

func (b *bench) transform(prefix, parent, child string, x, yaw float64) {
	topic := topics.TFStatic
	topic.Name = prefix + topic.Name
	topic.Publisher(b.node)(&msgs.TFMessage{Transforms: []msgs.TransformStamped{{
		Header: msgs.Header{FrameID: parent}, ChildFrameID: child,
		Transform: msgs.Transform{Translation: msgs.Vector3{X: x}, Rotation: msgs.QuaternionFromYaw(yaw)},
	}}})
	_ = b.bus.Advance(0)
}

func TestTransformsAreChainedAndARobotsOwnComeFirst(t *testing.T) {
	b := newBench(t, Options{})
	if fix := b.odom("a", "odom", 0, 1, 0); fix != nil {
		t.Errorf("with no transform: %+v", fix)
	}
	b.transform("", "map", "floor", 10, math.Pi/2)
	b.transform("", "floor", "odom", 5, 0)
	if fix := b.odom("a", "odom", 0, 1, 0); fix.Position.Dist(geom.Vec{X: 10, Y: 6}) > 1e-9 || math.Abs(fix.Heading-math.Pi/2) > 1e-9 {
		t.Errorf("through two links: %+v", fix)
	}
	b.transform("/a", "/map", "odom", 2, 0)
	if fix := b.odom("a", "odom", 0, 1, 0); fix.Position != (geom.Vec{X: 3}) {
		t.Errorf("through its own: %+v", fix)
	}
}

func TestALoopOfFramesGivesNoFix(t *testing.T) {
	b := newBench(t, Options{})
	b.transform("", "x", "y", 0, 0)
	b.transform("", "y", "x", 0, 0)
	b.odom("a", "x", 0, 1, 0)
	if fix := b.odom("a", "x", 0, 1, 0); fix != nil {
		t.Errorf("got %+v", fix)
	}
}

func TestAlignedNeedsNoTransform(t *testing.T) {
	if fix := newBench(t, Options{Aligned: true}).odom("a", "odom", 0, 1, 2); fix.Position != (geom.Vec{X: 1, Y: 2}) {
		t.Errorf("got %+v", fix)
	}
}

func TestStamps(t *testing.T) {
	b := newBench(t, Options{})
	now := b.Now()
	if b.odom("late", "map", now-time.Second, 0, 0).Fresh(now) {
		t.Error("odometry a second old is fresh")
	}
	if !b.odom("unstamped", "map", 0, 0, 0).Fresh(now) || !b.odom("ahead", "map", now+time.Hour, 0, 0).Fresh(now) {
		t.Error("odometry with no stamp, or from a clock that is ahead, is not fresh")
	}
	b.odom("a", "map", now, 1, 0)
	if fix := b.odom("a", "map", now-time.Millisecond, 2, 0); fix.Position.X != 1 {
		t.Error("older odometry replaced newer")
	}
	if fix := b.odom("a", "map", now, math.NaN(), 0); fix.Position.X != 1 {
		t.Error("NaN replaced a position")
	}
	b.bus.SetTime(now + time.Second)
	if b.odom("ahead", "map", now+time.Hour, 0, 0).Fresh(b.Now()) {
		t.Error("repeating one message keeps it fresh")
	}
}

func TestNearFollowsMovingRobots(t *testing.T) {
	b, random := newBench(t, Options{}), rand.New(rand.NewPCG(1, 1))
	at := make([]geom.Vec, 30)
	b.Track("never heard from")
	for range 100 {
		want := 0
		for i := range at {
			at[i] = at[i].Add(geom.Direction(7 * random.Float64()).Scale(0.1))
			if b.odom(fmt.Sprint("r", i), "map", 0, at[i].X, at[i].Y); at[i].Len() < 0.5 {
				want++
			}
		}
		if got := len(b.Near(nil, geom.Vec{}, 0.5)); got != want {
			t.Fatalf("%d robots are near, want %d", got, want)
		}
	}
}
