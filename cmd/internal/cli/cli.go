// Package cli holds what muster's commands share: how an argument names a
// mission, and how Ctrl-C reaches the work.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"muster/planner/input"
	"muster/planner/mission"
	"muster/worlds"
)

// Examples returns the names of the missions that are built in.
func Examples() []string {
	names, _ := fs.Glob(worlds.Files, "*.yaml") // the pattern is well formed
	for k := range names {
		names[k] = strings.TrimSuffix(names[k], ".yaml")
	}
	slices.Sort(names)
	return names
}

// LoadMission reads the mission that an argument names: a file, that file with
// ".yaml" added, or else a built-in example. It prints warnings to log.
func LoadMission(argument string, log io.Writer) (*mission.Mission, error) {
	m, err := find(argument)
	if err != nil {
		return nil, err
	}
	for _, warning := range m.Warnings {
		fmt.Fprintln(log, "warning:", warning)
	}
	return m, nil
}

func find(argument string) (*mission.Mission, error) {
	for _, path := range []string{argument, argument + ".yaml"} {
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			return mission.Load(path)
		}
	}
	if data, err := worlds.Files.ReadFile(argument + ".yaml"); err == nil {
		return mission.Parse(argument, data)
	}
	m, err := mission.Load(argument)
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsRune(argument, os.PathSeparator) {
		if meant := input.Nearest(strings.TrimSuffix(argument, ".yaml"), Examples()); meant != "" {
			return nil, fmt.Errorf("%w; did you mean the example %q?", err, meant)
		}
		return nil, fmt.Errorf("%w; give a mission file or one of the examples: %s", err, strings.Join(Examples(), ", "))
	}
	return m, err
}

// Interruptible returns a context that the first Ctrl-C or SIGTERM cancels. A
// second one ends the process at once.
func Interruptible() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
