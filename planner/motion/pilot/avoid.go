package pilot

import (
	"math"

	"muster/planner/motion/geom"
	"muster/planner/motion/orca"
)

// other is a neighbour, relative to this robot.
type other struct {
	offset, toward geom.Vec // toward is offset's direction
	dist, doubt    float64
	facing         geom.Vec
	speed          float64
	standing       bool
}

// wall is the nearest point of a face of rubble, or of a side of the region.
type wall struct {
	toward geom.Vec // unit vector
	dist   float64  // negative beyond a side
}

// standing reports whether a robot at this speed is better driven around than
// counted on to move aside.
func (s *Site) standing(speed float64) bool { return math.Abs(speed) < 0.25*s.robot.MaxSpeed }

// survey notes what is near. The map's walls need no entry of their own: they
// lie outside the region, whose sides count as walls.
func (p *Pilot) survey(near []Neighbor) {
	s := p.site
	p.others, p.walls = p.others[:0], p.walls[:0]
	for k := range near {
		n := &near[k]
		offset := n.Position.Sub(p.position)
		if dist := offset.Len(); dist > 0 {
			p.others = append(p.others, other{offset, offset.Scale(1 / dist), dist, n.doubt, n.Facing, n.Speed, s.standing(n.Speed)})
		}
	}
	low, high := p.position.Sub(p.region.Bounds.Min), p.region.Bounds.Max.Sub(p.position)
	for _, side := range [...]wall{
		{geom.Vec{X: -1}, low.X}, {geom.Vec{X: 1}, high.X}, {geom.Vec{Y: -1}, low.Y}, {geom.Vec{Y: 1}, high.Y},
	} {
		if side.dist < s.wallSight {
			p.walls = append(p.walls, side)
		}
	}
	for _, face := range p.region.Faces() {
		offset := face.Closest(p.position).Sub(p.position)
		if dist2 := offset.Len2(); dist2 < s.wallSight*s.wallSight && dist2 > 0 {
			dist := math.Sqrt(dist2)
			p.walls = append(p.walls, wall{offset.Scale(1 / dist), dist})
		}
	}
}

// avoid returns ORCA's answer to a preferred velocity.
func (p *Pilot) avoid(preferred geom.Vec) geom.Vec {
	s := p.site
	p.planes = p.planes[:0]
	for _, w := range p.walls {
		offset := w.toward.Scale(max(w.dist, s.robot.Radius))
		p.planes = append(p.planes, orca.AvoidFixed(offset, s.radii(wallORCA), s.wallHorizon))
	}
	own := p.facing.Scale(p.command.Speed)
	for k := range p.others {
		o := &p.others[k]
		radius := s.radii(robotORCA) + o.doubt
		e := orca.Encounter{Offset: o.offset, Velocity: o.facing.Scale(o.speed), Radius: radius, Share: 0.5}
		if o.standing {
			// The detour already steers around it, and ORCA's half-plane should be
			// the one on that side.
			e.Share = 1
			p.planes = append(p.planes, orca.Avoid(preferred, e, s.wallHorizon, s.horizon))
			continue
		}
		p.planes = append(p.planes, orca.Avoid(own, e, s.horizon, s.wallHorizon))
	}
	return p.solver.Solve(p.planes, len(p.walls), s.robot.MaxSpeed, preferred)
}
