package pilot

import (
	"math"

	"muster/planner/motion/geom"
)

// watchProgress makes a robot that is getting nowhere give way. Robots do not
// talk, so a convention decides who goes first: those bound up or right have
// the right of way. If that fails too, any robot backs off, in a random
// direction and for longer each time, so that no deadlock can repeat exactly.
func (p *Pilot) watchProgress() {
	const (
		deference  = 0.3 // of the patience, after which a robot yields to one with right of way
		insistence = 2.5 // of the patience, after which one with right of way yields too
		longest    = 4   // setbacks that still lengthen the retreat
	)
	s := p.site
	if p.yielding > 0 {
		p.yielding, p.best = p.yielding-Period, math.Inf(1)
		return
	}
	if p.toGo < p.best-s.robot.Radius {
		p.best, p.stalled = p.toGo, 0
		return
	}
	p.stalled += Period

	ahead := p.aim.Sub(p.position).Unit()
	bound := s.terrain.Bounds(p.to).Min.Sub(s.terrain.Bounds(p.from).Min)
	wait := insistence
	if bound.X+bound.Y < 0 {
		if wait = 1; p.confronted(ahead) {
			wait = deference
		}
	}
	if p.stalled > wait*s.patience {
		p.setbacks, p.stalled = min(p.setbacks+1, longest), 0
		p.yielding = s.patience * (0.5 + 0.3*float64(p.setbacks)*p.random.Float64())
		p.retreat = ahead.Turn(geom.Direction(-math.Pi * (0.5 + 0.7*p.random.Float64())))
	}
}

// confronted reports whether the robot faces its way, and another that is close
// ahead faces it.
func (p *Pilot) confronted(ahead geom.Vec) bool {
	if p.facing.Dot(ahead) < 0 {
		return false
	}
	for k := range p.others {
		o := &p.others[k]
		if o.dist < p.site.radii(roomy+1) && o.toward.Dot(ahead) > 0.5 && o.facing.Dot(o.toward) < -0.3 {
			return true
		}
	}
	return false
}

// disturbed reports whether a resting robot has cause to move.
func (p *Pilot) disturbed(position geom.Vec, near []Neighbor) bool {
	s := p.site
	for k := range near {
		if n := &near[k]; n.doubt == 0 && s.standing(n.Speed) && n.Position.Dist(position) < s.radii(crowded) {
			return true
		}
	}
	return p.region.Bounds.Depth(position) < s.robot.Radius
}

// makeRoom returns the velocity with which a parked robot eases away from those
// that crowd it, and from walls and the area's border. Passed on from robot to
// robot, this lets a crowd absorb newcomers at its edge.
func (p *Pilot) makeRoom() geom.Vec {
	const (
		balanced = 0.1 // radii of net push that are not worth moving for
		briskly  = 3.0 // radii of stopping distance allowed for each radius of push
	)
	s := p.site
	var push geom.Vec
	for k := range p.others {
		o := &p.others[k]
		push = push.Sub(o.toward.Scale(max(s.radii(roomy)-o.dist, 0)))
	}
	for _, w := range p.walls {
		push = push.Sub(w.toward.Scale(max(s.radii(wallRoomy)-w.dist, 0)))
	}
	strength := push.Len()
	if p.shuffling = strength > s.radii(balanced); !p.shuffling {
		return geom.Vec{}
	}
	return push.Scale(s.speedFor(briskly*strength) / strength)
}
