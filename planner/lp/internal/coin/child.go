package coin

import (
	"encoding/gob"
	"fmt"
	"io"
	"os"
	"os/signal"
)

// childVariable marks the environment of a process that is to serve one solve.
const childVariable = "MUSTER_SOLVER_CHILD"

// replyDescriptor is where os/exec puts the first extra file.
const replyDescriptor = 3

func init() {
	if os.Getenv(childVariable) == "" {
		return
	}
	if err := serve(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serve() error {
	signal.Ignore(os.Interrupt) // Ctrl-C reaches the whole group; the parent decides
	var ask request
	if err := gob.NewDecoder(os.Stdin).Decode(&ask); err != nil {
		return err
	}
	go func() { // the input closes when the parent dies, however it dies
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(0)
	}()
	solve := solveWithClp
	if len(ask.Program.Binary) > 0 {
		solve = solveWithCbc
	}
	return gob.NewEncoder(os.NewFile(replyDescriptor, "replies")).Encode(solve(ask))
}
