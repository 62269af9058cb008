// Package locate keeps the pose of each robot in the map frame, from its
// odometry and the map-to-odometry transform.
//
// The nodes of one process share one Tracker, so that each odometry topic has
// one subscriber there however many nodes need it.
package locate

import (
	"math"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
)

// StaleAfter is the age at which a fix no longer says where a robot is.
const StaleAfter = 500 * time.Millisecond

// slack is how far, in metres, a robot may move before the index is rebuilt.
const slack = 0.25

// Options configures a Tracker.
type Options struct {
	// Aligned takes every odometry frame to coincide with the map frame. Without
	// it, a robot whose odometry names another frame has no fix until the
	// transform from the map to that frame is known.
	Aligned bool
}

// Fix is a robot's pose and speed in the map frame.
type Fix struct {
	diffdrive.Pose
	diffdrive.Twist
	Facing geom.Vec // the unit vector of Heading

	// Stamp is when the fix was true: the odometry's stamp or, if that is zero
	// or in the future, the time it arrived.
	Stamp time.Duration
}

// Fresh reports whether the fix is recent. One from the future is not: the
// clock has jumped back since.
func (f *Fix) Fresh(now time.Duration) bool { return f.Stamp <= now && now-f.Stamp <= StaleAfter }

// Robot is one tracked robot.
type Robot struct {
	Name string

	fix     Fix
	located bool
	stamp   time.Duration // of the last odometry, as sent
	index   int
	frames  frames // from its own /<agent>/tf; nil until needed
	problem string // the last one logged
}

// Fix returns the robot's latest fix, however old, or nil if there has been
// none. The next odometry overwrites it.
func (r *Robot) Fix() *Fix {
	if !r.located {
		return nil
	}
	return &r.fix
}

// Tracker follows robots by name.
type Tracker struct {
	node    bus.Node
	options Options
	robots  []*Robot
	byName  map[string]*Robot
	frames  frames // from /tf; nil until needed

	indexed []geom.Vec // by robot: where the grid has it, or NaN
	grid    geom.Grid
	current bool // every robot is within slack of where the grid has it
	hits    []geom.Hit
}

// New returns a tracker that listens through a node.
func New(node bus.Node, options Options) *Tracker {
	return &Tracker{node: node, options: options, byName: map[string]*Robot{}}
}

// Now reads the clock that the stamps of fixes refer to.
func (t *Tracker) Now() time.Duration { return t.node.Now() }

// Track returns the robot with a name, and starts to follow it if it is new.
func (t *Tracker) Track(name string) *Robot {
	r := t.byName[name]
	if r == nil {
		r = &Robot{Name: name, index: len(t.robots)}
		t.byName[name], t.robots = r, append(t.robots, r)
		t.indexed = append(t.indexed, geom.Vec{X: math.NaN()})
		topics.Odom(name).Subscribe(t.node, func(odom *msgs.Odometry) { t.receive(r, odom) })
	}
	return r
}

// Robots returns the robots in the order they were first tracked. The caller
// must not change the slice.
func (t *Tracker) Robots() []*Robot { return t.robots }

// Near appends to found the robots whose latest fix is closer to p than radius.
func (t *Tracker) Near(found []*Robot, p geom.Vec, radius float64) []*Robot {
	if !t.current {
		for i, r := range t.robots {
			if r.located {
				t.indexed[i] = r.fix.Position
			}
		}
		t.grid.Build(t.indexed, 2*(radius+slack))
		t.current = true
	}
	t.hits = t.grid.Near(t.hits[:0], p, radius+slack)
	for _, hit := range t.hits {
		if r := t.robots[hit.Index]; r.fix.Position.Sub(p).Len2() < radius*radius {
			found = append(found, r)
		}
	}
	return found
}

func (t *Tracker) receive(r *Robot, odom *msgs.Odometry) {
	now, stamp := t.node.Now(), odom.Header.Stamp.SinceZero()
	if stamp != 0 && stamp < r.stamp && r.stamp-stamp < StaleAfter && r.fix.Fresh(now) {
		return // overtaken on the way
	}
	at := &odom.Pose.Pose
	pose := planar(at.Position.X, at.Position.Y, at.Orientation)
	twist := diffdrive.Twist{Speed: odom.Twist.Twist.Linear.X, Turn: odom.Twist.Twist.Angular.Z}
	if !pose.finite() || !twist.Finite() {
		t.complain(r, "ignoring odometry that is not finite or has no orientation")
		return
	}
	if frame := odom.Header.FrameID; frame != topics.MapFrame {
		toMap, ok := t.toMap(r, frame)
		if !ok {
			t.complain(r, "ignoring odometry in frame "+frame+": no transform from "+topics.MapFrame+" to it is on /tf or /tf_static")
			return
		}
		pose = toMap.then(pose)
	}

	f := &r.fix
	if pose.rotation != f.Facing {
		f.Heading = math.Atan2(pose.rotation.Y, pose.rotation.X)
	}
	f.Position, f.Facing, f.Twist = pose.origin, pose.rotation, twist
	switch {
	case stamp != 0 && stamp <= now:
		f.Stamp = stamp
	case stamp == 0 || stamp != r.stamp:
		f.Stamp = now
	}
	r.located, r.stamp, r.problem = true, stamp, ""
	t.current = t.current && f.Position.Sub(t.indexed[r.index]).Len2() <= slack*slack
}

// complain logs a problem once, until good odometry or another problem comes.
func (t *Tracker) complain(r *Robot, problem string) {
	if problem != r.problem {
		r.problem = problem
		t.node.Log().Warn(problem, "agent", r.Name)
	}
}
