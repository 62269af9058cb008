package fleet

import (
	"muster/nodes/bus"
	"muster/nodes/monitor"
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
