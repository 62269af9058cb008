// Package builtin is a light simulator of differential-drive discs on a map.
//
// Bodies keep to the mission's limits on speed and acceleration. Nothing stops
// them from overlapping each other or a wall: contact is measured, not
// prevented, so that the simulator cannot hide a driver's mistake.
package builtin

import (
	"fmt"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
	"muster/planner/motion/place"
	"muster/planner/motion/terrain"
)

// commandTimeout is how many seconds a body obeys a command before it brakes,
// as a real base does when its driver dies.
const commandTimeout = 0.5

// Body is one robot.
type Body struct {
	Name  string
	Pose  diffdrive.Pose
	Twist diffdrive.Twist

	command diffdrive.Twist
	age     float64 // of the command, in seconds
}

// Command sets the twist that the body tries to reach. One that is not finite
// stops it.
func (b *Body) Command(t diffdrive.Twist) {
	if !t.Finite() {
		t = diffdrive.Twist{}
	}
	b.command, b.age = t, 0
}

// World holds the bodies of a mission.
type World struct {
	Bodies []*Body // the agents that are on the map, in order, then any added

	robot     mission.Robot
	places    *place.Places
	gauge     *Gauge
	positions []geom.Vec
}

// New puts a mission's robots at their starts.
func New(m *mission.Mission) (*World, error) {
	if m.Map == nil {
		return nil, fmt.Errorf("mission %s has no map to simulate", m.Name)
	}
	starts, err := place.Starts(m)
	if err != nil {
		return nil, err
	}
	w := &World{robot: m.Robot, places: place.New(terrain.New(m.Map), m.Robot.Radius), gauge: NewGauge(m)}
	for i := range m.Agents {
		if m.Agents[i].Model.OnMap() {
			w.Bodies = append(w.Bodies, &Body{Name: m.Agents[i].Name, Pose: starts[i]})
		}
	}
	return w, nil
}

// Add puts a new body in an area, at the place farthest from the other bodies
// and from where they are about to be.
func (w *World) Add(name string, area int) (*Body, error) {
	const warning = 0.5 // seconds that a moving robot needs to notice the new one
	body, widest := &Body{Name: name}, 0.0
	for _, at := range w.places.In(area) {
		gap := w.gauge.terrain.Map.Cell
		for _, b := range w.Bodies {
			stop := diffdrive.StoppingDistance(b.Twist.Speed, w.robot.MaxAcceleration, warning)
			path := geom.Segment{A: b.Pose.Position, B: b.Pose.Advance(diffdrive.Twist{Speed: stop}, 1).Position}
			gap = min(gap, path.Closest(at).Dist(at))
		}
		if gap > widest {
			body.Pose.Position, widest = at, gap
		}
	}
	if widest <= 2*w.robot.Radius {
		return nil, fmt.Errorf("no room for %s in %s", name, w.gauge.terrain.Map.Areas[area].Name)
	}
	w.Bodies = append(w.Bodies, body)
	return body, nil
}

// AreaOf returns the area that a body is in, or -1.
func (w *World) AreaOf(b *Body) int { return w.gauge.terrain.AreaAt(b.Pose.Position) }

// Step moves every body for dt seconds and measures their clearance.
func (w *World) Step(dt float64) {
	if len(w.positions) != len(w.Bodies) {
		w.measure()
	}
	for _, b := range w.Bodies {
		if b.age += dt; b.age > commandTimeout+dt/2 {
			b.command = diffdrive.Twist{}
		}
		before := b.Twist
		b.Twist = before.Toward(b.command, &w.robot, dt)
		mean := diffdrive.Twist{Speed: (before.Speed + b.Twist.Speed) / 2, Turn: (before.Turn + b.Twist.Turn) / 2}
		b.Pose = b.Pose.Advance(mean, dt)
	}
	w.measure()
}

func (w *World) measure() {
	w.positions = w.positions[:0]
	for _, b := range w.Bodies {
		w.positions = append(w.positions, b.Pose.Position)
	}
	w.gauge.Observe(w.positions)
}

// Contacts returns what has been measured so far.
func (w *World) Contacts() Contacts { return w.gauge.Contacts() }
