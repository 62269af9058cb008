// Muster plans multi-robot missions, certifies the plans and runs them.
//
// Each command is one file, which calls register from its init function.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
	"muster/planner/input"
	"muster/planner/mission"
	"muster/planner/plan"
	"muster/planner/task"
)

// Exit statuses, besides 0 for done.
const (
	exitNotMet      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// errNotMet ends a command, whose report says why, with status 1: the tasks are
// not certified or did not hold. Wrap it to print a message as well.
var errNotMet = errors.New("the tasks are not met")

// version is set by the linker in a release.
var version string

var commands []func() *cobra.Command

// register adds a command to muster. Its RunE finds Ctrl-C in cmd.Context(),
// and an error that it returns is printed and gives exit status 2.
func register(command func() *cobra.Command) { commands = append(commands, command) }

func main() { os.Exit(execute(os.Args[1:])) }

func execute(args []string) int {
	ctx, stop := cli.Interruptible()
	defer stop()
	root := newRoot()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errNotMet):
		if errors.Unwrap(err) != nil {
			printError(cmd, err)
		}
		return exitNotMet
	case errors.Is(err, context.Canceled) && ctx.Err() != nil:
		printError(cmd, errors.New("interrupted"))
		return exitInterrupted
	}
	printError(cmd, err)
	return exitBadInput
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "muster",
		Short: "Plan, certify and run multi-robot missions",
		Long: "Muster finds a policy for each robot of a fleet, certifies what those policies\n" +
			"achieve, and runs them.\n\nA MISSION is a YAML file or a built-in example:\n  " +
			strings.Join(cli.Examples(), ", ") +
			"\n\nExit status: 0 done, 1 the tasks are not certified, 2 bad input or usage.",
		Example:       "  muster run rescue\n  muster init\n  muster plan mission.yaml -o plan.json",
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().Bool("json", false, "print one JSON object on standard output")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return usageError(cmd, err) })
	for _, command := range commands {
		root.AddCommand(withUsage(command()))
	}
	return root
}

// withUsage makes a wrong number of arguments show the command's usage, and
// lets the shell complete the examples where a mission comes first.
func withUsage(cmd *cobra.Command) *cobra.Command {
	if check := cmd.Args; check != nil {
		cmd.Args = func(cmd *cobra.Command, args []string) error { return usageError(cmd, check(cmd, args)) }
	}
	if strings.HasPrefix(cmd.Use, cmd.Name()+" MISSION") && cmd.ValidArgsFunction == nil {
		cmd.ValidArgsFunction = completeMission
	}
	return cmd
}

func usageError(cmd *cobra.Command, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w\nusage: %s\nsee: %s --help", err, cmd.UseLine(), cmd.CommandPath())
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

// loadMission reads a MISSION argument: a path, or the name of an example.
func loadMission(cmd *cobra.Command, argument string) (*mission.Mission, error) {
	return unlessInterrupted(cmd, func() (*mission.Mission, error) { return cli.LoadMission(argument, cmd.ErrOrStderr()) })
}

// unlessInterrupted lets Ctrl-C end a command during work that takes no context
// and has nothing to clean up, such as reading from a pipe.
func unlessInterrupted[T any](cmd *cobra.Command, work func() (T, error)) (T, error) {
	var (
		result, none T
		done         = make(chan error, 1)
	)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-cmd.Context().Done():
		return none, cmd.Context().Err()
	}
}

// loadPolicies reads a PLAN_OR_RULES argument. For a plan, m may be nil.
func loadPolicies(cmd *cobra.Command, path string, m *mission.Mission) (*plan.Plan, error) {
	return unlessInterrupted(cmd, func() (*plan.Plan, error) { return plan.LoadPlanOrRules(path, m) })
}

// wantJSON reports whether --json was given.
func wantJSON(cmd *cobra.Command) bool {
	flag := cmd.Flag("json")
	return flag != nil && flag.Value.String() == "true"
}

// printedJSON keeps an error from adding a second object to standard output.
var printedJSON bool

// printJSON prints the command's one JSON object.
func printJSON(cmd *cobra.Command, object any) error {
	printedJSON = true
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(object)
}

// logf prints a line of progress on standard error.
func logf(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintf(cmd.ErrOrStderr(), format+"\n", args...)
}

func printError(cmd *cobra.Command, err error) {
	if failed, ok := errors.AsType[*task.Error](err); ok && failed.Task.Position.File != "" {
		err = failed.Task.Position.Errorf("%w", err)
	}
	logf(cmd, "muster: %v", err)
	if !wantJSON(cmd) || printedJSON {
		return
	}
	object := map[string]any{"error": err.Error()}
	if fault, ok := errors.AsType[*input.Error](err); ok {
		object["file"], object["line"] = fault.Position.File, fault.Position.Line
	}
	_ = printJSON(cmd, object) // the error is on standard error already
}
