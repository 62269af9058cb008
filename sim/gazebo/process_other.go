//go:build !linux

package gazebo

import (
	"os"
	"os/exec"
)

// runConfined runs a command, and interrupts it when its context is done.
func runConfined(cmd *exec.Cmd) error {
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	return cmd.Run()
}
