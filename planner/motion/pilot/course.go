package pilot

import (
	"math"

	"muster/planner/motion/geom"
	"muster/planner/motion/route"
)

// Distances in robot radii.
const (
	arrived = 0.7 // from its place, at which a robot parks
	entered = 1.5 // into an area, at which a robot counts as having got there
	astray  = 1.0 // outside its region, at which it starts afresh; pose noise is less
	offMap  = 4.0 // outside every area, beyond which it does not try to return
)

// course is where a pilot is going and how it is getting on.
type course struct {
	status Status
	goal   geom.Vec
	area   int // that holds the goal, or -1

	// The present leg leads from one area to the same or the next.
	from, to int
	region   *route.Region // nil when a new leg is due
	route    route.Route
	target   geom.Vec // where the route ends
	aim      geom.Vec // its next bend
	toGo     float64

	best     float64  // the least toGo of late
	stalled  float64  // seconds since best improved
	setbacks int      // times that it has given way on this leg
	yielding float64  // seconds left of giving way,
	retreat  geom.Vec // in this direction

	shuffling bool // parked, but making room
	resting   bool // parked and still
}

// SetGoal sends the robot to the area that holds a point: to the point itself
// if that is free, and otherwise to a place near it. It reports false, and
// changes nothing, if no area holds the point.
func (p *Pilot) SetGoal(goal geom.Vec) bool {
	area := p.site.terrain.AreaAt(goal)
	if area < 0 {
		return false
	}
	if area != p.area || goal != p.goal {
		p.goal, p.area, p.region, p.resting = goal, area, nil, false
	}
	return true
}

// navigate keeps the leg and the aim up to date, and reports whether the robot
// may move.
func (p *Pilot) navigate() bool {
	s := p.site
	switch {
	case p.area < 0:
		return false
	case p.region == nil || p.region.Bounds.Depth(p.position) < -s.radii(astray):
		here := s.terrain.Nearest(p.position)
		if here < 0 || s.terrain.Bounds(here).Closest(p.position).Dist(p.position) > s.radii(offMap) {
			p.status, p.region = OffMap, nil
			return false
		}
		p.beginLeg(here)
	case p.from != p.to && s.terrain.Bounds(p.to).Depth(p.position) > min(s.radii(entered), s.terrain.Reach()/2):
		p.beginLeg(p.to)
	}
	if p.status == Driving {
		if p.aim, p.toGo = p.route.Next(p.position); math.IsInf(p.toGo, 1) {
			p.region = nil
			return false
		}
	}
	return true
}

// beginLeg plans from the area that the robot is in. With no way on, the robot
// is kept where it is, and still makes room for others.
func (p *Pilot) beginLeg(here int) {
	p.from, p.to = here, p.nextArea(here)
	p.best, p.stalled, p.setbacks, p.yielding, p.shuffling = math.Inf(1), 0, 0, 0, false
	if p.to >= 0 && p.planLeg() {
		p.status = Driving
		return
	}
	p.to, p.region, p.status = here, p.site.atlas.Region(here, here), NoRoute
	if here == p.area {
		p.status = Parked
	}
}

// nextArea returns the area after here on a shortest way to the goal's, the
// nearest to the robot if there are several, or -1 if there is none.
func (p *Pilot) nextArea(here int) int {
	t := p.site.terrain
	if here == p.area {
		return here
	}
	next, least := -1, math.Inf(1)
	adjacent := t.Map.Adjacent(here)
	for _, area := range adjacent {
		if area == p.area {
			return area
		}
	}
	for _, area := range adjacent {
		d := t.Bounds(area).Closest(p.position).Dist(p.position)
		if t.Map.Moves(p.area, area) < t.Map.Moves(p.area, here) && d < least {
			next, least = area, d
		}
	}
	return next
}

// planLeg finds a route to the goal or, failing that, to some place in the
// leg's last area.
func (p *Pilot) planLeg() bool {
	s := p.site
	p.region = s.atlas.Region(p.from, p.to)
	if p.to == p.area {
		goal := s.terrain.Bounds(p.to).Grow(-min(s.radii(wallRoomy), s.terrain.Reach())).Closest(p.goal)
		if s.terrain.Clearance(goal) >= s.radii(wallORCA) && p.planTo(goal) {
			return true
		}
	}
	places := s.places.In(p.to)
	first := p.random.IntN(max(len(places), 1))
	for k := range places {
		if p.planTo(places[(first+k)%len(places)]) {
			return true
		}
	}
	return false
}

func (p *Pilot) planTo(target geom.Vec) bool {
	p.target = target
	p.route.Plan(p.region, target)
	return p.route.Reaches(p.position)
}

// prefer returns the velocity that the robot would take if nothing near it moved.
func (p *Pilot) prefer() geom.Vec {
	if p.status == Driving {
		p.watchProgress()
		if p.mayPark() {
			p.status = Parked
		}
	}
	switch {
	case p.status != Driving:
		return p.makeRoom()
	case p.yielding > 0:
		return p.detour(p.retreat, p.site.sight/2).Scale(p.site.robot.MaxSpeed)
	default:
		ahead := p.aim.Sub(p.position)
		return p.detour(ahead.Unit(), ahead.Len()).Scale(p.site.speedFor(p.toGo))
	}
}

// mayPark reports whether a robot in its goal area has come as near to its
// place as it can.
func (p *Pilot) mayPark() bool {
	s := p.site
	if p.from != p.area {
		return false
	}
	if p.target.Dist(p.position) < s.radii(arrived) || p.stalled > s.patience {
		return true
	}
	if p.toGo > s.radii(2*roomy) {
		return false
	}
	for k := range p.others {
		if o := &p.others[k]; o.standing && p.position.Add(o.offset).Dist(p.target) < s.radii(crowded)+o.doubt {
			return true
		}
	}
	return false
}
