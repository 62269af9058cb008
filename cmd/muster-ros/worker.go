//go:build ros

package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"muster/nodes/bus/ros"
	"muster/nodes/worker"
)

func init() { register(workerCommand) }

// linger is how long a stopping worker stays in the graph, because a best-effort
// subscriber may drop the unread messages of a publisher that has left.
const linger = 300 * time.Millisecond

func workerCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "worker NAME",
		Short:   "Do a share of the planning for any planner that names it in --workers",
		Example: "  muster-ros worker left\n  muster-ros plan rescue --workers left,right -o rescue.plan",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := worker.CheckName(args[0]); err != nil {
				return err
			}
			return serve(cmd, role{
				nodes: []string{worker.NodeName(args[0])},
				clock: realTime,
				start: func(_ context.Context, b *ros.Bus, _ func()) error {
					// Nodes close newest first, so this one does after the worker's goodbyes.
					b.Node(worker.NodeName(args[0])).OnClose(func() { time.Sleep(linger) })
					_, err := worker.Start(b, args[0])
					return err
				},
			})
		},
	}
}

// realTime is the clock of a role that has no use for /clock, and so does not
// wait for it when a shared parameter file sets use_sim_time.
func realTime(*ros.Bus) (bool, error) { return true, nil }
