package fleet

import (
	"slices"
	"strings"

	"muster/msgs"
	"muster/nodes/bridge/model"
	"muster/nodes/bus"
	"muster/nodes/monitor"
	"muster/nodes/topics"
	"muster/planner/input"
	"muster/planner/mission"
)

// StartMonitor starts only the monitor. For its markers it follows the robots' odometry.
func StartMonitor(b bus.Bus, m *mission.Mission, options Options) {
	const name = "muster/monitor"
	if m.Map != nil && options.Monitor.Markers {
		options.Monitor.Position = newFleet(b, m, options, name).ground.position
	}
	monitor.Start(b.Node(name), options.Monitor)
}

// StartSimulator starts only options.Simulator, and the models of the agents
// that are not on the map, for nodes that run in other processes.
func StartSimulator(b bus.Bus, m *mission.Mission, options Options) error {
	node := b.Node("muster/model")
	model.Start(node, m, options.Executor.Seed)
	if m.Map == nil {
		return nil
	}
	if err := options.Simulator.Start(b, m); err != nil {
		return err
	}
	simulator, ok := options.Simulator.(interface{ AddRobot(string, int) error })
	if !ok {
		return nil
	}
	added := map[string]bool{}
	add := func(robot msgs.NewRobot) {
		name, start := strings.TrimSpace(robot.Name), input.Fold(strings.TrimSpace(robot.Start))
		area := slices.IndexFunc(m.Map.Areas, func(a mission.Area) bool { return a.Name == start })
		if added[name] || area < 0 {
			return
		}
		added[name] = true
		if err := simulator.AddRobot(name, area); err != nil {
			node.Log().Error("the simulator could not add a robot", "agent", name, "error", err)
		}
	}
	topics.Mission.Subscribe(node, func(running *msgs.RunningMission) {
		for _, revision := range running.Revisions {
			for _, request := range revision.Requests {
				for _, robot := range request.AddRobots {
					add(robot)
				}
			}
		}
	})
	return nil
}
