// Package diffdrive models a disc on two driven wheels: it can move along its
// heading and turn about its centre, within limits on speed and acceleration.
package diffdrive

import (
	"math"

	"muster/planner/mission"
	"muster/planner/motion/geom"
)

// Pose is where a robot is and which way it faces.
type Pose struct {
	Position geom.Vec
	Heading  float64 // radians, anticlockwise from the x axis
}

// Twist is a robot's speed along its heading, in m/s, and its rate of turn,
// in rad/s.
type Twist struct{ Speed, Turn float64 }

// Finite reports whether neither part of t is infinite or NaN.
func (t Twist) Finite() bool { return geom.Vec{X: t.Speed, Y: t.Turn}.Finite() }

// Advance returns the pose reached by holding a twist for dt seconds: the end
// of a circular arc.
func (p Pose) Advance(t Twist, dt float64) Pose {
	half := t.Turn * dt / 2
	if t.Speed != 0 {
		chord := t.Speed * dt
		if half != 0 {
			chord *= math.Sin(half) / half
		}
		p.Position = p.Position.Add(geom.Direction(p.Heading + half).Scale(chord))
	}
	if p.Heading += 2 * half; math.Abs(p.Heading) > math.Pi {
		p.Heading = math.Remainder(p.Heading, 2*math.Pi)
	}
	return p
}

// Toward returns the twist nearest to want that a robot can reach from t in
// dt seconds.
func (t Twist) Toward(want Twist, r *mission.Robot, dt float64) Twist {
	return Twist{
		Speed: approach(t.Speed, within(want.Speed, r.MaxSpeed), r.MaxAcceleration*dt),
		Turn:  approach(t.Turn, within(want.Turn, r.MaxTurnRate), r.MaxTurnAcceleration*dt),
	}
}

func approach(from, to, step float64) float64 {
	if math.Abs(to-from) <= step {
		return to
	}
	return from + math.Copysign(step, to-from)
}

func within(x, limit float64) float64 { return min(max(x, -limit), limit) }

// StoppingDistance returns how far something travels if it keeps its speed for
// delay seconds and then brakes. It has the sign of the speed.
func StoppingDistance(speed, braking, delay float64) float64 {
	return speed * (delay + math.Abs(speed)/(2*braking))
}

// StoppingSpeed is the inverse of StoppingDistance: the highest speed from
// which to stop within a distance. It is 0 if the distance is not positive.
func StoppingSpeed(distance, braking, delay float64) float64 {
	if distance <= 0 {
		return 0
	}
	return braking * (math.Sqrt(delay*delay+2*distance/braking) - delay)
}
