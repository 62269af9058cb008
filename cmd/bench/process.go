package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	muster = "bin/muster"

	// cores is how many the targets allow.
	cores = 2

	// patience ends a command that hangs, unless its caller sets a deadline.
	patience = 10 * time.Minute
)

// usage is what a command printed and took.
type usage struct {
	output             []byte
	seconds, megabytes float64
}

// execute runs a command, which may use some threads if it is a Go program.
func execute(ctx context.Context, threads int, command ...string) (usage, error) {
	var output bytes.Buffer
	u, err := executeInto(ctx, &output, threads, command...)
	u.output = output.Bytes()
	return u, err
}

func executeInto(ctx context.Context, output io.Writer, threads int, command ...string) (usage, error) {
	if _, ok := ctx.Deadline(); !ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, patience)
		defer cancel()
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Env = append(os.Environ(), "GOMAXPROCS="+strconv.Itoa(threads))
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = output, &complaints, time.Second
	began := time.Now()
	err := cmd.Run()
	u := usage{seconds: time.Since(began).Seconds()}
	if cmd.ProcessState != nil {
		u.megabytes = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / (1 << 10)
		if runtime.GOOS == "darwin" { // which counts bytes
			u.megabytes /= 1 << 10
		}
	}
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), cmp.Or(ctx.Err(), err), complaints.Bytes())
	}
	return u, err
}

// save runs muster with its output going to a file.
func save(ctx context.Context, path string, arguments ...string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = executeInto(ctx, file, cores, append([]string{muster}, arguments...)...)
	return cmp.Or(err, file.Close())
}

// objects decodes the lines of JSON in what a program printed among other things.
func objects[T any](output []byte) (found []T, err error) {
	for line := range bytes.Lines(output) {
		if line[0] == '{' {
			found = append(found, *new(T))
			if err := json.Unmarshal(line, &found[len(found)-1]); err != nil {
				return nil, err
			}
		}
	}
	if found == nil {
		return nil, fmt.Errorf("no result in %q", output)
	}
	return found, nil
}

func median[T any](items []T, of func(T) float64) float64 {
	values := make([]float64, len(items))
	for k, item := range items {
		values[k] = of(item)
	}
	slices.Sort(values)
	return values[len(values)/2]
}
