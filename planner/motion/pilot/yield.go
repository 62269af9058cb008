package pilot

import (
	"math"

	"muster/planner/motion/geom"
)

// facingCosine is how squarely a robot must point at something to face it.
const facingCosine = 0.3

// progress is how a robot is getting on with its leg.
type progress struct {
	best     float64  // the least toGo of late
	stalled  float64  // seconds since best improved
	wound    float64  // radians by which it is circling a jam
	setbacks int      // times that it has given way
	yielding float64  // seconds left of giving way,
	escape   geom.Vec // in this direction

	visitor  bool // it came from another area, so any place in this one will do
	newcomer bool // it has only just come
	changes  int  // times that it has found its place taken
}

// watchProgress makes a robot that is getting nowhere give way. Robots do not
// talk, so a convention decides who goes first: those bound up or right have
// the right of way. If that fails too, any robot backs off, in a random
// direction and for longer each time, so that no deadlock can repeat exactly.
func (p *Pilot) watchProgress() {
	const longest = 8 // setbacks that still lengthen the retreat
	s := p.site
	if p.yielding > 0 {
		p.yielding, p.best = p.yielding-Period, math.Inf(1)
		return
	}
	if p.toGo < p.best-s.robot.Radius {
		p.best, p.stalled = p.toGo, 0
		return
	}
	ahead, wait := p.aim.Sub(p.position).Unit(), 1.0
	if p.hasRightOfWay() && (len(p.faces) > 0 || p.confronted(ahead)) {
		wait = insistence
	} else if p.from != p.to && p.confronted(ahead) {
		wait = deference
	}
	if p.stalled += Period; p.stalled <= wait*s.patience {
		return
	}
	p.setbacks, p.stalled = p.setbacks+1, 0
	if settling := p.from == p.goalArea && p.tired() > 0; !settling || !p.changePlace() {
		p.yielding = s.patience * (retreat + escalation*float64(min(p.setbacks, longest))*p.random.Float64())
		p.escape = ahead.Turn(geom.Direction(-math.Pi / 2 * (1 + p.random.Float64())))
	}
}

func (p *Pilot) hasRightOfWay() bool { return p.from != p.to && p.inward.X+p.inward.Y > 0 }

// confronted reports whether the robot faces its way, and another that is close
// ahead faces it.
func (p *Pilot) confronted(ahead geom.Vec) bool {
	if p.facing.Dot(ahead) < 0 {
		return false
	}
	for k := range p.others {
		o := &p.others[k]
		if o.dist < p.site.radii(queueGap) && o.toward.Dot(ahead) > facingCosine &&
			o.facing.Dot(o.toward) < -facingCosine && o.facing.Dot(p.inward) < -facingCosine {
			return true
		}
	}
	return false
}

// circle turns a direction further to the right the longer the robot is jammed
// against others in the open. They all do the same, so a knot of robots that are
// bound for opposite sides begins to rotate, and each leaves it on its own side.
func (p *Pilot) circle(direct geom.Vec) geom.Vec {
	s, rate := p.site, -unwind
	near := s.radii(2)
	if !p.rubbleInSight && p.stalled > jamAfter*s.patience && p.freeOfRobots(direct, near) < near {
		rate = windUp
	}
	if p.wound = min(max(p.wound+rate*Period/s.patience, 0), maxWind); p.wound == 0 {
		return direct
	}
	if turned := direct.Turn(geom.Direction(-p.wound)); p.freeOfWalls(turned, near) == near {
		return turned
	}
	return direct
}

// queue returns the velocity, as a share of the top speed, with which a robot
// that is held up at rubble keeps back from those further along its route. A crowd that
// presses on a door wedges itself in an arch; this leaves the first one room.
func (p *Pilot) queue() geom.Vec {
	s := p.site
	var push geom.Vec
	if len(p.faces) == 0 && p.aim == p.target || p.stalled < queueAfter*s.patience {
		return push
	}
	for k := range p.others {
		o := &p.others[k]
		if o.dist >= s.radii(queueGap) || p.hasRightOfWay() && o.facing.Dot(p.inward) < -facingCosine {
			continue
		}
		if _, toGo := p.route.Next(p.position.Add(o.offset)); toGo < p.toGo {
			push = push.Sub(o.toward.Scale((s.radii(queueGap) - o.dist) / s.radii(queueGap-robotBrake)))
		}
	}
	return push.Scale(queuePush)
}
