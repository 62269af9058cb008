package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"muster/planner/plan"
)

func TestInterruptKeepsTheBestPlanSoFar(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plan.json")
	// TestMain has put muster on the PATH.
	cmd := exec.CommandContext(t.Context(), "muster", "plan", "squad", "--time-limit", "1h", "-o", path)
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	for progress := bufio.NewScanner(stderr); progress.Scan() && !strings.Contains(progress.Text(), " 0 of 3 tasks short"); {
		t.Log(progress.Text())
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	rest, _ := io.ReadAll(stderr)
	if err := cmd.Wait(); err != nil {
		t.Fatalf("%v\n%s", err, rest)
	}
	if p, err := plan.Load(path, nil); err != nil || !p.Certificate.Certified {
		t.Errorf("got %+v, %v", p, err)
	}
}
