package pilot

import (
	"muster/planner/motion/geom"
	"muster/planner/motion/orca"
)

// avoid returns ORCA's answer to a preferred velocity.
func (p *Pilot) avoid(preferred geom.Vec) geom.Vec {
	s := p.site
	p.planes = p.planes[:0]
	for _, w := range p.walls {
		offset := w.toward.Scale(max(w.dist, s.robot.Radius))
		p.planes = append(p.planes, orca.AvoidFixed(offset, s.radii(wallORCA)+p.doubt/2, s.horizon))
	}
	own := p.facing.Scale(p.echo.last().Speed)
	for k := range p.others {
		o := &p.others[k]
		e := orca.Encounter{Offset: o.offset, Velocity: o.facing.Scale(o.speed), Radius: s.radii(robotORCA) + o.doubt, Share: 0.5}
		switch {
		case o.dist-e.Radius > 2*s.robot.MaxSpeed*movingHorizon*s.horizon:
			// The two cannot meet within the horizon.
		case o.standing:
			// This robot does all the avoiding, on the side that the detour chose.
			e.Share = 1
			p.planes = append(p.planes, orca.Avoid(preferred, e, standingHorizon*s.horizon, s.horizon))
		default:
			p.planes = append(p.planes, orca.Avoid(own, e, movingHorizon*s.horizon, s.horizon))
		}
	}
	return p.solver.Solve(p.planes, len(p.walls), s.robot.MaxSpeed, preferred).Add(p.peelOff())
}

// peelOff returns a velocity away from walls that are closer than ORCA likes.
// ORCA would slide along them, but the brake holds a robot there whose heading
// is inwards by however little.
func (p *Pilot) peelOff() geom.Vec {
	s := p.site
	var away geom.Vec
	for _, w := range p.walls {
		if depth := min(s.radii(wallORCA)+p.doubt/2-w.dist, s.robot.Radius); depth > 0 {
			away = away.Sub(w.toward.Scale(peel * depth / s.horizon))
		}
	}
	return away
}
