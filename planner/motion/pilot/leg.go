package pilot

import (
	"math"
	"slices"

	"muster/planner/motion/geom"
	"muster/planner/motion/route"
)

// leg is the part of a journey that leads from one area into the next, or to a
// place in the goal area.
type leg struct {
	from, to int
	inward   geom.Vec      // the direction in which the robot last changed, or is changing, area
	region   *route.Region // nil when a new leg is due
	route    route.Route
	target   geom.Vec // where the route ends
	aim      geom.Vec // its next bend
	toGo     float64
}

// navigate keeps the leg and the aim up to date, and reports whether the robot
// may move.
func (p *Pilot) navigate() bool {
	s := p.site
	if p.status == NoRoute {
		// A better pose may yet show a way.
		if p.stalled += Period; p.stalled > insistence*s.patience {
			p.region = nil
		}
	}
	switch {
	case p.goalArea < 0:
		return false
	case p.region == nil || p.region.Bounds.Depth(p.position) < -s.radii(astray):
		here := s.terrain.Nearest(p.position)
		if here < 0 || s.terrain.Bounds(here).Closest(p.position).Dist(p.position) > s.radii(offMap) {
			p.status, p.region = OffMap, nil
			return false
		}
		p.beginLeg(here)
	case p.from != p.to && p.isThrough():
		p.beginLeg(p.to)
		p.visitor, p.newcomer = true, true
	}
	if p.status == Driving {
		if p.aim, p.toGo = p.route.Next(p.position); math.IsInf(p.toGo, 1) {
			p.region = nil
			return false
		}
	}
	return true
}

// isThrough reports whether the robot is well inside the leg's last area, and
// out of any narrow pass, from which it might yet have to back out.
func (p *Pilot) isThrough() bool {
	s := p.site
	depth := s.terrain.Bounds(p.to).Depth(p.position)
	return depth > min(s.radii(entered), s.terrain.Reach()/2) && !s.places.Narrow(p.position) ||
		depth > s.radii(arrived) && p.toGo < s.radii(entered)
}

// beginLeg plans from the area that the robot is in. With no way on, the robot
// is kept where it is, and still makes room for others.
func (p *Pilot) beginLeg(here int) {
	t := p.site.terrain
	p.from, p.to, p.progress = here, p.nextArea(here), progress{best: math.Inf(1)}
	if p.to < 0 || !p.planLeg() {
		p.to, p.region, p.status = here, p.site.atlas.Region(here, here), NoRoute
		if here == p.goalArea {
			p.status = Parked
		}
		return
	}
	if p.status = Driving; p.from != p.to {
		p.inward = t.Bounds(p.to).Min.Sub(t.Bounds(here).Min).Unit()
		p.takeLane()
	}
}

// nextArea returns the area after here on a shortest way to the goal's, the
// nearest to the robot if there are several, or -1 if there is none.
func (p *Pilot) nextArea(here int) int {
	t := p.site.terrain
	adjacent := t.Map.Adjacent(here)
	if here == p.goalArea || slices.Contains(adjacent, p.goalArea) {
		return p.goalArea
	}
	next, least := -1, math.Inf(1)
	for _, area := range adjacent {
		d := t.Bounds(area).Closest(p.position).Dist(p.position)
		if t.Map.Moves(p.goalArea, area) < t.Map.Moves(p.goalArea, here) && d < least {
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
	if p.to == p.goalArea {
		goal := s.terrain.Bounds(p.to).Grow(-min(s.radii(wallRoomy), s.terrain.Reach())).Closest(p.goal)
		if s.terrain.Clearance(goal) >= s.radii(wallORCA) && p.planTo(goal) {
			return true
		}
	}
	return slices.ContainsFunc(s.places.Sample(p.to), p.planTo)
}

// planTo makes the route lead to a target, and reports whether it can be followed.
func (p *Pilot) planTo(target geom.Vec) bool {
	p.route.Plan(p.region, target)
	p.target = target
	p.aim, p.toGo = p.route.Next(p.position)
	return !math.IsInf(p.toGo, 1)
}

// takeLane leads the route over the right-hand part of the open border, unless
// rubble makes that a long way round. Crowds that swap areas then pass in two
// lanes. Robots keep their order across the lane, so their paths need not cross.
func (p *Pilot) takeLane() {
	const samples = 32
	s := p.site
	half, right := s.terrain.Map.Cell/2, p.inward.Left().Scale(-1)
	middle, depth := p.region.Bounds.Centre(), p.inward.Scale(min(s.radii(gateDepth), half))
	reach := max(half-s.radii(wallRoomy), 0)
	gates := make([]geom.Vec, 0, samples+1) // from right to left
	for k := range samples + 1 {
		crossing := middle.Add(right.Scale(reach * (1 - 2*float64(k)/samples)))
		if gate := crossing.Add(depth); s.terrain.Clearance(crossing) >= s.radii(wallRoomy) &&
			s.terrain.Clearance(gate) >= s.radii(wallRoomy) && !s.places.Narrow(gate) {
			gates = append(gates, gate)
		}
	}
	if len(gates) == 0 {
		return
	}
	fromRight := min(max((half-p.position.Sub(middle).Dot(right))/(2*half), 0), 1)
	target, direct := p.target, p.toGo
	if !p.planTo(gates[int(fromRight*laneShare*float64(len(gates)-1)+0.5)]) || p.toGo > direct+2*half {
		p.planTo(target)
	}
}
