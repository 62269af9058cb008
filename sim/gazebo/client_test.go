package gazebo

import (
	"context"
	"crypto/rand"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
	"muster/sim/gazebo/internal/transport"
	"muster/sim/gazebo/internal/wire"
)

// The yard is so large that no scenario reaches a wall.
const yard = `
version: 1
name: the yard
horizon: 1
map: {cell: 200, grid: [". ."]}
agents: [{name: "zoé 1", start: r0c0}, {name: idle, start: r0c1}]
`

const driven = "zoé 1"

// launcher starts a server and returns the function that stops it.
type launcher func(*mission.Mission, ServerOptions) (stop func())

func TestClient(t *testing.T) {
	runScenarios(t, func(m *mission.Mission, options ServerOptions) func() {
		ctx, cancel := context.WithCancel(context.Background())
		done := make(chan struct{})
		go func() {
			defer close(done)
			runFake(ctx, m, options)
		}()
		return func() {
			cancel()
			<-done
		}
	})
}

// runScenarios holds the client to the same account with any server.
func runScenarios(t *testing.T, launch launcher) {
	for _, s := range []struct {
		name     string
		lockstep bool
		play     func(*rig)
	}{
		{"commands are obeyed within limits", true, (*rig).obeys},
		{"robots stop when commands cease", true, (*rig).stopsUnattended},
		{"robots stop when the client closes", false, (*rig).stopsOnClose},
		{"pause", false, (*rig).survivesPause},
		{"reset", false, func(r *rig) { r.survives(r.reset) }},
		{"restart", false, func(r *rig) { r.survives(r.restart) }},
		{"reset in lockstep", true, func(r *rig) { r.survives(r.reset) }},
		{"restart in lockstep", true, func(r *rig) { r.survives(r.restart) }},
	} {
		t.Run(s.name, func(t *testing.T) { s.play(newRig(t, launch, s.lockstep)) })
	}
}

// rig is a client, a server that started after it, and a user of that server.
type rig struct {
	*testing.T
	ctx     context.Context
	mission *mission.Mission
	client  *Client
	user    *transport.Node
	restart func()
	frame   Frame
}

func newRig(t *testing.T, launch launcher, lockstep bool) *rig {
	t.Setenv("GZ_IP", "127.0.0.1")
	t.Setenv("GZ_PARTITION", "test-"+rand.Text())
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	r := &rig{T: t, ctx: ctx, mission: parse(yard), user: must(transport.Open(must(transport.FromEnv(""))))}
	t.Cleanup(r.user.Close)
	r.client = must(Connect(r.mission, ClientOptions{Lockstep: lockstep}))
	t.Cleanup(func() { r.client.Close() })
	if awaited := r.client.Awaited(); !strings.Contains(awaited, "a Gazebo server") {
		t.Errorf("with no server, awaiting %q", awaited)
	}
	stop := func() {}
	r.restart = func() {
		stop()
		stop = launch(r.mission, ServerOptions{Speed: 10, Paused: lockstep})
	}
	t.Cleanup(func() { stop() })
	r.restart()
	r.next()
	return r
}

// next takes a frame, and checks that time moves on.
func (r *rig) next() {
	frame, err := r.client.Next(r.ctx)
	if err != nil {
		r.Fatalf("still awaiting %q: %v", r.client.Awaited(), err)
	}
	if frame.Time <= r.frame.Time {
		r.Fatalf("time went from %v to %v", r.frame.Time, frame.Time)
	}
	r.frame = frame
}

func (r *rig) state(name string) State {
	for {
		if i := slices.IndexFunc(r.frame.Robots, func(s State) bool { return s.Name == name }); i >= 0 {
			return r.frame.Robots[i]
		}
		r.next()
	}
}

// drive repeats a command for some simulated time.
func (r *rig) drive(name string, twist diffdrive.Twist, d time.Duration) {
	for end := r.frame.Time + d; r.frame.Time < end; r.next() {
		r.client.Drive(name, twist)
	}
}

// driveAway moves a robot by a metre or more, and waits until it stands.
func (r *rig) driveAway(name string) diffdrive.Pose {
	for from := r.state(name).Pose.Position; r.state(name).Pose.Position.Dist(from) < 1; r.next() {
		r.client.Drive(name, diffdrive.Twist{Speed: 0.5, Turn: 0.1})
	}
	for r.drive(name, diffdrive.Twist{}, time.Second); !r.stands(name); {
		r.next()
	}
	return r.state(name).Pose
}

