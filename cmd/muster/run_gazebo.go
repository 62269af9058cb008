package main

import (
	"context"

	"github.com/spf13/pflag"

	"muster/nodes/bridge/gazebo"
	"muster/nodes/fleet"
	"muster/planner/mission"
)

func init() {
	var options gazebo.Options
	runSimulators["gazebo"] = simulator{
		flags: func(flags *pflag.FlagSet) {
			flags.BoolVar(&options.GUI, "gui", false, "with --sim gazebo: open its window, and run in real time")
			flags.BoolVar(&options.Attach, "attach", false, "with --sim gazebo: use a server that you start on the mission's world")
		},
		open: func(context.Context, *mission.Mission) (fleet.Simulator, error) {
			options.Lockstep = !options.GUI && !options.Attach // someone who watches has the pause button
			return gazebo.New(options)
		},
	}
}
