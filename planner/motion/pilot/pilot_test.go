package pilot

import (
	"math"
	"math/rand/v2"
	"testing"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
)

// Crowds are tested with the simulator, in nodes/driver.

func hall(t *testing.T) *Site {
	m, err := mission.Parse("test.yaml", []byte("version: 1\nhorizon: 1\nmap: {cell: 10, grid: ['.']}\nagents: [{name: a, start: r0c0}]"))
	if err != nil {
		t.Fatal(err)
	}
	return NewSite(m)
}

func TestAPilotLearnsItsLagAndKeepsToTheLimits(t *testing.T) {
	site, goal := hall(t), geom.Vec{X: 8, Y: 7}
	for lag := range 4 {
		p := New(site, 1)
		p.SetGoal(goal)
		pose, twist := diffdrive.Pose{Position: geom.Vec{X: 2, Y: 2}, Heading: 3}, diffdrive.Twist{}
		inFlight := make([]diffdrive.Twist, lag)
		for range 150 {
			before := p.echo.last()
			command := p.Steer(pose, twist, 0, nil)
			if reachable := before.Toward(command, &site.robot, 1.001*Period); reachable != command {
				t.Fatalf("command %v follows %v", command, before)
			}
			inFlight = append(inFlight, command)
			mean := diffdrive.Twist{Speed: (twist.Speed + inFlight[0].Speed) / 2, Turn: (twist.Turn + inFlight[0].Turn) / 2}
			pose, twist, inFlight = pose.Advance(mean, Period), inFlight[0], inFlight[1:]
		}
		if math.Abs(p.echo.lag-float64(lag)*Period) > 1e-9 || p.Status() != Parked || pose.Position.Dist(goal) > 0.15 {
			t.Errorf("with a lag of %d periods: learnt %g s, %v at %v", lag, p.echo.lag, p.Status(), pose.Position)
		}
	}
}

// With nothing but the brake between them and reckless commands, robots touch
// neither each other nor a wall.
func TestTheBrakeAloneKeepsRobotsApart(t *testing.T) {
	const robots = 30
	site, random := hall(t), rand.New(rand.NewPCG(1, 1))
	pilots, poses, wishes := make([]*Pilot, robots), make([]diffdrive.Pose, robots), make([]diffdrive.Twist, robots)
	for i := range pilots {
		pilots[i], poses[i].Position = New(site, 1), geom.Vec{X: 0.5 + 0.6*float64(i%6), Y: 0.5 + 0.6*float64(i/6)}
		pilots[i].region = site.atlas.Region(0, 0)
	}
	driven := 0.0
	for range 600 {
		var all []Neighbor
		for i, p := range pilots {
			all = append(all, Neighbor{Position: poses[i].Position, Facing: geom.Direction(poses[i].Heading), Speed: p.echo.last().Speed})
		}
		for i, p := range pilots {
			if random.IntN(10) == 0 {
				wishes[i] = diffdrive.Twist{Speed: 3*random.Float64() - 1, Turn: 6*random.Float64() - 3}
			}
			before := p.echo.last()
			p.locate(poses[i], before, 0)
			p.survey(all)
			for _, o := range p.others {
				if o.dist < site.radii(2) || p.region.Bounds.Depth(p.position) < site.radii(1) {
					t.Fatalf("robot %d is at %v, %g m from another", i, p.position, o.dist)
				}
			}
			after := before.Toward(p.brake(wishes[i]), &site.robot, Period)
			p.echo.record(after)
			poses[i] = poses[i].Advance(diffdrive.Twist{Speed: (before.Speed + after.Speed) / 2, Turn: (before.Turn + after.Turn) / 2}, Period)
			driven += math.Abs(after.Speed) * Period / robots
		}
	}
	if driven < 15 {
		t.Errorf("robots drove only %g m each", driven)
	}
}
