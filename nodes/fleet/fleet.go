// Package fleet assembles the nodes of a mission on a bus, for the built-in
// simulator, another simulator or hardware, and runs a mission to its report.
package fleet

import (
	"errors"
	"slices"
	"strings"

	"muster/msgs"
	"muster/nodes/bridge/builtin"
	"muster/nodes/bridge/model"
	"muster/nodes/bus"
	"muster/nodes/driver"
	"muster/nodes/executor"
	"muster/nodes/locate"
	"muster/nodes/monitor"
	"muster/nodes/planner"
	"muster/nodes/topics"
	"muster/planner/input"
	"muster/planner/mission"
	sim "muster/sim/builtin"
)

// Simulator puts robots behind their odom and cmd_vel topics. If it also has a
// method AddRobot(name string, area int) error, requests can add robots to it.
type Simulator interface {
	Start(b bus.Bus, m *mission.Mission) error
}

// Options configures the nodes of a fleet.
type Options struct {
	Planner  planner.Options
	Executor executor.Options
	Monitor  monitor.Options
	Driver   driver.Options
	Locate   locate.Options

	// Simulator is nil for hardware, or a simulator that runs elsewhere. With
	// one, the agents that are not on the map are simulated by their models.
	Simulator Simulator

	// NoDriver leaves it to another stack, such as Nav2, to follow goal_pose.
	NoDriver bool
}

// Fleet is the nodes that were started together.
type Fleet struct {
	bus     bus.Bus
	mission *mission.Mission
	options Options
	node    bus.Node
	ground  *ground // nil without a map

	contacts func() sim.Contacts // nil unless robots are simulated

	started map[string]bool
	hosts   bool // it starts the robots that requests add
	run     string
	revised int // revisions of the run that it has seen
}

// Start starts every node of a mission.
func Start(b bus.Bus, m *mission.Mission, options Options) (*Fleet, error) {
	f, err := StartSimulator(b, m, options)
	if err != nil {
		return nil, err
	}
	f.hosts = true
	for i := range m.Agents {
		f.startAgent(m.Agents[i].Name, i)
	}
	if f.ground != nil && options.Monitor.Position == nil {
		options.Monitor.Position = f.ground.position
	}
	if f.ground != nil && options.Simulator != nil {
		f.contacts = f.gauge()
		options.Monitor.Collisions = func() int { return f.contacts().Collisions }
	}
	monitor.Start(b.Node("muster/monitor"), options.Monitor)
	return f, planner.Start(b.Node("muster/planner"), m, options.Planner)
}

// StartSimulator starts the simulator alone, if there is one, and has it follow
// the requests that add robots.
func StartSimulator(b bus.Bus, m *mission.Mission, options Options) (*Fleet, error) {
	if options.Simulator != nil {
		if m.Map != nil {
			if err := options.Simulator.Start(b, m); err != nil {
				return nil, err
			}
		}
		model.Start(b.Node("muster/model"), m, options.Executor.Seed)
	}
	return newFleet(b, m, options, "muster/fleet"), nil
}

// StartRobots starts the executors and drivers of some agents. A name that the
// mission does not have is a robot that a request is going to add.
func StartRobots(b bus.Bus, m *mission.Mission, names []string, options Options) (*Fleet, error) {
	known := input.NewNames()
	for i := range m.Agents {
		known.Add(m.Agents[i].Name)
	}
	if len(names) == 0 {
		return nil, errors.New("name at least one agent to start")
	}
	options.Simulator = nil
	f := newFleet(b, m, options, topics.NodeName(names[0], "fleet"))
	for _, name := range names {
		i := known.Find(name)
		if i >= 0 {
			name = m.Agents[i].Name
		} else if unknown := input.Unknown("agent", name, known.List()); m.Map == nil {
			return nil, unknown
		} else {
			f.node.Log().Warn("waiting for a request to add this robot", "because", unknown)
		}
		f.startAgent(name, i)
	}
	return f, nil
}

func newFleet(b bus.Bus, m *mission.Mission, options Options, name string) *Fleet {
	f := &Fleet{bus: b, mission: m, options: options, node: b.Node(name), started: map[string]bool{}}
	if m.Map != nil {
		f.ground = newGround(f.node, m, options.Locate)
		topics.Mission.Subscribe(f.node, f.revise)
	}
	return f
}

// startAgent starts the nodes of an agent, given its index in the mission or -1.
func (f *Fleet) startAgent(name string, index int) {
	if f.started[name] {
		return
	}
	f.started[name] = true
	var body *executor.Body
	if index < 0 || f.mission.Agents[index].Model.OnMap() {
		body = f.ground.body(name, index)
		if !f.options.NoDriver {
			driver.Start(f.bus.Node(topics.NodeName(name, "driver")), f.ground.site, f.ground.tracker, name, f.options.Driver)
		}
	}
	executor.Start(f.bus.Node(topics.NodeName(name, "executor")), name, body, f.options.Executor)
}

// revise takes note of the robots that requests have added.
func (f *Fleet) revise(running *msgs.RunningMission) {
	if running.Run != f.run {
		f.run, f.revised = running.Run, 0
	}
	for ; f.revised < len(running.Revisions); f.revised++ {
		for _, request := range running.Revisions[f.revised].Requests {
			for _, robot := range request.AddRobots {
				f.add(strings.TrimSpace(robot.Name), input.Fold(strings.TrimSpace(robot.Start)))
			}
		}
	}
}

func (f *Fleet) add(name, start string) {
	f.ground.tracker.Track(name)
	area := slices.IndexFunc(f.mission.Map.Areas, func(a mission.Area) bool { return a.Name == start })
	if simulator, ok := f.options.Simulator.(interface{ AddRobot(string, int) error }); ok && area >= 0 {
		if err := simulator.AddRobot(name, area); err != nil {
			f.node.Log().Error("the simulator could not add a robot", "agent", name, "error", err)
		}
	}
	if f.hosts {
		f.startAgent(name, -1)
	}
}

// Builtin returns the built-in simulator. Give it the drivers' options if those
// are not the default.
func Builtin(drivers ...driver.Options) Simulator {
	s := &builtinSimulator{}
	for _, options := range drivers {
		s.options.Stamped = options.Stamped
	}
	return s
}

type builtinSimulator struct {
	*builtin.Bridge
	options builtin.Options
}

func (s *builtinSimulator) Start(b bus.Bus, m *mission.Mission) (err error) {
	s.Bridge, err = builtin.Start(b.Node("muster/simulator"), m, s.options)
	return err
}
