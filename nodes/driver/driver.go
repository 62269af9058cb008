// Package driver is the node that drives one robot to its goals. It feeds a
// [pilot.Pilot] from the bus, and holds the robot still whenever driving would
// not be safe.
package driver

import (
	"hash/fnv"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/locate"
	"muster/nodes/topics"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
	"muster/planner/motion/pilot"
)

const (
	period = time.Duration(pilot.Period * float64(time.Second))

	// A robot at rest is told so for this many periods, in case some commands
	// are lost, and from then on once in as many.
	restRepeats = 10
)

// Options configures a driver.
type Options struct {
	// Stamped publishes geometry_msgs/TwistStamped in place of Twist.
	Stamped bool
}

// Driver drives one robot.
type Driver struct {
	node    bus.Node
	tracker *locate.Tracker
	robot   *locate.Robot
	site    *pilot.Site
	pilot   *pilot.Pilot
	publish func(diffdrive.Twist)

	fleetStop, ownStop bool
	rested             int // periods for which the command has been zero
	health             health

	found []*locate.Robot
	near  []pilot.Neighbor
}

// Start runs an agent's driver on a node, until the node closes; its last
// command is then zero. It avoids every robot that the tracker follows.
func Start(node bus.Node, site *pilot.Site, tracker *locate.Tracker, agent string, options Options) *Driver {
	seed := fnv.New64a()
	seed.Write([]byte(agent))
	d := &Driver{
		node: node, tracker: tracker, robot: tracker.Track(agent),
		site: site, pilot: pilot.New(site, seed.Sum64()),
		publish: commandPublisher(node, agent, options.Stamped),
		health:  health{node: node, agent: agent},
	}
	topics.GoalPose(agent).Subscribe(node, d.setGoal)
	d.obey(topics.EmergencyStop, &d.fleetStop)
	d.obey(topics.AgentStop(agent), &d.ownStop)
	node.Every(period, d.tick)
	node.OnClose(d.halt)
	return d
}

func commandPublisher(node bus.Node, agent string, stamped bool) func(diffdrive.Twist) {
	message := &msgs.TwistStamped{Header: msgs.Header{FrameID: topics.Namespace(agent) + "/base_link"}}
	if stamped {
		publish := topics.CmdVelStamped(agent).Publisher(node)
		return func(t diffdrive.Twist) {
			message.Header.Stamp = msgs.TimeAt(node.Now())
			message.Twist.Linear.X, message.Twist.Angular.Z = t.Speed, t.Turn
			publish(message)
		}
	}
	publish := topics.CmdVel(agent).Publisher(node)
	return func(t diffdrive.Twist) {
		message.Twist.Linear.X, message.Twist.Angular.Z = t.Speed, t.Turn
		publish(&message.Twist)
	}
}

// Trouble says why the robot is being held still, or is "" if it is not.
func (d *Driver) Trouble() string { return d.health.trouble }

func (d *Driver) setGoal(goal *msgs.PoseStamped) {
	at, frame := goal.Pose.Position, goal.Header.FrameID
	switch point, ok := d.tracker.InMap(d.robot, frame, geom.Vec{X: at.X, Y: at.Y}); {
	case !ok:
		d.node.Log().Warn("ignoring a goal in a frame with no transform to the map", "frame", frame)
	case !d.pilot.SetGoal(point):
		d.node.Log().Warn("ignoring a goal that is in no area", "x", point.X, "y", point.Y)
	}
}

// obey makes a topic set one of the two stops, which are released separately. A
// stop acts at once rather than at the next period.
func (d *Driver) obey(topic bus.Topic[msgs.Bool], stopped *bool) {
	// A latched subscription tells a driver that starts during a stop, but in
	// DDS it does not hear publishers that do not latch. So it takes one of each.
	for _, topic.Delivery = range []bus.Delivery{bus.Reliable, bus.Latched} {
		topic.Subscribe(d.node, func(stop *msgs.Bool) {
			if *stopped = stop.Data; stop.Data {
				d.halt()
			}
		})
	}
}

func (d *Driver) halt() {
	d.pilot.Halt()
	d.publish(diffdrive.Twist{})
}

func (d *Driver) tick() {
	now, fix := d.tracker.Now(), d.robot.Fix()
	var trouble string
	switch {
	case d.fleetStop || d.ownStop:
		trouble = "emergency stop"
	case fix == nil:
		trouble = noOdometry
	case !fix.Fresh(now):
		trouble = staleOdometry
	}
	if trouble != "" {
		d.halt()
	} else {
		d.drive(d.pilot.Steer(fix.Pose, fix.Twist, (now - fix.Stamp).Seconds(), d.neighbors(now, fix.Position)))
		if status := d.pilot.Status(); status == pilot.NoRoute || status == pilot.OffMap {
			trouble = status.String()
		}
	}
	d.health.update(trouble)
}

func (d *Driver) drive(command diffdrive.Twist) {
	if d.rested++; command != (diffdrive.Twist{}) {
		d.rested = 0
	}
	if d.rested < restRepeats || d.rested%restRepeats == 0 {
		d.publish(command)
	}
}

// neighbors returns the robots in the pilot's sight, each moved on to the
// present. A robot that has gone silent may have driven on until its own driver
// noticed, so it is taken to stand anywhere along that stretch.
func (d *Driver) neighbors(now time.Duration, position geom.Vec) []pilot.Neighbor {
	stale := locate.StaleAfter.Seconds()
	d.found = d.tracker.Near(d.found[:0], position, d.pilot.Sight(stale))
	d.near = d.near[:0]
	for _, r := range d.found {
		if r == d.robot {
			continue
		}
		fix := r.Fix()
		n := pilot.Neighbor{Position: fix.Position, Facing: fix.Facing, Speed: fix.Speed}
		if fix.Fresh(now) {
			n.Position = n.Position.Add(n.Facing.Scale(n.Speed * (now - fix.Stamp).Seconds()))
		} else {
			n = d.site.Silent(n, stale)
		}
		d.near = append(d.near, n)
	}
	return d.near
}
