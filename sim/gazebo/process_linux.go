package gazebo

import (
	"os/exec"
	"syscall"
)

// runConfined runs a command in a process group of its own. Ctrl-C then
// reaches muster alone, which stops the robots first, and whatever the command
// started ends with it.
func runConfined(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGINT) }
	if err := cmd.Start(); err != nil {
		return err
	}
	err := cmd.Wait()
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // the group is usually empty by now
	return err
}
