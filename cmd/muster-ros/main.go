//go:build ros

// Muster-ros runs muster's nodes on ROS 2. `make ros` or colcon builds it.
//
// Each command is one file, which calls register from its init function.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
	"muster/nodes/bus/ros"
)

const (
	exitNotMet = 1
	exitError  = 2
	// grace is how long the nodes have to stop their robots and leave.
	grace = 15 * time.Second
)

var commands []func() *cobra.Command

// register adds a command. Its RunE calls serve.
func register(command func() *cobra.Command) { commands = append(commands, command) }

// rosArguments are the parts of the command line that rcl reads.
var rosArguments []string

func main() {
	// A second signal must not cut the stopping short: `ros2 launch` and the
	// terminal may each send one.
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	context.AfterFunc(ctx, func() {
		time.Sleep(grace)
		exit(fmt.Errorf("still stopping after %v", grace))
	})
	var own []string
	own, rosArguments = ros.SplitArguments(os.Args[1:])
	root := newRoot()
	root.SetArgs(own)
	if err := root.ExecuteContext(ctx); err != nil {
		exit(err)
	}
}

func exit(err error) {
	fmt.Fprintln(os.Stderr, "muster-ros:", err)
	if errors.Is(err, errNotCertified) {
		os.Exit(exitNotMet)
	}
	os.Exit(exitError)
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "muster-ros",
		Short: "Run muster's nodes on ROS 2",
		Long: "Runs muster's nodes on ROS 2.\n\n" +
			"Every command takes --ros-args, and every flag is also a ROS 2 parameter,\n" +
			"written with underscores. A MISSION is a YAML file or a built-in example:\n  " +
			strings.Join(cli.Examples(), ", "),
		Example: "  muster-ros fleet rescue --speed 10\n" +
			"  muster-ros planner site.yaml\n" +
			"  muster-ros robot site.yaml r1 --ros-args -r /r1/odom:=/odom",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().Bool(simTimeFlag, false, "take the time from /clock")
	root.SetFlagErrorFunc(usageError)
	for _, command := range commands {
		cmd := command()
		if check := cmd.Args; check != nil {
			cmd.Args = func(cmd *cobra.Command, args []string) error { return usageError(cmd, check(cmd, args)) }
		}
		root.AddCommand(cmd)
	}
	return root
}

func usageError(cmd *cobra.Command, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w\nusage: %s\nsee: %s --help", err, cmd.UseLine(), cmd.CommandPath())
}
