package pilot

import (
	"math"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/place"
	"muster/planner/motion/route"
	"muster/planner/motion/terrain"
)

// Site is what all the pilots of one mission share: the ground and the body.
// It is safe for concurrent use.
type Site struct {
	terrain *terrain.Terrain
	places  *place.Places
	atlas   *route.Atlas
	robot   mission.Robot

	braking   float64 // m/s²
	horizon   float64 // seconds to cover the stopping distance at top speed
	sight     float64 // metres between centres at which a moving robot heeds another,
	wallSight float64 // and from its centre to a wall
	patience  float64 // seconds in which an unhindered robot is sure to make progress
}

// NewSite prepares a mission, which must have a map, for driving.
func NewSite(m *mission.Mission) *Site {
	const slowest = 0.4 // seconds of reaction that the sight must allow for
	t, r := terrain.New(m.Map), m.Robot
	s := &Site{terrain: t, places: place.New(t, r.Radius), atlas: route.NewAtlas(t, r.Radius), robot: r}
	s.braking = brakingShare * r.MaxAcceleration
	s.horizon = s.stop(r.MaxSpeed, quickest) / r.MaxSpeed
	s.wallSight = s.radii(wallRoomy) + s.stop(r.MaxSpeed, slowest)
	s.sight = max(2*s.wallSight, s.radii(sightRadii))
	turnAbout := math.Pi/r.MaxTurnRate + r.MaxTurnRate/r.MaxTurnAcceleration
	s.patience = quickest + turnAbout + r.Radius/r.MaxSpeed + math.Sqrt(2*r.Radius/r.MaxAcceleration)
	return s
}

// radii converts robot radii to metres.
func (s *Site) radii(n float64) float64 { return n * s.robot.Radius }

// stop returns the signed distance that a robot covers before it can stand.
func (s *Site) stop(speed, reaction float64) float64 {
	return diffdrive.StoppingDistance(speed, s.braking, reaction)
}

// speedFor returns the highest speed from which a robot can stop in a distance.
func (s *Site) speedFor(distance, reaction float64) float64 {
	return min(diffdrive.StoppingSpeed(distance, s.braking, reaction), s.robot.MaxSpeed)
}

// standing reports whether a robot at this speed is better driven around than
// counted on to move aside.
func (s *Site) standing(speed float64) bool { return math.Abs(speed) < standingSpeed*s.robot.MaxSpeed }
