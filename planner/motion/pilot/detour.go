package pilot

import (
	"cmp"
	"math"
	"slices"

	"muster/planner/motion/geom"
)

// swerve is a turn away from the direct way, with what it costs.
type swerve struct {
	turn geom.Vec // unit vector
	cost float64
}

// swerves lists the turns that a detour tries, the cheapest first. Left turns
// cost more, so that robots which meet all pass on the same side and a
// symmetric crowd becomes a roundabout.
var swerves = func() []swerve {
	const step, steps = math.Pi / 15, 8
	var all []swerve
	for k := 1.0; k <= steps; k++ {
		all = append(all,
			swerve{geom.Direction(-k * step), k * step},
			swerve{geom.Direction(k * step), k*step + leftCost})
	}
	slices.SortFunc(all, func(a, b swerve) int { return cmp.Compare(a.cost, b.cost) })
	return all
}()

// detour returns the direction, near a direct one that leads to an aim at some
// distance, that best trades turning aside against being blocked.
// It reports the robot blocked unless that is clear and within 45° of direct.
func (p *Pilot) detour(direct geom.Vec, distance float64) (way geom.Vec, blocked bool) {
	direct = p.keepRight(direct)
	reach := min(max(distance, p.site.radii(2)), p.site.radii(lookAhead))
	free := p.freeOfRobots(direct, reach)
	if free >= min(distance, reach) && p.yielding <= 0 {
		return direct, false
	}
	score := func(way geom.Vec, free float64) float64 {
		return blockedCost*(1-p.freeOfWalls(way, free)/reach) + fickleCost*way.Dist(p.facing)
	}
	best, least := direct, score(direct, free)
	for _, s := range swerves {
		if s.cost >= least {
			break
		}
		way := direct.Turn(s.turn)
		if cost := s.cost + score(way, p.freeOfRobots(way, reach)); cost < least {
			best, least = way, cost
		}
	}
	return best, best.Dot(direct) < math.Sqrt2/2 || p.freeOfRobots(best, reach) < reach
}

// keepRight turns a direction to the right, the more the more robots are coming
// the other way, so that opposed crowds form two lanes before they meet.
func (p *Pilot) keepRight(direct geom.Vec) geom.Vec {
	oncoming := 0.0
	for k := range p.others {
		o := &p.others[k]
		if o.toward.Dot(direct) > facingCosine {
			oncoming += max(-o.facing.Dot(direct)*o.speed/p.site.robot.MaxSpeed, 0)
		}
	}
	if oncoming == 0 {
		return direct
	}
	turned := direct.Turn(geom.Direction(-min(lean*oncoming, maxLean)))
	if reach := p.site.radii(2); p.freeOfWalls(turned, reach) < reach {
		return direct
	}
	return turned
}

// freeOfRobots returns how far, up to reach, the robot can cruise along a unit
// vector before it meets another, if the others keep their velocities.
func (p *Pilot) freeOfRobots(way geom.Vec, reach float64) float64 {
	pace := 1 / (cruise * p.site.robot.MaxSpeed)
	for k := range p.others {
		o := &p.others[k]
		closing := way.Sub(o.facing.Scale(o.speed * pace)) // per metre driven
		along := o.offset.Dot(closing)
		if along <= 0 {
			continue
		}
		radius, aside, rate2 := p.site.radii(robotDetour)+o.doubt, o.offset.Cross(closing), closing.Len2()
		if depth2 := radius*radius*rate2 - aside*aside; depth2 > 0 {
			reach = min(reach, max(along-math.Sqrt(depth2), 0)/rate2)
		}
	}
	return reach
}

// freeOfWalls is the same for the region's sides and its rubble.
func (p *Pilot) freeOfWalls(way geom.Vec, reach float64) float64 {
	radius := p.site.radii(wallORCA)
	inner := p.region.Bounds.Grow(-radius)
	reach = min(reach, inner.Exit(p.position, way))
	for _, face := range p.faces {
		reach = min(reach, face.Sweep(p.position, way, radius))
	}
	return reach
}