func (r *rig) stands(name string) bool {
	twist := r.state(name).Twist
	return math.Hypot(twist.Speed, twist.Turn) < 0.01
}

// near allows for the veering of a robot with one wheel deeper in the floor; see physicsStep.
func near(a, b diffdrive.Twist) bool {
	return math.Abs(a.Speed-b.Speed) < 0.06 && math.Abs(a.Turn-b.Turn) < 0.4
}

func (r *rig) control(request wire.Control) {
	if _, err := r.user.Call(r.ctx, worldTopic(r.mission, "control"), request.Encode()); err != nil {
		r.Fatal(err)
	}
}

func (r *rig) reset() { r.control(wire.Control{Reset: true, Pause: r.client.options.Lockstep}) }

func (r *rig) obeys() {
	limits := r.mission.Robot
	for _, test := range []struct{ command, want diffdrive.Twist }{
		{diffdrive.Twist{Speed: 0.5, Turn: 1}, diffdrive.Twist{Speed: 0.5, Turn: 1}},
		{diffdrive.Twist{Speed: 50}, diffdrive.Twist{Speed: limits.MaxSpeed}},
		{diffdrive.Twist{Turn: -50}, diffdrive.Twist{Turn: -limits.MaxTurnRate}},
		{diffdrive.Twist{Speed: 1, Turn: math.NaN()}, diffdrive.Twist{}},
	} {
		r.drive(driven, test.command, 2*time.Second)
		if got := r.state(driven).Twist; !near(got, test.want) || !r.stands("idle") {
			r.Errorf("told %v, it does %v and the other %v", test.command, got, r.state("idle").Twist)
		}
	}
}

func (r *rig) stopsUnattended() {
	r.drive(driven, diffdrive.Twist{Speed: 1}, time.Second)
	from := r.state(driven).Pose.Position
	r.drive("idle", diffdrive.Twist{}, 3*time.Second)
	// At 1 m/s: the timeout, a quarter metre to brake, and some delay.
	if rolled := r.state(driven).Pose.Position.Dist(from); !r.stands(driven) || rolled < 0.3 || rolled > 1.2 {
		r.Errorf("rolled %.2f m, and now does %v", rolled, r.state(driven).Twist)
	}
}

func (r *rig) stopsOnClose() {
	for r.stands(driven) {
		r.drive(driven, diffdrive.Twist{Turn: 1}, Period)
	}
	r.client.Close()
	r.client, r.frame = must(Connect(r.mission, ClientOptions{})), Frame{} // it only watches
	r.next()
	for r.drive("idle", diffdrive.Twist{}, time.Second); !r.stands(driven); {
		r.next()
	}
}

func (r *rig) survivesPause() {
	r.control(wire.Control{Pause: true})
	for !strings.Contains(r.client.Awaited(), "unpaused") && r.ctx.Err() == nil {
		time.Sleep(time.Millisecond)
	}
	frames := 0
	for brief, cancel := context.WithTimeout(r.ctx, 300*time.Millisecond); ; frames++ {
		if _, err := r.client.Next(brief); err != nil {
			cancel()
			break
		}
	}
	if frames > 1 { // one may have been waiting
		r.Errorf("%d frames came during the pause", frames)
	}
	r.control(wire.Control{})
	r.driveAway(driven)
}

// survives checks that the robots, one of them added, carry on from where they were.
func (r *rig) survives(upset func()) {
	must(0, r.client.Add("new", diffdrive.Pose{Position: geom.Vec{X: 100, Y: 100}}))
	before := map[string]diffdrive.Pose{driven: r.driveAway(driven), "new": r.driveAway("new")}
	breaks := func() int {
		r.client.mu.Lock()
		defer r.client.mu.Unlock()
		return r.client.timeline.breaks
	}
	seen := breaks()
	upset()
	for breaks() == seen && r.ctx.Err() == nil { // Gazebo forgets a reset that a step follows at once
		time.Sleep(time.Millisecond)
	}
	for end := r.frame.Time + 2*time.Second; r.frame.Time < end; r.next() {
		for name, want := range before {
			if got := r.state(name).Pose; got.Position.Dist(want.Position) > 0.05 || math.Abs(got.Heading-want.Heading) > 0.05 {
				r.Fatalf("%s was at %v and is now at %v", name, want, got)
			}
		}
	}
	r.driveAway(driven)
	r.driveAway("new")
}
