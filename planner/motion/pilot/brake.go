package pilot

import (
	"math"

	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
)

// brake slows a twist until the robot can stop in time, both on its present
// heading and on the one that it is turning to. If it is already too fast for
// the new heading, it brakes in a straight line first.
func (p *Pilot) brake(want diffdrive.Twist) diffdrive.Twist {
	s, last := p.site, p.echo.last()
	sign := math.Copysign(1, want.Speed)
	if last.Speed != 0 {
		sign = math.Copysign(1, last.Speed)
	} else if want.Speed == 0 {
		return want // a disc can always turn on the spot
	}
	next := last.Toward(want, &s.robot, Period)
	way := p.facing.Scale(sign)
	turned := way.Turn(geom.Direction(next.Turn * p.reaction))
	straight, turning := p.runways(way, turned)

	limit := s.speedFor(min(straight, turning), p.reaction)
	if sign*want.Speed < 0 {
		want.Speed = 0 // the way back is checked once the robot stands
	}
	want.Speed = sign * min(sign*want.Speed, limit)
	if turning < straight && sign*last.Speed-s.robot.MaxAcceleration*Period > limit {
		want.Turn = 0
	}
	return want
}

// runways returns how far the robot may take to stop along each of two unit
// vectors.
//
// Along the line to another robot, each of the two needs some of the gap to
// stop in. What is left over they split equally, which both work out alike, so
// their stopping distances never come to overlap.
func (p *Pilot) runways(a, b geom.Vec) (alongA, alongB float64) {
	s := p.site
	alongA = s.stop(s.robot.MaxSpeed, p.reaction)
	alongB = alongA
	confine := func(toward geom.Vec, room float64) {
		if closing := toward.Dot(a); closing*alongA > room {
			alongA = room / closing
		}
		if closing := toward.Dot(b); closing*alongB > room {
			alongB = room / closing
		}
	}
	for _, w := range p.walls {
		confine(w.toward, max(w.dist-s.radii(wallBrake)-p.doubt/2, 0))
	}
	ownStop := p.facing.Scale(s.stop(p.echo.last().Speed, p.reaction))
	for k := range p.others {
		o := &p.others[k]
		mine := max(ownStop.Dot(o.toward), 0)
		theirs := max(-s.stop(o.speed, p.reaction)*o.facing.Dot(o.toward), 0)
		spare := o.dist - o.doubt - s.radii(robotBrake) - mine - theirs
		confine(o.toward, max(mine+min(spare/2, spare), 0))
	}
	return alongA, alongB
}
