package pilot

import (
	"math"

	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
)

// surroundings is the robot and what is near it, as they will be when the next
// command takes effect.
type surroundings struct {
	position, facing geom.Vec
	reaction         float64 // seconds that a robot drives on before it brakes
	doubt            float64 // metres by which latency may have spoilt a distance

	rubbleInSight bool

	others []other
	walls  []wall
	faces  []geom.Segment // of rubble, in the detour's reach
}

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

// locate works out where the robot is from odometry that is age seconds old.
func (p *Pilot) locate(pose diffdrive.Pose, twist diffdrive.Twist, age float64) {
	p.echo.learn(twist, age, &p.site.robot)
	pose = p.echo.foresee(pose, age)
	p.position, p.facing = pose.Position, geom.Direction(pose.Heading)
	latency := age + p.echo.lag
	p.reaction, p.doubt = quickest+lagShare*latency, drift*latency*p.site.robot.MaxSpeed
}

// survey notes what is near. The map's walls need no entry of their own: they
// lie outside the region, whose sides count as walls.
func (p *Pilot) survey(near []Neighbor) {
	s := p.site
	p.others, p.walls, p.faces = p.others[:0], p.walls[:0], p.faces[:0]
	for k := range near {
		n := &near[k]
		offset := n.Position.Add(n.Facing.Scale(n.Speed * p.echo.lag)).Sub(p.position)
		if dist := offset.Len(); dist > 0 {
			p.others = append(p.others, other{offset, offset.Scale(1 / dist), dist, n.doubt + p.doubt, n.Facing, n.Speed, s.standing(n.Speed)})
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
	p.rubbleInSight = false
	reach := max(s.radii(lookAhead), s.wallSight)
	for _, face := range p.region.Faces() {
		if face.B.Sub(face.A).Cross(p.position.Sub(face.A)) >= 0 {
			continue // it looks the other way, and is hidden behind other faces
		}
		offset := face.Closest(p.position).Sub(p.position)
		dist2 := offset.Len2()
		p.rubbleInSight = p.rubbleInSight || dist2 < s.sight*s.sight
		if dist2 < reach*reach {
			p.faces = append(p.faces, face)
			if dist := math.Sqrt(dist2); dist < s.wallSight {
				p.walls = append(p.walls, wall{offset.Unit(), dist})
			}
		}
	}
}
