//go:build ros

package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
	"muster/nodes/bus/ros"
	"muster/nodes/view"
)

func init() { register(viewCommand) }

func viewCommand() *cobra.Command {
	var s settings
	var options view.Options
	cmd := &cobra.Command{
		Use:   "view",
		Short: "Watch a running fleet in a browser, replan from there, or record it",
		Long: "View serves a page on loopback that follows the fleet until Ctrl-C. It learns\n" +
			"from the planner what the mission is, and whether time is simulated.",
		Example: "  muster-ros view\n  muster-ros view --page=false --record run.jsonl",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var v *view.View
			err := serve(cmd, role{
				nodes: []string{view.NodeName},
				clock: func(b *ros.Bus) (bool, error) { return false, adoptClock(cmd, b) },
				start: func(_ context.Context, b *ros.Bus, end func()) (err error) {
					options.Locate = s.Locate
					v, err = startView(cmd, b, options, end)
					return err
				},
			})
			if v == nil {
				return err
			}
			defer v.Close()
			if err := errors.Join(err, v.Finish()); err != nil {
				return err
			}
			cli.PrintSaved(cmd.OutOrStdout(), options)
			return nil
		},
	}
	cmd.Flags().BoolVar(&options.Serve, "page", true, "serve the page; without it, only record and exit when the mission ends")
	cli.ViewFlags(cmd.Flags(), &options)
	s.alignedFlag(cmd.Flags())
	return cmd
}

// adoptClock gives --use-sim-time the planner's setting, unless the user set it.
func adoptClock(cmd *cobra.Command, b *ros.Bus) error {
	if cmd.Flag(simTimeFlag).Changed {
		return nil
	}
	b.Log().Info("waiting for the planner")
	simulated, err := view.Simulated(cmd.Context(), b)
	if err != nil {
		return err
	}
	return cmd.Flags().Set(simTimeFlag, strconv.FormatBool(simulated))
}

func startView(cmd *cobra.Command, b *ros.Bus, options view.Options, end func()) (*view.View, error) {
	if !options.Serve {
		if options.Record == "" && options.HTML == "" {
			return nil, errors.New("with no page there is nothing to do; add --record or --html")
		}
		options.Ended = end
	}
	v, err := view.Start(b, options)
	if err == nil && options.Serve {
		fmt.Fprintf(cmd.ErrOrStderr(), "Open %s in a browser. Ctrl-C ends the view, not the mission.\n", v.URL())
	}
	return v, err
}
