package pilot

import (
	"math"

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
	const step, steps, leftBias = math.Pi / 15, 8, 0.5
	var all []swerve
	for k := 1.0; k <= steps; k++ {
		all = append(all,
			swerve{geom.Direction(-k * step), k * step},
			swerve{geom.Direction(k * step), (k + leftBias) * step})
	}
	return all
}()

// detour returns the direction, near a direct one that leads to an aim at some
// distance, that best trades turning aside against being blocked.
func (p *Pilot) detour(direct geom.Vec, distance float64) geom.Vec {
	const (
		blockedCost = 2.5 // radians of turn worth taking to avoid a way that is blocked at once
		fickleCost  = 0.4 // per unit of chord between the direction and the present heading
		lookAhead   = 6.0 // radii
	)
	reach := min(max(distance, p.site.radii(2)), p.site.radii(lookAhead))
	free := p.freeOfRobots(direct, reach)
	if free >= min(distance, reach) && p.yielding <= 0 {
		return direct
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
	return best
}

// freeOfRobots returns how far, up to reach, the robot can go along a unit
// vector before it meets one that is standing.
func (p *Pilot) freeOfRobots(way geom.Vec, reach float64) float64 {
	for k := range p.others {
		o := &p.others[k]
		along := o.offset.Dot(way)
		if !o.standing || along <= 0 {
			continue
		}
		radius, aside := p.site.radii(robotORCA)+o.doubt, o.offset.Cross(way)
		if depth2 := radius*radius - aside*aside; depth2 > 0 {
			reach = min(reach, max(along-math.Sqrt(depth2), 0))
		}
	}
	return reach
}

// freeOfWalls is the same for walls, each taken as the whole line through its
// nearest point.
func (p *Pilot) freeOfWalls(way geom.Vec, reach float64) float64 {
	for _, w := range p.walls {
		gap := max(w.dist-p.site.radii(wallORCA), 0)
		if closing := w.toward.Dot(way); closing*reach > gap {
			reach = gap / closing
		}
	}
	return reach
}
