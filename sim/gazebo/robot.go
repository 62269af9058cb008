package gazebo

import (
	"math"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
)

// robotModel is what the robot template needs.
type robotModel struct {
	Names map[string]string
	body
	Name string
	Pose diffdrive.Pose
}

// body is a disc of the mission's radius on two wheels and a caster. Nothing
// sticks out of the disc, so robots touch exactly when the drivers' discs do.
// Its origin is on the ground, between the wheels.
type body struct {
	mission.Robot
	Rate float64 // of odometry, in Hz

	Chassis, Nose, Wheel part
	WheelY, Track        float64
	Caster, Skid         part
	Centre               []float64 // of the chassis's mass
}

// part is a cylinder, sphere or square plate.
type part struct {
	Pose           []float64
	Radius, Length float64
	Mass, Inertia  float64
}

// newBody scales the design to a robot's radius. The wheels collide as spheres,
// which touch the floor at one point and so turn without scrubbing. The mass
// lies low and behind the axle, so that three points carry it; the skid in
// front clears the floor and only stops a hard brake from tipping it.
func newBody(robot mission.Robot) body {
	const density = 400 // kg/m³
	r := robot.Radius
	at := func(x, z float64) []float64 { return []float64{x * r, 0, z * r, 0, 0, 0} }
	chassis, wheel := part{Pose: at(0, 0.5), Radius: r, Length: 0.6 * r}, part{Pose: at(0, 0.3), Radius: 0.3 * r, Length: 0.15 * r}
	chassis.Mass = density * math.Pi * r * r * chassis.Length
	chassis.Inertia = chassis.Mass * r * r / 2
	wheel.Mass = chassis.Mass / 10
	wheel.Inertia = wheel.Mass * wheel.Radius * wheel.Radius / 2
	return body{
		Robot: robot, Rate: 1 / Period.Seconds(),
		Chassis: chassis, Wheel: wheel, WheelY: 0.65 * r, Track: 1.3 * r, Centre: at(-0.2, 0.25),
		Nose:   part{Pose: at(0.6, 0.85), Radius: 0.25 * r, Length: 0.1 * r},
		Caster: part{Pose: at(-0.8, 0.15), Radius: 0.15 * r},
		Skid:   part{Pose: at(0.8, 0.17), Radius: 0.15 * r},
	}
}

// Acceleration is the one limit that early Fortress takes for both speed and turning.
func (b body) Acceleration() float64 { return max(b.MaxAcceleration, b.MaxTurnAcceleration) }

// robotSDF returns a document with one robot, to add to a running world.
func robotSDF(release Release, robot mission.Robot, name string, pose diffdrive.Pose) (string, error) {
	model, err := render("robot.sdf", robotModel{dialects[release].forTemplates(), newBody(robot), name, pose})
	return `<sdf version="1.8">` + string(model) + `</sdf>`, err
}
