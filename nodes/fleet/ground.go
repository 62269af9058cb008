package fleet

import (
	"hash/fnv"
	"math"
	"time"

	"muster/nodes/bus"
	"muster/nodes/executor"
	"muster/nodes/locate"
	"muster/planner/mission"
	"muster/planner/motion/geom"
	"muster/planner/motion/pilot"
	"muster/planner/motion/place"
	"muster/planner/motion/terrain"
	"muster/sim/builtin"
)

// ground is what the robots of one process share: the map, and where everyone is.
type ground struct {
	mission *mission.Mission
	tracker *locate.Tracker
	site    *pilot.Site
	places  *place.Places
}

func newGround(node bus.Node, m *mission.Mission, options locate.Options) *ground {
	g := &ground{m, locate.New(node, options), pilot.NewSite(m), place.New(terrain.New(m.Map), m.Robot.Radius)}
	for i := range m.Agents {
		if m.Agents[i].Model.OnMap() {
			g.tracker.Track(m.Agents[i].Name)
		}
	}
	return g
}

// position returns where a robot is, if that is known now.
func (g *ground) position(agent string) (mission.Point, bool) {
	for _, r := range g.tracker.Robots() {
		if r.Name == agent {
			return g.positionOf(r)
		}
	}
	return mission.Point{}, false
}

func (g *ground) positionOf(r *locate.Robot) (mission.Point, bool) {
	fix := r.Fix()
	if fix == nil {
		return mission.Point{}, false
	}
	return mission.Point{X: fix.Position.X, Y: fix.Position.Y}, fix.Fresh(g.tracker.Now())
}

// body describes a robot to its executor. Its index in the mission picks its
// place in each area; a robot without one goes by its name.
func (g *ground) body(name string, index int) *executor.Body {
	if index < 0 {
		hash := fnv.New32a()
		hash.Write([]byte(name))
		index = int(hash.Sum32() >> 1)
	}
	robot := g.tracker.Track(name)
	return &executor.Body{
		Map:      g.mission.Map,
		Position: func() (mission.Point, bool) { return g.positionOf(robot) },
		Place: func(area int) mission.Point {
			p := g.places.For(area, index)
			return mission.Point{X: p.X, Y: p.Y}
		},
	}
}

// gaugeEvery matches the rate of odometry.
const gaugeEvery = 100 * time.Millisecond

// gauge returns a function that gives the collisions and the least clearance
// so far: the simulator's own if it has them, and otherwise from odometry.
func (f *Fleet) gauge() func() builtin.Contacts {
	if simulator, ok := f.options.Simulator.(interface{ Contacts() builtin.Contacts }); ok {
		return simulator.Contacts
	}
	gauge := builtin.NewGauge(f.mission)
	var positions []geom.Vec
	f.node.Every(gaugeEvery, func() {
		positions = positions[:0]
		for _, r := range f.ground.tracker.Robots() {
			p := geom.Vec{X: math.NaN()}
			if fix := r.Fix(); fix != nil {
				p = fix.Position
			}
			positions = append(positions, p)
		}
		gauge.Observe(positions)
	})
	return gauge.Contacts
}
