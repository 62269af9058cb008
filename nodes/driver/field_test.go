package driver_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/driver"
	"muster/nodes/locate"
	"muster/nodes/topics"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
	"muster/planner/motion/pilot"
)

var farEnd = geom.Vec{X: 19, Y: 10}

// underWay returns a robot at full speed across one large area, and the last
// command that it was sent.
func underWay(t *testing.T) (*rig, *msgs.Twist) {
	r := newRig(t, parse(t, "map: {cell: 20, grid: ['.']}\nagents: [{name: a, start: r0c0}]"), 1, flaws{})
	r.world.Bodies[0].Pose = diffdrive.Pose{Position: geom.Vec{X: 1, Y: 10}}
	last := new(msgs.Twist)
	topics.CmdVel("a").Subscribe(r.bus.Node("watcher"), func(command *msgs.Twist) { *last = *command })
	r.sendTo(0, farEnd)
	if r.run(2 * time.Second); last.Linear.X < 0.99*r.m.Robot.MaxSpeed {
		t.Fatalf("commanded %+v", last)
	}
	return r, last
}

func expect(t *testing.T, r *rig, last *msgs.Twist, trouble string) {
	t.Helper()
	got := r.drivers[0].Trouble()
	if held := trouble != ""; !strings.HasPrefix(got, trouble) || held != (got != "") || held != (*last == msgs.Twist{}) {
		t.Fatalf("trouble %q with command %+v, want trouble %q", got, last, trouble)
	}
}

func TestStaleOdometryStopsTheRobotUntilItReturns(t *testing.T) {
	r, last := underWay(t)
	var diagnosis msgs.DiagnosticStatus
	topics.Diagnostics.Subscribe(r.bus.Node("watcher"), func(d *msgs.DiagnosticArray) { diagnosis = d.Status[0] })
	r.silent[0] = true
	r.run(locate.StaleAfter + period)
	if expect(t, r, last, "stale odometry"); diagnosis.Level != msgs.DiagnosticStatusWarn {
		t.Errorf("diagnosis %+v", diagnosis)
	}
	r.silent[0] = false
	r.run(time.Second)
	if expect(t, r, last, ""); diagnosis.Level != msgs.DiagnosticStatusOK {
		t.Errorf("diagnosis %+v", diagnosis)
	}
}

func TestEachEmergencyStopActsAtOnceAndIsReleasedAlone(t *testing.T) {
	r, last := underWay(t)
	node := r.bus.Node("operator")
	fleet, own := topics.EmergencyStop.Publisher(node), topics.AgentStop("a").Publisher(node)
	fleet(&msgs.Bool{Data: true})
	if r.run(0); *last != (msgs.Twist{}) {
		t.Errorf("still commanded %+v", last)
	}
	own(&msgs.Bool{Data: true})
	fleet(&msgs.Bool{Data: false})
	r.run(time.Second)
	expect(t, r, last, "emergency stop")
	own(&msgs.Bool{Data: false})
	r.run(time.Second)
	expect(t, r, last, "")
}

func TestADriverThatStartsDuringALatchedStopObeysIt(t *testing.T) {
	r, last := underWay(t)
	stop := topics.EmergencyStop
	stop.Delivery = bus.Latched
	stop.Publisher(r.bus.Node("operator"))(&msgs.Bool{Data: true})
	r.bus.Kill("a")
	node := r.bus.Node("a")
	r.drivers[0] = driver.Start(node, pilot.NewSite(r.m), locate.New(node, locate.Options{}), "a", driver.Options{})
	r.run(time.Second)
	expect(t, r, last, "emergency stop")
}

func TestTheLastCommandIsZero(t *testing.T) {
	r, last := underWay(t)
	r.bus.Kill("a")
	node := r.bus.Node("a")
	driver.Start(node, pilot.NewSite(r.m), locate.New(node, locate.Options{}), "a", driver.Options{})
	if r.run(time.Second); last.Linear.X == 0 {
		t.Fatal("the new driver did not take up the latched goal")
	}
	node.Close()
	if r.run(0); *last != (msgs.Twist{}) {
		t.Errorf("left with %+v", last)
	}
}

