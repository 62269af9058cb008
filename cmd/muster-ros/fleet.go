//go:build ros

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/bus/ros"
	"muster/nodes/fleet"
	"muster/nodes/topics"
	"muster/planner/mission"
)

func init() { register(fleetCommand) }

func fleetCommand() *cobra.Command {
	var s settings
	var stay, asJSON bool
	cmd := &cobra.Command{
		Use:   "fleet MISSION",
		Short: "Run all of a mission's nodes in one process, and report on the run",
		Args:  cobra.ExactArgs(1),
	}
	f := cmd.Flags()
	s.simulatorFlags(f, "builtin, gazebo, or none for robots and a clock from elsewhere")
	s.seedFlag(f, "seed of the planner and of the robots' random numbers")
	s.plannerFlags(f)
	s.robotFlags(f)
	s.markersFlag(f)
	f.StringVar(&s.stateDir, "state-dir", "", "`folder` for what a restart needs (default: keep nothing)")
	f.BoolVar(&s.Executor.EmulateSlip, "slip", false, "make moves fail as often as the mission's slip says")
	f.BoolVar(&stay, "stay", false, "keep running when the mission has ended")
	f.BoolVar(&asJSON, "json", false, "print the report as one JSON object")

	cmd.RunE = withMission(func(cmd *cobra.Command, m *mission.Mission, _ []string) role {
		return role{
			nodes: append([]string{fleetNode, plannerNode, monitorNode}, robotNodes(agentNames(m))...),
			clock: func(b *ros.Bus) (bool, error) {
				if s.sim == "none" {
					return false, nil
				}
				return true, s.simulate(b, m)
			},
			start: func(ctx context.Context, b *ros.Bus, end func()) error {
				options, err := s.options(b, m)
				if err != nil {
					return err
				}
				logProgress(b.Node(fleetNode))
				report, err := fleet.Run(ctx, b, m, options, nil)
				if errors.Is(err, fleet.ErrRefused) {
					return fmt.Errorf("%w; --insist runs it all the same", err)
				} else if err != nil {
					return err
				}
				if !stay {
					end()
				}
				if asJSON {
					return json.NewEncoder(cmd.OutOrStdout()).Encode(report)
				}
				cli.PrintRun(cmd.OutOrStdout(), report)
				return nil
			},
		}
	})
	return cmd
}

// logProgress logs a line for each step.
func logProgress(node bus.Node) {
	logged := -1
	topics.Progress.Subscribe(node, func(p *msgs.Progress) {
		if int(p.Step) != logged {
			logged = int(p.Step)
			node.Log().Info(fmt.Sprintf("step %d of %d", p.Step, p.LastStep), "reward", p.Reward, "late_moves", p.LateMoves)
		}
	})
}

func agentNames(m *mission.Mission) []string {
	names := make([]string, len(m.Agents))
	for i := range m.Agents {
		names[i] = m.Agents[i].Name
	}
	return names
}

func robotNodes(agents []string) (nodes []string) {
	for _, agent := range agents {
		nodes = append(nodes, topics.NodeName(agent, "fleet"), topics.NodeName(agent, "executor"), topics.NodeName(agent, "driver"))
	}
	return nodes
}
