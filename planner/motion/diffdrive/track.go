package diffdrive

import (
	"math"

	"muster/planner/mission"
	"muster/planner/motion/geom"
)

// turnBraking is the share of the turn acceleration that Track plans on; the
// rest corrects for what it could not foresee.
const turnBraking = 0.7

// Track returns the twist that brings a robot facing along a unit vector to a
// velocity, in reverse if backwards is set. It turns as fast as it can without
// overshooting, given that commands act after delay seconds. It slows as the
// heading errs, and beyond 60° turns on the spot.
func Track(facing, velocity geom.Vec, backwards bool, r *mission.Robot, delay float64) Twist {
	speed, sign := velocity.Len(), 1.0
	if speed == 0 {
		return Twist{}
	}
	if backwards {
		sign = -1
	}
	ahead, left := sign*facing.Dot(velocity), sign*facing.Cross(velocity)
	angle := math.Atan2(left, ahead)
	turn := min(StoppingSpeed(math.Abs(angle), turnBraking*r.MaxTurnAcceleration, delay), r.MaxTurnRate)
	return Twist{Speed: sign * max(2*ahead-speed, 0), Turn: math.Copysign(turn, angle)}
}
