package gazebo

import (
	"math"
	"time"

	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
)

// Frame is the state of the robots at one time.
type Frame struct {
	// Time is simulated time. It is Period in the first frame, and keeps rising
	// when Gazebo's own clock starts again.
	Time time.Duration
	// Robots leaves out any that Gazebo has stopped reporting.
	Robots []State
}

// State is one robot in a frame.
type State struct {
	Name  string
	Pose  diffdrive.Pose  // in the world frame
	Twist diffdrive.Twist // the mean since its previous pose
}

// suspicion is how long after a break in Gazebo's time a robot that is out of
// place is put back. Later, it was the user who moved it.
const suspicion = 3 * Period

// track is what is known of one robot's motion.
type track struct {
	State
	stamp  time.Duration  // Gazebo's time of State, or 0 before the first
	framed diffdrive.Pose // in the latest frame; at first, where it should start
}

// timeline turns Gazebo's clock and poses, which come one at a time and may
// start over, into frames.
type timeline struct {
	tracks []*track
	leeway float64 // metres that a robot can drive unseen around a break

	clock  time.Duration // Gazebo's time
	idle   bool          // the clock came twice the same, as it does when paused
	server string
	breaks int // resets and new servers so far
	// loading is set from a break until the clock's next reading. A reset
	// reloads the systems in between, and they lose what they were asked.
	loading bool

	flowing   bool          // there has been a frame since the latest break
	last      time.Duration // Gazebo's time of the latest frame
	now       time.Duration // that frame's Time
	suspect   time.Duration // how much longer a displaced robot is put back
	displaced bool          // no frame is made until the robots are put back
}

// tick takes a reading of Gazebo's clock. It returns the time that has passed,
// and whether this is a break: another server, or a reset.
func (t *timeline) tick(clock time.Duration, server string) (passed time.Duration, broke bool) {
	passed, broke = clock-t.clock, clock < t.clock || server != t.server
	t.clock, t.server, t.idle, t.loading = clock, server, passed == 0 && !broke, broke
	if !broke {
		return passed, false
	}
	t.breaks++
	t.flowing, t.last = false, 0
	if t.now > 0 {
		t.suspect = suspicion
	}
	return 0, true
}

// observe takes a robot's pose. Its twist comes from its last two poses, since
// Gazebo's own lags by ten physics steps and at first includes a leap from the origin.
func (k *track) observe(stamp time.Duration, pose diffdrive.Pose) {
	k.Twist = diffdrive.Twist{}
	if dt := stamp - k.stamp; k.stamp > 0 && dt > 0 && dt <= 2*Period {
		turned := math.Remainder(pose.Heading-k.Pose.Heading, 2*math.Pi)
		ahead := pose.Position.Sub(k.Pose.Position).Dot(geom.Direction(k.Pose.Heading + turned/2))
		k.Twist = diffdrive.Twist{Speed: ahead / dt.Seconds(), Turn: turned / dt.Seconds()}
	}
	k.stamp, k.Pose = stamp, pose
}

// current reports whether a robot's pose is from the last period or so.
func (t *timeline) current(k *track) bool {
	return k.stamp > 0 && k.stamp <= t.clock && t.clock-k.stamp <= 2*Period
}

// complete reports whether every robot has been heard at the clock's time.
func (t *timeline) complete() bool {
	for i := len(t.tracks) - 1; i >= 0; i-- { // the last ones are heard last
		if t.tracks[i].stamp != t.clock {
			return false
		}
	}
	return true
}

// frame returns the next frame, if a period has passed.
func (t *timeline) frame() *Frame {
	var newest time.Duration
	for _, k := range t.tracks {
		if t.current(k) {
			newest = max(newest, k.stamp)
		}
	}
	if newest < t.last+Period || t.checkPlaces() {
		return nil
	}
	passed := Period
	if t.flowing {
		passed = newest - t.last
	}
	t.flowing, t.last, t.now, t.suspect = true, newest, t.now+passed, max(0, t.suspect-passed)
	f := &Frame{Time: t.now, Robots: make([]State, 0, len(t.tracks))}
	for _, k := range t.tracks {
		if t.current(k) {
			// A robot that was added later reports at other moments.
			k.framed = k.Pose.Advance(k.Twist, (newest - k.stamp).Seconds())
			f.Robots = append(f.Robots, State{k.Name, k.framed, k.Twist})
		}
	}
	return f
}

// checkPlaces reports whether a break has moved the robots.
func (t *timeline) checkPlaces() (displaced bool) {
	for _, k := range t.tracks {
		if t.suspect > 0 && t.current(k) && k.Pose.Position.Dist(k.framed.Position) > t.leeway {
			t.displaced = true
		}
	}
	return t.displaced
}

// restored notes that the robots have been put back, and has the next frame
// wait for poses from after that.
func (t *timeline) restored() {
	t.displaced, t.suspect, t.flowing, t.last = false, 0, false, t.clock+Period
}
