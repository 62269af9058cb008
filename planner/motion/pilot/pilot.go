// Package pilot steers one differential-drive robot to a place in its goal
// area, knowing only the map, its own pose and the robots near it.
//
// Each command passes through four stages:
//
//  1. The course gives a preferred velocity: along the route, aside to let
//     others by, or none once parked.
//  2. The detour bends that around the robots ahead, to the right when in
//     doubt. ORCA alone stops in front of them, and in symmetric crowds.
//  3. ORCA makes it free of collision. Walls, rubble and the borders of third
//     areas are constraints that it never relaxes.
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

// Period is the time in seconds between calls of Pilot.Steer.
const Period = 0.1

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
	half := s.stop(min(max(last.Speed, -s.robot.MaxSpeed), s.robot.MaxSpeed), timeout+quickest) / 2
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

	status   Status
	goal     geom.Vec
	goalArea int // or -1
	leg
	progress
	resting bool // parked and still

	echo echo
	surroundings

	solver orca.Solver
	planes []orca.HalfPlane
}

// New returns a pilot with no goal. Its seed, which should differ from other
// pilots', breaks the ties that would hold robots in a deadlock.
func New(site *Site, seed uint64) *Pilot {
	return &Pilot{site: site, random: rand.New(rand.NewPCG(seed, 0)), goalArea: -1}
}

// SetGoal sends the robot to the area that holds a point: to the point itself if
// that is free and few robots are about, and otherwise to another place there. It
// reports false, and changes nothing, if no area holds the point.
func (p *Pilot) SetGoal(goal geom.Vec) bool {
	area := p.site.terrain.AreaAt(goal)
	if area < 0 {
		return false
	}
	if area != p.goalArea || goal != p.goal {
		p.goal, p.goalArea, p.region, p.resting = goal, area, nil, false
	}
	return true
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
	return max(p.site.sight, 2*p.site.wallSight+age*p.site.robot.MaxSpeed)
}

// Halt takes the place of Steer in a Period in which the robot is held still.
func (p *Pilot) Halt() { p.echo.record(diffdrive.Twist{}) }

// Steer returns the command for the next Period. The pose and twist were true
// age seconds ago; the neighbours are as they are thought to be now. Successive
// commands keep to the robot's limits.
func (p *Pilot) Steer(pose diffdrive.Pose, twist diffdrive.Twist, age float64, near []Neighbor) diffdrive.Twist {
	if p.resting {
		// Waking takes a period, in which the pilot asks to see further.
		p.resting = !p.disturbed(pose.Position, near)
		return diffdrive.Twist{}
	}
	p.locate(pose, twist, age)
	var preferred geom.Vec
	if p.navigate() {
		p.survey(near)
		preferred = p.prefer()
	}
	var want diffdrive.Twist
	if preferred != (geom.Vec{}) {
		if safe := p.avoid(preferred); p.status == Driving || safe.Len() > wedged*p.site.robot.MaxSpeed {
			want = p.brake(p.track(safe))
		} else {
			preferred = geom.Vec{} // it would make room and cannot, so it may as well rest
		}
	}
	p.echo.record(p.echo.last().Toward(want, &p.site.robot, Period))
	p.resting = p.status == Parked && p.region != nil && preferred == geom.Vec{} && p.echo.quiet()
	return p.echo.last()
}

// prefer returns the velocity that the robot would like to take.
func (p *Pilot) prefer() geom.Vec {
	if p.status == Driving {
		p.watchProgress()
		if p.from == p.goalArea && p.seekPlace() {
			p.status = Parked
		}
	}
	speed := p.site.robot.MaxSpeed
	switch {
	case p.status != Driving:
		return p.makeRoom()
	case p.yielding > 0:
		way, _ := p.detour(p.escape, math.Inf(1))
		return way.Scale(speed)
	case p.from == p.to:
		speed = p.site.speedFor(p.toGo, p.reaction)
	}
	ahead := p.aim.Sub(p.position)
	way, blocked := p.detour(p.circle(ahead.Unit()), ahead.Len())
	if blocked {
		way = way.Add(p.queue()).Limit(1)
	}
	return way.Scale(speed)
}

// track turns a velocity into a twist. A robot reverses only to make room: for
// a short shuffle, or when it is sent back from where it is heading.
func (p *Pilot) track(velocity geom.Vec) diffdrive.Twist {
	onCourse := p.yielding <= 0 && p.aim.Sub(p.position).Dot(p.facing) > 0
	backwards := velocity.Dot(p.facing) < 0 && (p.status != Driving || onCourse)
	if backwards {
		velocity = velocity.Limit(reverseSpeed * p.site.robot.MaxSpeed)
	}
	return diffdrive.Track(p.facing, velocity, backwards, &p.site.robot, turnDelay+(p.reaction-quickest)/2)
}
