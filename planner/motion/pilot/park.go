package pilot

import (
	"math"

	"muster/planner/motion/geom"
)

// A robot in its goal area settles for where it is after so many of either.
const mostSetbacks, mostChanges = 3, 4

// seekPlace keeps a robot in its goal area heading for a free place, and reports
// whether it should park where it is.
func (p *Pilot) seekPlace() bool {
	s := p.site
	if p.newcomer && len(p.others) >= busy {
		p.changePlace()
	}
	p.newcomer = false
	if p.target.Dist(p.position) < s.radii(arrived) {
		return true
	}
	giveUp := p.tired() >= mostSetbacks
	if !giveUp && p.toGo < s.radii(lookAhead) && p.taken(p.target) {
		p.changes++
		giveUp = p.changes > mostChanges || !p.changePlace()
	}
	return giveUp && (!s.places.Narrow(p.position) || p.tired() >= 2*mostSetbacks)
}

// tired returns the setbacks that count towards settling for another place. A
// robot that was sent to a point within its own area shrugs off the first few.
func (p *Pilot) tired() int {
	if p.visitor {
		return p.setbacks
	}
	return p.setbacks - 3*mostSetbacks
}

// taken reports whether a robot stands at or beside a point.
func (p *Pilot) taken(at geom.Vec) bool {
	at = at.Sub(p.position)
	for k := range p.others {
		o := &p.others[k]
		if near := p.site.radii(occupied) + o.doubt; o.standing && o.offset.Sub(at).Len2() < near*near {
			return true
		}
	}
	return false
}

// changePlace heads for the best free place with no rubble in the way, and
// reports whether there is one. Near is good, and so is deep: far from the
// border by which the robot came, and others will.
func (p *Pilot) changePlace() bool {
	best, most := p.target, math.Inf(-1)
	for _, at := range p.site.places.Sample(p.goalArea) {
		offset := at.Sub(p.position)
		dist := offset.Len()
		worth := p.inward.Dot(offset) - tripCost*dist + p.site.radii(whim)*p.random.Float64()
		if worth <= most || p.taken(at) {
			continue
		}
		way := offset.Unit()
		if worth -= blockCost * (dist - p.freeOfRobots(way, dist)); worth > most && p.freeOfWalls(way, dist) >= dist {
			best, most = at, worth
		}
	}
	former := p.target
	if best == former || !p.planTo(best) {
		p.planTo(former)
		return false
	}
	p.best = math.Inf(1)
	return true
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
// robot, this lets a crowd absorb newcomers and open up for one that is leaving.
func (p *Pilot) makeRoom() geom.Vec {
	s := p.site
	var push geom.Vec
	for k := range p.others {
		o := &p.others[k]
		if overlap := s.radii(roomy) - o.dist; overlap > 0 {
			away := o.toward.Scale(-1)
			if o.facing.Dot(away) > facingCosine {
				away = away.Add(o.facing.Left().Scale(math.Copysign(sidestep, o.facing.Cross(away))))
			}
			push = push.Add(away.Scale(overlap))
		}
	}
	for _, w := range p.walls {
		push = push.Sub(w.toward.Scale(wallPush * max(s.radii(wallRoomy)-w.dist, 0)))
	}
	strength := push.Len()
	if strength <= s.radii(balanced) {
		return geom.Vec{}
	}
	return push.Scale(s.speedFor(briskness*strength, p.reaction) / strength)
}
