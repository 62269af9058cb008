//go:build ros

package main

import (
	"context"

	"github.com/spf13/cobra"

	"muster/nodes/bus"
	"muster/nodes/bus/ros"
	"muster/nodes/fleet"
	"muster/nodes/planner"
	"muster/planner/mission"
)

// The commands here each run one part of a fleet, until they are interrupted.
func init() {
	register(plannerCommand)
	register(robotCommand)
	register(monitorCommand)
	register(simulatorCommand)
}

const (
	fleetNode   = "muster/fleet"
	plannerNode = "muster/planner"
	monitorNode = "muster/monitor"
)

// starter returns a role's start for nodes that take a fleet's options.
func (s *settings) starter(m *mission.Mission, start func(bus.Bus, fleet.Options) error) func(context.Context, *ros.Bus, func()) error {
	return func(_ context.Context, b *ros.Bus, _ func()) error {
		options, err := s.options(b, m)
		if err != nil {
			return err
		}
		return start(b, options)
	}
}

func plannerCommand() *cobra.Command {
	var s settings
	cmd := &cobra.Command{
		Use:   "planner MISSION",
		Short: "Plan a mission, start its robots, and answer replan requests",
		Args:  cobra.ExactArgs(1),
	}
	s.seedFlag(cmd.Flags(), "seed of the planner")
	s.plannerFlags(cmd.Flags())
	s.stateFlag(cmd.Flags())
	cmd.Flags().BoolVar(&s.Planner.Fresh, "fresh", false, "start a new run even if one is under way")
	cmd.RunE = withMission(func(_ *cobra.Command, m *mission.Mission, _ []string) role {
		return role{nodes: []string{plannerNode}, start: s.starter(m, func(b bus.Bus, o fleet.Options) error {
			return planner.Start(b.Node(plannerNode), m, o.Planner)
		})}
	})
	return cmd
}

func robotCommand() *cobra.Command {
	var s settings
	cmd := &cobra.Command{
		Use:     "robot MISSION NAME...",
		Aliases: []string{"robots"},
		Short:   "Run the executor and driver of one robot, or of several",
		Args:    cobra.MinimumNArgs(2),
	}
	cmd.Flags().Uint64Var(&s.seed, "seed", 0, "draw the same random numbers in every run (default: new ones)")
	s.robotFlags(cmd.Flags())
	s.stateFlag(cmd.Flags())
	cmd.RunE = withMission(func(cmd *cobra.Command, m *mission.Mission, names []string) role {
		return role{nodes: robotNodes(names), start: s.starter(m, func(b bus.Bus, o fleet.Options) error {
			o.Executor.PerRun = !cmd.Flag("seed").Changed
			_, err := fleet.StartRobots(b, m, names, o)
			return err
		})}
	})
	return cmd
}

func monitorCommand() *cobra.Command {
	var s settings
	cmd := &cobra.Command{
		Use:   "monitor MISSION",
		Short: "Publish each task's state, the rate of late moves, diagnostics and markers",
		Args:  cobra.ExactArgs(1),
	}
	s.markersFlag(cmd.Flags())
	s.alignedFlag(cmd.Flags())
	s.stateFlag(cmd.Flags())
	cmd.RunE = withMission(func(_ *cobra.Command, m *mission.Mission, _ []string) role {
		return role{nodes: []string{monitorNode}, start: s.starter(m, func(b bus.Bus, o fleet.Options) error {
			fleet.StartMonitor(b, m, o)
			return nil
		})}
	})
	return cmd
}

func simulatorCommand() *cobra.Command {
	var s settings
	cmd := &cobra.Command{
		Use:     "simulator MISSION",
		Aliases: []string{"bridge"},
		Short:   "Put simulated robots behind odom and cmd_vel, and publish /clock",
		Args:    cobra.ExactArgs(1),
	}
	s.simulatorFlags(cmd.Flags(), "builtin or gazebo")
	s.stampedFlag(cmd.Flags())
	s.seedFlag(cmd.Flags(), "seed of the agents that are not on the map")
	cmd.RunE = withMission(func(_ *cobra.Command, m *mission.Mission, _ []string) role {
		return role{
			nodes: []string{"muster/simulator", fleetNode},
			clock: func(b *ros.Bus) (bool, error) { return true, s.simulate(b, m) },
			start: s.starter(m, func(b bus.Bus, o fleet.Options) error {
				_, err := fleet.StartSimulator(b, m, o)
				return err
			}),
		}
	})
	return cmd
}
