package fleet

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"muster/internal/missiontest"
	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/internal/rig"
	"muster/nodes/topics"
	"muster/planner/mission"
	"muster/planner/plan"
	"muster/planner/replan"
)

// run drives a plan through a simulator, by default the built-in one.
func run(t testing.TB, p *plan.Plan, options Options, script ...replan.Timed) *Report {
	t.Helper()
	b := NewBus(p.Mission, nil, false)
	defer b.Close()
	if options.Planner.Plan = p; options.Simulator == nil {
		options.Simulator = Builtin()
	}
	report, err := Run(context.Background(), b, p.Mission, options, script)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func flawless(t *testing.T, r *Report) {
	t.Helper()
	for _, task := range r.Tasks {
		if !task.Held {
			t.Errorf("%+v", task)
		}
	}
	if !r.Finished || r.Collisions > 0 || r.LateMoves > 0 || r.Moves == 0 || len(r.Warnings) > 0 {
		t.Errorf("%+v", r)
	}
}

func TestASeedGivesTheSameRunWithRequestsAndAll(t *testing.T) {
	p := rig.Plan(t, rig.Yard)
	script := []replan.Timed{
		{Step: 2, Request: replan.Request{ID: "join", AddRobots: []replan.NewRobot{{Name: "e", Start: "r1c1", Neighbors: []string{"a"}}}}},
		{Step: 5, Request: replan.Request{ID: "collapse", Block: []string{"r0c0"}}},
	}
	first, second := run(t, p, Options{}, script...), run(t, p, Options{}, script...)
	flawless(t, first)
	if first.WallSeconds, second.WallSeconds = 0, 0; !reflect.DeepEqual(first, second) {
		t.Errorf("first %+v, then %+v", first, second)
	}
	if len(first.Answers) != 2 || len(first.Tasks) != 5 || len(first.Trace) != 13 {
		t.Fatalf("%+v", first)
	}
	for _, step := range first.Trace[7:] {
		if strings.Contains(strings.Join(step.States, " "), "r0c0") {
			t.Errorf("a robot is in the blocked area: %+v", step)
		}
	}
}

func TestRobotsSlowerThanTheModelAreWarnedOf(t *testing.T) {
	r := run(t, rig.Plan(t, rig.Yard+"robot: {max_speed: 0.05}\n"), Options{})
	if !r.SlowerThanModel || r.LateMoves == 0 || !strings.Contains(strings.Join(r.Warnings, "\n"), "slower than the model") {
		t.Errorf("%+v", r)
	}
}

func TestAnUncertifiedPlanEndsTheRun(t *testing.T) {
	p := rig.Plan(t, strings.Replace(rig.Yard, "G (red ->", "F (red & green) & G (red ->", 1))
	b, options := NewBus(p.Mission, nil, false), Options{Simulator: Builtin()}
	options.Planner.Plan = p
	if _, err := Run(context.Background(), b, p.Mission, options, nil); !errors.Is(err, ErrRefused) {
		t.Errorf("got %v", err)
	}
}

func TestAnInterruptedRunReportsTheStepsSoFar(t *testing.T) {
	p := rig.Plan(t, rig.Yard)
	ctx, cancel := context.WithCancel(context.Background())
	b := NewBus(p.Mission, nil, false)
	b.Node("user").After(time.Minute, cancel)
	options := Options{Simulator: Builtin()}
	options.Planner.Plan = p
	if r, err := Run(ctx, b, p.Mission, options, nil); err != nil || r.Finished || r.Steps != 3 || r.Tasks[0].Held {
		t.Errorf("%+v, %v", r, err)
	}
}

// Two fields infect each other, so what they earn depends on the simulation
// giving each the right neighbours' states.
func TestAgentsOffTheMapEarnWhatTheirCertificateExpects(t *testing.T) {
	p := rig.Plan(t, `
version: 1
name: fields
horizon: 6
models:
  field:
    states: {healthy: {}, sick: {labels: [infected]}}
    transitions:
      - {from: healthy, action: grow, when: {infected: 0}, to: {healthy: 0.9, sick: 0.1}, reward: 10}
      - {from: healthy, action: grow, to: {healthy: 0.3, sick: 0.7}, reward: 8}
      - {from: sick, action: rest, to: {healthy: 0.3, sick: 0.7}, reward: 1}
agents: [{name: f, model: field, start: healthy}, {name: g, model: field, start: sick}]
edges: [[f, g]]
tasks: [{name: recover, agents: [g], formula: "F !infected", probability: 0.5}]
`)
	const runs = 300
	var sum, squares, held float64
	for seed := range uint64(runs) {
		var options Options
		options.Executor.Seed = seed
		r := run(t, p, options)
		if r.MinClearance != nil || r.Moves > 0 || len(r.Warnings) > 0 {
			t.Fatalf("%+v", r)
		}
		difference := r.Reward - p.Certificate.Reward
		if sum, squares = sum+difference, squares+difference*difference; r.Tasks[0].Held {
			held++
		}
	}
	if math.Abs(sum) > 3.5*math.Sqrt(squares) || math.Abs(held/runs-p.Certificate.Tasks[0].Probability) > 0.07 {
		t.Errorf("reward is off by %.2f on average, and the task held in %.2f of runs: %+v", sum/runs, held/runs, p.Certificate)
	}
}

// shifted is the built-in simulator with odometry that starts from zero at
// (8, 4), facing up, as a real robot's does somewhere.
type shifted struct{}

type shiftedBus struct{ bus.Bus }
type shiftedNode struct{ bus.Node }

func (shifted) Start(b bus.Bus, m *mission.Mission) error {
	topics.TFStatic.Publisher(b.Node("localizer"))(&msgs.TFMessage{Transforms: []msgs.TransformStamped{{
		Header: msgs.Header{FrameID: topics.MapFrame}, ChildFrameID: "odom",
		Transform: msgs.Transform{Translation: msgs.Vector3{X: 8, Y: 4}, Rotation: msgs.QuaternionFromYaw(math.Pi / 2)},
	}}})
	return Builtin().Start(shiftedBus{b}, m)
}

func (b shiftedBus) Node(name string) bus.Node { return shiftedNode{b.Bus.Node(name)} }

func (n shiftedNode) Advertise(c bus.Channel) func(any) {
	publish := n.Node.Advertise(c)
	return func(message any) {
		odom := *message.(*msgs.Odometry)
		at := &odom.Pose.Pose
		odom.Header.FrameID, at.Position = "odom", msgs.Point{X: at.Position.Y - 4, Y: 8 - at.Position.X}
		at.Orientation = msgs.QuaternionFromYaw(at.Orientation.Yaw() - math.Pi/2)
		publish(&odom)
	}
}

func TestOdometryIsReadThroughTheTransformToTheMap(t *testing.T) {
	r := run(t, rig.Plan(t, rig.Yard), Options{Simulator: shifted{}})
	if flawless(t, r); r.MinClearance == nil || *r.MinClearance <= 0 || *r.MinClearance > 1.5 {
		t.Errorf("the clearance gauged from odometry is %v", r.MinClearance)
	}
}

// BenchmarkRun is the whole of muster run after planning: every node of the
// 50-robot rescue, and the simulator.
func BenchmarkRun(b *testing.B) {
	p, simulated := rig.Plan(b, missiontest.Text(b, "rescue")), 0.0
	for b.Loop() {
		simulated += run(b, p, Options{}).SimulatedSeconds
	}
	b.ReportMetric(simulated/b.Elapsed().Seconds(), "x-real-time")
}
