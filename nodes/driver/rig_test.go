package driver_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/driver"
	"muster/nodes/locate"
	"muster/nodes/topics"
	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
	"muster/planner/motion/pilot"
	"muster/planner/motion/place"
	"muster/planner/motion/terrain"
	"muster/sim/builtin"
)

const (
	period  = 100 * time.Millisecond
	substep = period / 2
)

// flaws are the ways in which a rig's robots fall short of the simulator's.
type flaws struct {
	latency time.Duration // of odometry, and again of commands
	noise   float64       // standard deviation of position in m, heading in rad and speed in m/s
	loss    float64       // share of messages
}

// rig is a fleet of drivers on simulated bodies, given goals by the test.
type rig struct {
	t       testing.TB
	m       *mission.Mission
	terrain *terrain.Terrain
	places  *place.Places
	bus     *bus.Local
	world   *builtin.World
	drivers []*driver.Driver
	random  *rand.Rand

	silent map[int]bool // robots whose odometry is withheld
	goals  []func(*msgs.PoseStamped)
	from   []int // by robot: the areas of its present move
	to     []int

	moves, late int
	trespasses  int           // substeps that some robot spent in a third area
	began       time.Duration // of this step
	slowest     time.Duration // that any robot took to be in its goal area for good
}

func parse(t testing.TB, format string, args ...any) *mission.Mission {
	t.Helper()
	m, err := mission.Parse("test.yaml", fmt.Appendf(nil, "version: 1\nname: test\nhorizon: 1\n"+format, args...))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func newRig(t testing.TB, m *mission.Mission, seed uint64, f flaws) *rig {
	t.Helper()
	world, err := builtin.New(m)
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{
		t: t, m: m, terrain: terrain.New(m.Map), bus: bus.NewLocal(bus.Options{}), world: world,
		random: rand.New(rand.NewPCG(seed, 1)), silent: map[int]bool{},
	}
	r.places = place.New(r.terrain, m.Robot.Radius)
	t.Cleanup(func() { r.bus.Close() })
	if f.latency > 0 || f.loss > 0 {
		r.bus.SetNetwork(func(from, _, _ string) (time.Duration, bool) {
			return f.latency, from != "test" && r.random.Float64() < f.loss
		})
	}
	r.simulate(f.noise)
	site, tracker, node := pilot.NewSite(m), locate.New(r.bus.Node("tracker"), locate.Options{}), r.bus.Node("test")
	for i, body := range world.Bodies {
		r.drivers = append(r.drivers, driver.Start(r.bus.Node(body.Name), site, tracker, body.Name, driver.Options{}))
		r.goals = append(r.goals, topics.GoalPose(body.Name).Publisher(node))
		r.from, r.to = append(r.from, r.area(i)), append(r.to, r.area(i))
	}
	return r
}

func (r *rig) simulate(noise float64) {
	node := r.bus.Node("bodies")
	var publishers []func(*msgs.Odometry)
	for _, body := range r.world.Bodies {
		publishers = append(publishers, topics.Odom(body.Name).Publisher(node))
		topics.CmdVel(body.Name).Subscribe(node, func(t *msgs.Twist) {
			body.Command(diffdrive.Twist{Speed: t.Linear.X, Turn: t.Angular.Z})
		})
	}
	node.Every(substep, func() {
		r.world.Step(substep.Seconds())
		r.watch()
	})
	var odom msgs.Odometry
	noisy := func(x float64) float64 { return x + noise*r.random.NormFloat64() }
	node.Every(period, func() {
		odom.Header = msgs.Header{Stamp: msgs.TimeAt(node.Now()), FrameID: topics.MapFrame}
		for i, b := range r.world.Bodies {
			odom.Pose.Pose.Position = msgs.Point{X: noisy(b.Pose.Position.X), Y: noisy(b.Pose.Position.Y)}
			odom.Pose.Pose.Orientation = msgs.QuaternionFromYaw(noisy(b.Pose.Heading))
			odom.Twist.Twist.Linear.X, odom.Twist.Twist.Angular.Z = noisy(b.Twist.Speed), noisy(b.Twist.Turn)
			if !r.silent[i] {
				publishers[i](&odom)
			}
		}
	})
}

func (r *rig) watch() {
	for i := range r.to {
		if area := r.area(i); area != r.to[i] {
			r.slowest = max(r.slowest, r.bus.Now()-r.began)
			if area != r.from[i] {
				r.trespasses++
			}
		}
	}
}

func (r *rig) area(robot int) int { return r.world.AreaOf(r.world.Bodies[robot]) }

func (r *rig) position(robot int) geom.Vec { return r.world.Bodies[robot].Pose.Position }

func (r *rig) run(d time.Duration) {
	r.t.Helper()
	if err := r.bus.Advance(d); err != nil {
		r.t.Fatal(err)
	}
}

// sendTo gives a robot a goal.
func (r *rig) sendTo(robot int, p geom.Vec) {
	r.from[robot], r.to[robot] = r.area(robot), r.terrain.AreaAt(p)
	r.goals[robot](&msgs.PoseStamped{
		Header: msgs.Header{FrameID: topics.MapFrame},
		Pose:   msgs.Pose{Position: msgs.Point{X: p.X, Y: p.Y}},
	})
}

// step runs one step of the mission, in which choose gives each robot's goal
// area from the one it is in.
func (r *rig) step(choose func(robot, area int) int) {
	r.t.Helper()
	r.began = r.bus.Now()
	for i := range r.drivers {
		r.sendTo(i, r.places.For(choose(i, r.area(i)), i))
	}
	r.run(time.Duration(r.m.StepSeconds * float64(time.Second)))
	for i := range r.drivers {
		if r.from[i] != r.to[i] {
			r.moves++
		}
		if r.area(i) != r.to[i] {
			r.late++
		}
	}
}

// wander chooses any neighbouring area.
func (r *rig) wander(_, area int) int {
	adjacent := r.m.Map.Adjacent(area)
	return adjacent[r.random.IntN(len(adjacent))]
}

// checkSafe fails the test on any contact or any visit to a third area.
func (r *rig) checkSafe() {
	r.t.Helper()
	if c := r.world.Contacts(); c.Collisions > 0 || r.trespasses > 0 {
		r.t.Errorf("%d collisions, least clearance %.3f m, %d substeps in a third area", c.Collisions, c.MinClearance, r.trespasses)
	}
}
