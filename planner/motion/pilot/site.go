package pilot

import (
	"math"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/place"
	"muster/planner/motion/route"
	"muster/planner/motion/terrain"
)

// Period is the time in seconds between calls of Pilot.Steer.
const Period = 0.1

const (
	// reaction is how long a pilot allows, in seconds, from a pose being true to
	// the wheels answering it: one Period, and the rest for latency.
	reaction = 0.25
	// brakingShare is the part of the acceleration limit that a pilot counts on.
	brakingShare = 0.85
)

// Distances in robot radii: between two robots' centres, then from a centre to
// a wall. The brake enforces the least of each; ORCA aims for more, so that
// the brake seldom acts.
const (
	robotBrake = 2.3
	robotORCA  = 2.6
	crowded    = 2.75 // a parked robot makes way for one this close,
	roomy      = 3.1  // until it has this much room

	wallBrake = 1.15
	wallORCA  = 1.3
	wallRoomy = 2.0
)

// Site is what all the pilots of one mission share: the ground and the body.
// It is safe for concurrent use.
type Site struct {
	terrain *terrain.Terrain
	places  *place.Places
	atlas   *route.Atlas
	robot   mission.Robot

	braking     float64 // m/s²
	horizon     float64 // seconds that ORCA looks ahead for robots,
	wallHorizon float64 // and for walls
	sight       float64 // metres between centres at which a moving robot heeds another,
	wallSight   float64 // and from its centre to a wall
	patience    float64 // seconds in which an unhindered robot is sure to make progress
}

// NewSite prepares a mission, which must have a map, for driving.
func NewSite(m *mission.Mission) *Site {
	t, r := terrain.New(m.Map), m.Robot
	s := &Site{terrain: t, places: place.New(t, r.Radius), atlas: route.NewAtlas(t, r.Radius), robot: r}
	s.braking = brakingShare * r.MaxAcceleration
	stop := diffdrive.StoppingDistance(r.MaxSpeed, s.braking, reaction)
	s.wallHorizon = stop / r.MaxSpeed
	s.horizon = max(2*s.wallHorizon, 4*r.Radius/r.MaxSpeed)
	s.sight = max(robotORCA*r.Radius+2.2*stop, 8*r.Radius)
	s.wallSight = wallRoomy*r.Radius + stop
	turnAbout := math.Pi/r.MaxTurnRate + r.MaxTurnRate/r.MaxTurnAcceleration
	s.patience = turnAbout + r.Radius/r.MaxSpeed + math.Sqrt(2*r.Radius/r.MaxAcceleration) + reaction
	return s
}

// radii converts robot radii to metres.
func (s *Site) radii(n float64) float64 { return n * s.robot.Radius }

// stop returns the signed distance that a robot covers before it can stand.
func (s *Site) stop(speed float64) float64 {
	return diffdrive.StoppingDistance(speed, s.braking, reaction)
}

// speedFor returns the highest speed from which a robot can stop in a distance.
func (s *Site) speedFor(distance float64) float64 {
	return min(diffdrive.StoppingSpeed(distance, s.braking, reaction), s.robot.MaxSpeed)
}
