package wire

import (
	"math"
	"time"
)

// Field numbers, by message. Field 1 of most messages is a header.
const (
	header      = 1
	headerStamp = 1

	timeSeconds, timeNanoseconds = 1, 2

	vectorX, vectorY, vectorZ, quaternionW = 2, 3, 4, 5

	poseName, posePosition, poseOrientation = 2, 4, 5

	twistLinear, twistAngular = 2, 3

	clockSim     = 4
	odometryPose = 2
	booleanData  = 2

	controlPause, controlSteps, controlReset = 2, 4, 5
	resetAll                                 = 2

	factorySDF = 2
)

// Pose is a place on the ground and a heading, in metres and radians.
type Pose struct{ X, Y, Yaw float64 }

// Clock encodes a Clock message.
func Clock(sim time.Duration) Message { return Message{}.Add(clockSim, encodeTime(sim)) }

// ReadClock returns the simulated time in a Clock message.
func ReadClock(m Message) (sim time.Duration, ok bool) {
	sim = decodeTime(m.Get(clockSim))
	return sim, m.Valid() && sim >= 0
}

// Odometry encodes an Odometry message without a twist.
func Odometry(stamp time.Duration, p Pose) Message {
	return Message{}.Add(header, Message{}.Add(headerStamp, encodeTime(stamp))).Add(odometryPose, NamedPose("", p))
}

// ReadOdometry returns the stamp and pose in an Odometry message.
func ReadOdometry(m Message) (stamp time.Duration, p Pose, ok bool) {
	pose := m.Get(odometryPose)
	_, p, ok = ReadNamedPose(pose)
	return decodeTime(m.Get(header).Get(headerStamp)), p, ok && len(pose) > 0
}

// NamedPose encodes a Pose message.
func NamedPose(name string, p Pose) Message {
	sin, cos := math.Sincos(p.Yaw / 2)
	return Message{}.AddText(poseName, name).
		Add(posePosition, Message{}.AddDouble(vectorX, p.X).AddDouble(vectorY, p.Y)).
		Add(poseOrientation, Message{}.AddDouble(vectorZ, sin).AddDouble(quaternionW, cos))
}

// ReadNamedPose returns the name in a Pose message, and its pose as seen from
// above. A pose that is not finite is not ok.
func ReadNamedPose(m Message) (name string, p Pose, ok bool) {
	position, q := m.Get(posePosition), m.Get(poseOrientation)
	x, y, z, w := q.Double(vectorX), q.Double(vectorY), q.Double(vectorZ), q.Double(quaternionW)
	p = Pose{position.Double(vectorX), position.Double(vectorY), math.Atan2(2*(w*z+x*y), w*w+x*x-y*y-z*z)}
	sum := p.X + p.Y + p.Yaw
	return m.Text(poseName), p, m.Valid() && !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// Twist encodes a Twist message from a forward speed and a turn rate.
func Twist(speed, turn float64) Message {
	return Message{}.Add(twistLinear, Message{}.AddDouble(vectorX, speed)).Add(twistAngular, Message{}.AddDouble(vectorZ, turn))
}

// ReadTwist returns the forward speed and turn rate in a Twist message.
func ReadTwist(m Message) (speed, turn float64) {
	return m.Get(twistLinear).Double(vectorX), m.Get(twistAngular).Double(vectorZ)
}

// Control is what a WorldControl message asks of a world.
type Control struct {
	Pause bool
	Steps int // with Pause: physics steps to take before pausing
	Reset bool
}

// Encode returns the WorldControl message.
func (c Control) Encode() Message {
	m := Message{}.AddBool(controlPause, c.Pause).AddUint(controlSteps, uint64(c.Steps))
	if c.Reset {
		m = m.Add(controlReset, Message{}.AddBool(resetAll, true))
	}
	return m
}

// ReadControl decodes a WorldControl message.
func ReadControl(m Message) Control {
	return Control{m.Bool(controlPause), int(m.Uint(controlSteps)), m.Get(controlReset).Bool(resetAll)}
}

// Factory encodes an EntityFactory message that creates a model from SDF text.
func Factory(sdf string) Message { return Message{}.AddText(factorySDF, sdf) }

// ReadFactory returns the SDF text in an EntityFactory message.
func ReadFactory(m Message) string { return m.Text(factorySDF) }

// Boolean encodes a Boolean message.
func Boolean(v bool) Message { return Message{}.AddBool(booleanData, v) }

// ReadBoolean decodes a Boolean message.
func ReadBoolean(m Message) bool { return m.Bool(booleanData) }

func encodeTime(t time.Duration) Message {
	return Message{}.AddUint(timeSeconds, uint64(t/time.Second)).AddUint(timeNanoseconds, uint64(t%time.Second))
}

func decodeTime(m Message) time.Duration {
	return time.Duration(m.Uint(timeSeconds))*time.Second + time.Duration(m.Uint(timeNanoseconds))
}
