//go:build ros

package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
	"muster/nodes/bus/ros"
	"muster/planner/mission"
)

const simTimeFlag = "use-sim-time"

// A role is what one process does on ROS 2.
type role struct {
	// nodes names its main node, then any others whose parameters it reads.
	nodes []string
	// clock, if not nil, may make the process the source of simulated time, and
	// reports whether it did.
	clock func(*ros.Bus) (bool, error)
	// start adds its nodes, once the flags have their parameters and the time
	// is known. Calling end stops the process as SIGINT would.
	start func(ctx context.Context, b *ros.Bus, end func()) error
}

// withMission returns the RunE of a command whose first argument is a mission.
func withMission(describe func(cmd *cobra.Command, m *mission.Mission, rest []string) role) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		m, err := cli.LoadMission(args[0], cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		return serve(cmd, describe(cmd, m, args[1:]))
	}
}

// serve runs a role until it ends, fails or is interrupted.
func serve(cmd *cobra.Command, r role) (err error) {
	b, err := ros.Open(r.nodes[0], rosArguments)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.Close()) }()
	if err := applyParameters(cmd, b, r.nodes[1:]); err != nil {
		return err
	}
	ctx, end := context.WithCancel(cmd.Context())
	defer end()
	if err := chooseClock(ctx, cmd, b, r); err != nil || ctx.Err() != nil {
		return err
	}
	if err := r.start(ctx, b, end); err != nil {
		return err
	}
	return b.Run(ctx)
}

func chooseClock(ctx context.Context, cmd *cobra.Command, b *ros.Bus, r role) error {
	if r.clock != nil {
		if source, err := r.clock(b); source || err != nil {
			return err
		}
	}
	if follow, _ := cmd.Flags().GetBool(simTimeFlag); follow {
		return b.FollowClock(ctx)
	}
	return nil
}

// applyParameters gives each flag that the command line left out the value of
// the parameter of that name.
func applyParameters(cmd *cobra.Command, b *ros.Bus, otherNodes []string) error {
	parameters, err := b.Parameters(otherNodes...)
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		flagName, value := strings.ReplaceAll(name, "_", "-"), parameters[name]
		flag := cmd.Flag(flagName)
		if flag == nil {
			// One file often serves every role, so only a name that none has is suspect.
			if !slices.ContainsFunc(cmd.Root().Commands(), func(c *cobra.Command) bool { return c.Flag(flagName) != nil }) {
				b.Log().Warn("ignoring an unknown parameter", "name", name)
			}
			continue
		}
		if flag.Changed {
			continue
		}
		text := fmt.Sprint(value)
		if list, ok := value.([]string); ok {
			text = strings.Join(list, ",")
		}
		if value == nil || cmd.Flags().Set(flagName, text) != nil {
			return fmt.Errorf("parameter %s is %v, which is no %s", name, value, flag.Value.Type())
		}
	}
	return nil
}
