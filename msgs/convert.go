package msgs

import (
	"math"
	"time"
)

// TimeAt returns the stamp that lies the given time after the clock's zero:
// the start of a simulation, or the Unix epoch.
func TimeAt(sinceZero time.Duration) Time {
	sec, nanosec := sinceZero/time.Second, sinceZero%time.Second
	if nanosec < 0 {
		sec, nanosec = sec-1, nanosec+time.Second
	}
	return Time{Sec: int32(sec), Nanosec: uint32(nanosec)}
}

// SinceZero is the inverse of TimeAt.
func (t Time) SinceZero() time.Duration {
	return time.Duration(t.Sec)*time.Second + time.Duration(t.Nanosec)
}

// QuaternionFromYaw returns the rotation about the z axis, in radians.
func QuaternionFromYaw(yaw float64) Quaternion {
	sin, cos := math.Sincos(yaw / 2)
	return Quaternion{Z: sin, W: cos}
}

// Yaw returns the heading of the rotated x axis, in radians from -π to π.
// The quaternion need not have unit length.
func (q Quaternion) Yaw() float64 {
	return math.Atan2(2*(q.W*q.Z+q.X*q.Y), q.W*q.W+q.X*q.X-q.Y*q.Y-q.Z*q.Z)
}
