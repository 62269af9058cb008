// Package coin solves linear programs with COIN-OR Clp and mixed-integer ones
// with Cbc. It loads their C interfaces at run time, so the build needs no C
// compiler.
//
// Each solve runs in a child process, which is this executable started again.
// The libraries print to standard output, keep global state, abort on some
// inputs and cannot be interrupted through their C interfaces; a child can be
// silenced and killed, and gives its memory back.
package coin

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"time"

	"muster/planner/lp/internal/linear"
)

// The ways in which a solve ends without a solution.
var (
	ErrNotInstalled = errors.New("this method needs the COIN-OR solvers Clp and Cbc: install them with " +
		"`sudo apt install coinor-libclp-dev coinor-libcbc-dev`, or use --method auto, which needs nothing")
	ErrInfeasible = errors.New("the program has no solution")
	ErrGaveUp     = errors.New("the solver gave up")
)

// Options are for Clp. The zero value leaves everything to it.
type Options struct {
	Barrier  bool          // find the optimum from the interior, then move to a vertex
	Patience time.Duration // the processor time after which it gives up
}

// Result is a solution. Optimal is false when Cbc ran out of time first.
type Result struct {
	linear.Solution
	Optimal bool
}

type request struct {
	Options
	Program *linear.Program
	Seconds float64 // for Cbc's search; 0 for no limit
}

type status int

const (
	solved status = iota
	infeasible
	outOfTime
	notInstalled
	failed
)

type reply struct {
	Result Result
	Status status
	Detail string
}

// searchShare is the part of the time left that Cbc may search for. It checks
// its clock rarely, and must hand back its best solution before it is killed.
const searchShare = 0.8

// Solve returns an optimal solution of p. If ctx has a deadline, a
// mixed-integer search returns the best solution that it has shortly before.
// When ctx ends, Solve returns its error at once.
func Solve(ctx context.Context, p *linear.Program, o Options) (*Result, error) {
	ask := request{Options: o, Program: p}
	if deadline, ok := ctx.Deadline(); ok {
		ask.Seconds = max(searchShare*time.Until(deadline).Seconds(), 1e-3)
	}
	answer, err := call(ctx, ask)
	switch {
	case err != nil && ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, fmt.Errorf("running the solver: %w", err)
	}
	switch answer.Status {
	case solved:
		return &answer.Result, nil
	case infeasible:
		return nil, ErrInfeasible
	case outOfTime:
		return nil, context.DeadlineExceeded
	case notInstalled:
		return nil, fmt.Errorf("%w (%s)", ErrNotInstalled, answer.Detail)
	default:
		return nil, fmt.Errorf("%w: %s", ErrGaveUp, answer.Detail)
	}
}

// call sends a request to a new child on its standard input, and reads the
// reply from a pipe of its own. The child's standard output is discarded.
func call(ctx context.Context, ask request) (*reply, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	replies, childEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer replies.Close()
	var complaints bytes.Buffer
	child := exec.CommandContext(ctx, self)
	child.Env = append(os.Environ(), childVariable+"=1")
	child.ExtraFiles, child.Stderr = []*os.File{childEnd}, &complaints
	requests, err := child.StdinPipe()
	if err == nil {
		err = child.Start()
	}
	childEnd.Close()
	if err != nil {
		return nil, err
	}
	var answer reply
	if err = gob.NewEncoder(requests).Encode(ask); err == nil {
		err = gob.NewDecoder(replies).Decode(&answer)
	}
	requests.Close()
	if exit := child.Wait(); err != nil {
		firstLine, _, _ := bytes.Cut(complaints.Bytes(), []byte("\n"))
		return nil, fmt.Errorf("it ended without an answer: %w %s", errors.Join(exit, err), firstLine)
	}
	return &answer, nil
}
