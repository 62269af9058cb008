// Package pilot steers one differential-drive robot to a place in its goal
// area, knowing only the map, its own pose and the robots near it.
//
// Each command passes through four stages:
//
//  1. The course gives a preferred velocity: along the route, aside to let
//     others by, or none once parked.
//  2. The detour bends that around robots that are standing, to the right when
//     in doubt. ORCA alone stops in front of them, and in symmetric crowds.
//  3. ORCA makes it free of collision with moving robots. Walls, rubble and the
//     borders of third areas are constraints that it never relaxes.
//  4. The brake caps the speed so that the robot can always stop within its
//     share of the gap to everything near. ORCA assumes that any velocity can
//     be taken at once, so for wheeled robots safety rests on this stage.
package pilot

import (
	"math"
	"math/rand/v2"

	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
	"muster/planner/motion/orca"
)

// Neighbor is another robot as last heard of.
type Neighbor struct {
	Position geom.Vec
	Facing   geom.Vec // unit vector
	Speed    float64  // along Facing

	doubt float64 // metres from Position that it may really be
}

// Silent returns what to assume of a neighbour that is no longer heard from, if
// its own driver would stop it after timeout seconds: that it stands anywhere
// along the stretch it could have covered, and will do none of the avoiding.
func (s *Site) Silent(last Neighbor, timeout float64) Neighbor {
	speed := min(max(last.Speed, -s.robot.MaxSpeed), s.robot.MaxSpeed)
	half := (speed*timeout + s.stop(speed)) / 2
	return Neighbor{
		Position: last.Position.Add(last.Facing.Scale(half)),
		Facing:   last.Facing,
		doubt:    math.Abs(half) + s.robot.Radius/2,
	}
}

// Status is what a pilot is doing.
type Status int

// The statuses.
const (
	Idle    Status = iota // it has had no goal
	Driving               // it is on its way, or giving way
	Parked                // it has a place in the goal area
	NoRoute               // it stays, since rubble or walls cut it off from the goal
	OffMap                // it stays, since it is too far outside every area
)

func (s Status) String() string {
	return [...]string{"idle", "driving", "parked", "no route to the goal area", "outside the map"}[s]
}

// Pilot steers one robot.
type Pilot struct {
	site   *Site
	random *rand.Rand
	course

	command diffdrive.Twist // the last one given
	solver  orca.Solver

	// The surroundings in this period, and scratch memory.
	position, facing geom.Vec
	others           []other
	walls            []wall
	planes           []orca.HalfPlane
}

// New returns a pilot with no goal. Its seed, which should differ from other
// pilots', breaks the ties that would hold robots in a deadlock.
func New(site *Site, seed uint64) *Pilot {
	return &Pilot{site: site, random: rand.New(rand.NewPCG(seed, 0)), course: course{area: -1}}
}

// Status returns what the pilot was doing at the last Steer.
func (p *Pilot) Status() Status { return p.status }

// Sight returns how near, centre to centre, a robot must be for the next Steer
// to need it, when its position may be age seconds old. It is short while the
// robot rests.
func (p *Pilot) Sight(age float64) float64 {
	if p.resting {
		return p.site.radii(crowded)
	}
	return p.site.sight + age*p.site.robot.MaxSpeed
}

// Halt tells the pilot that its robot has been stopped by other means.
func (p *Pilot) Halt() { p.command, p.stalled = diffdrive.Twist{}, 0 }

// Steer returns the command for the next Period. The pose was true age seconds
// ago; the neighbours are as they are thought to be now. Successive commands
// keep to the robot's limits.
func (p *Pilot) Steer(pose diffdrive.Pose, age float64, near []Neighbor) diffdrive.Twist {
	if p.resting {
		// Waking takes a period, in which the pilot asks to see further.
		p.resting = !p.disturbed(pose.Position, near)
		return diffdrive.Twist{}
	}
	pose = pose.Advance(p.command, age)
	p.position, p.facing = pose.Position, geom.Direction(pose.Heading)

	var want diffdrive.Twist
	if p.navigate() {
		p.survey(near)
		if preferred := p.prefer(); preferred != (geom.Vec{}) {
			want = p.brake(p.track(preferred, p.avoid(preferred)))
		}
	}
	p.command = p.command.Toward(want, &p.site.robot, Period)
	p.resting = p.status == Parked && !p.shuffling && p.command == diffdrive.Twist{}
	return p.command
}

// track turns a velocity into a twist. A robot reverses only to make room: for
// a short shuffle, or when ORCA sends it back from where it is heading.
func (p *Pilot) track(preferred, velocity geom.Vec) diffdrive.Twist {
	const reverseShare = 0.5 // of the top speed
	backwards := velocity.Dot(p.facing) < 0 && (p.status == Parked || preferred.Dot(p.facing) > 0)
	if backwards {
		velocity = velocity.Limit(reverseShare * p.site.robot.MaxSpeed)
	}
	return diffdrive.Track(p.facing, velocity, backwards, &p.site.robot, reaction)
}