func TestClockJumps(t *testing.T) {
	for _, jump := range []time.Duration{time.Hour, -1500 * time.Millisecond, -200 * time.Millisecond} {
		r, last := underWay(t)
		r.silent[0] = true
		r.bus.SetTime(r.bus.Now() + jump)
		r.run(period)
		expect(t, r, last, "stale odometry")
		r.silent[0] = false
		if r.run(25 * time.Second); r.position(0).Dist(farEnd) > 0.2 {
			t.Errorf("after a jump of %v the robot ended at %v", jump, r.position(0))
		}
	}
}

func TestARobotOutsideTheMapReturnsOnlyFromNearby(t *testing.T) {
	r, last := underWay(t)
	body := r.world.Bodies[0]
	body.Pose.Position = geom.Vec{X: 5, Y: -3}
	r.run(time.Second)
	expect(t, r, last, "outside the map")
	body.Pose.Position = geom.Vec{X: 5, Y: -0.4}
	if r.run(30 * time.Second); r.position(0).Dist(farEnd) > 0.2 {
		t.Errorf("the robot ended at %v", r.position(0))
	}
}

func TestBadGoalsAreIgnored(t *testing.T) {
	r, _ := underWay(t)
	for _, goal := range []msgs.PoseStamped{
		{Pose: msgs.Pose{Position: msgs.Point{X: -5}}},
		{Pose: msgs.Pose{Position: msgs.Point{X: math.NaN()}}},
		{Header: msgs.Header{FrameID: "elsewhere"}, Pose: msgs.Pose{Position: msgs.Point{X: 1, Y: 1}}},
	} {
		r.goals[0](&goal)
	}
	if r.run(25 * time.Second); r.position(0).Dist(farEnd) > 0.2 {
		t.Errorf("the robot ended at %v", r.position(0))
	}
}

// Two robots drive at each other, and one falls silent at some point on the way.
func TestASilentRobotIsAvoidedWithoutItsHelp(t *testing.T) {
	for delay := time.Second; delay < 4*time.Second; delay += 2 * period {
		r := newRig(t, parse(t, "map: {cell: 8, grid: ['.']}\nagents: [{name: r, count: 2, start: r0c0}]"), 1, flaws{})
		ends := [...]geom.Vec{{X: 1, Y: 4}, {X: 7, Y: 4}}
		for i, b := range r.world.Bodies {
			b.Pose = diffdrive.Pose{Position: ends[i], Heading: math.Pi * float64(i)}
			r.sendTo(i, ends[1-i])
		}
		r.run(delay)
		r.silent[1] = true
		r.run(15 * time.Second)
		if r.checkSafe(); r.position(0).X < r.position(1).X+0.3 && r.position(0).Dist(ends[1]) > 1.5 {
			t.Errorf("silent after %v at %v, the other ended at %v", delay, r.position(1), r.position(0))
		}
	}
}

func TestStampedCommands(t *testing.T) {
	b := bus.NewLocal(bus.Options{})
	defer b.Close()
	node := b.Node("a")
	site := pilot.NewSite(parse(t, "map: {cell: 4, grid: ['.']}\nagents: [{name: a, start: r0c0}]"))
	driver.Start(node, site, locate.New(node, locate.Options{}), "a", driver.Options{Stamped: true})
	var last msgs.TwistStamped
	topics.CmdVelStamped("a").Subscribe(node, func(command *msgs.TwistStamped) { last = *command })
	at := msgs.Pose{Position: msgs.Point{X: 1, Y: 2}, Orientation: msgs.QuaternionFromYaw(0)}
	topics.Odom("a").Publisher(node)(&msgs.Odometry{Pose: msgs.PoseWithCovariance{Pose: at}})
	topics.GoalPose("a").Publisher(node)(&msgs.PoseStamped{Pose: msgs.Pose{Position: msgs.Point{X: 3, Y: 2}}})
	if err := b.Advance(period); err != nil || last.Twist.Linear.X <= 0 || last.Header.Stamp.SinceZero() != period {
		t.Errorf("got %+v, %v", last, err)
	}
}
