package builtin

import (
	"math"
	"testing"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
)

func example(t *testing.T) *mission.Mission {
	m, err := mission.Parse("test.yaml", []byte(`
version: 1
horizon: 1
robot: {radius: 0.25, max_speed: 1, max_acceleration: 2}
map: {cell: 4, grid: [". . #"], obstacles: [[[6, 1], [6.1, 1], [6.1, 3], [6, 3]]]}
agents: [{name: a, start: r0c0}]`))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestGauge(t *testing.T) {
	type frames = [][]geom.Vec
	for _, c := range []struct {
		name   string
		frames frames
		want   Contacts
	}{
		{"standing apart", frames{{{X: 2, Y: 2}, {X: 2.75, Y: 2}}}, Contacts{0, 0.25}},
		{"near the rim", frames{{{X: 2, Y: 2}}, {{X: 0.5, Y: 2}}}, Contacts{0, 0.25}},
		{"a graze between frames", frames{{{X: 2, Y: 2}, {X: 1, Y: 2.4}}, {{X: 2, Y: 2}, {X: 3, Y: 2.4}}}, Contacts{1, -0.1}},
		{"through thin rubble between frames", frames{{{X: 5.5, Y: 2}}, {{X: 6.5, Y: 2}}}, Contacts{1, -0.25}},
		{"deep in a wall", frames{{{X: 10, Y: 2}}}, Contacts{1, -0.25}},
		{"one lasting contact", frames{{{X: 7.9, Y: 2}}, {{X: 7.9, Y: 2}}, {{X: 7.9, Y: 2.1}}}, Contacts{1, -0.15}},
		{"two contacts", frames{{{X: 7.9, Y: 2}}, {{X: 7, Y: 2}}, {{X: 7, Y: 2}}, {{X: 7.9, Y: 2}}}, Contacts{2, -0.15}},
		{"a robot not yet heard of", frames{{{X: 2, Y: 2}, {X: math.NaN()}}, {{X: 2, Y: 2}, {X: 2.4, Y: 2}}}, Contacts{1, -0.1}},
	} {
		g := NewGauge(example(t))
		for _, positions := range c.frames {
			g.Observe(positions)
		}
		if got := g.Contacts(); got.Collisions != c.want.Collisions || math.Abs(got.MinClearance-c.want.MinClearance) > 1e-9 {
			t.Errorf("%s: got %+v, want %+v", c.name, got, c.want)
		}
	}
}

func newWorld(t *testing.T) (*World, *Body) {
	w, err := New(example(t))
	if err != nil {
		t.Fatal(err)
	}
	w.Bodies[0].Pose = diffdrive.Pose{Position: geom.Vec{X: 1, Y: 2}}
	return w, w.Bodies[0]
}

func TestABodyAcceleratesThenBrakesWhenCommandsCease(t *testing.T) {
	w, b := newWorld(t)
	b.Command(diffdrive.Twist{Speed: 100})
	for range 20 {
		w.Step(0.1)
	}
	// Half a second to reach 1 m/s, and half a second to stop.
	if math.Abs(b.Pose.Position.X-1.5) > 1e-9 || b.Twist.Speed != 0 {
		t.Errorf("the body is at %v doing %v", b.Pose, b.Twist)
	}
	b.Command(diffdrive.Twist{Speed: 1, Turn: math.NaN()})
	if w.Step(0.1); b.Twist != (diffdrive.Twist{}) {
		t.Errorf("a command with NaN gave %v", b.Twist)
	}
}

func TestNothingHidesACrash(t *testing.T) {
	w, b := newWorld(t)
	for range 100 {
		b.Command(diffdrive.Twist{Speed: 1})
		w.Step(0.1)
	}
	if got := w.Contacts().Collisions; got != 2 {
		t.Errorf("%d collisions, want one with the rubble and one with the wall", got)
	}
}

func TestAddFillsAnAreaWithoutContact(t *testing.T) {
	w, _ := newWorld(t)
	for range 100 {
		if _, err := w.Add("b", 1); err != nil {
			break
		}
	}
	if w.Step(0.1); len(w.Bodies) < 10 || len(w.Bodies) > 50 || w.Contacts().Collisions > 0 {
		t.Errorf("%d bodies, %+v", len(w.Bodies), w.Contacts())
	}
}
