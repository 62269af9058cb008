//go:build linux

package gazebo

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// install makes shell scripts the only gz and ign on the path.
func install(t *testing.T, scripts map[string]string) {
	folder := t.TempDir()
	for name, script := range scripts {
		must(0, os.WriteFile(filepath.Join(folder, name), []byte("#!/bin/sh\nPATH=/bin:/usr/bin\n"+script), 0o700))
	}
	t.Setenv("PATH", folder)
}

func TestFind(t *testing.T) {
	const classic, librariesOnly = "echo Invalid arguments; exit 255", "echo \"The 'ign' command provides a command line interface\""
	for _, test := range []struct{ gz, ign, want string }{
		{"echo 9.1.0; echo 8.9.0", "echo 6.16.0", "gz sim 9.1.0"},
		{"echo 10.0.0~pre1", librariesOnly, "gz sim 10.0.0~pre1"},
		{classic, "echo 6.16.0", "ign gazebo 6.16.0"},
		{classic, librariesOnly, ""},
		{classic, "echo 3.15.0", ""},
	} {
		install(t, map[string]string{"gz": test.gz, "ign": test.ign})
		found, err := Find(t.Context())
		if test.want == "" && !errors.Is(err, ErrNotInstalled) || test.want != "" && (err != nil || found.String() != test.want) {
			t.Errorf("%+v: found %v, %v", test, found, err)
		}
	}
}

// startScript starts a server that is a shell script, which finds a folder to write in as $OUT.
func startScript(t *testing.T, script string, options ServerOptions) (server *Server, out string) {
	out = t.TempDir()
	t.Setenv("OUT", out)
	install(t, map[string]string{"ign": `[ "$2" = --versions ] && exec echo 6.4.0` + "\n" + script})
	server = must(must(Find(t.Context())).Start(parse(awkward), options))
	t.Cleanup(server.Stop)
	return server, out
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func TestServerRunsItsWorldOnLoopbackAndLeavesNothingBehind(t *testing.T) {
	for _, name := range []string{"GZ_IP", "IGN_IP"} {
		t.Setenv(name, "")
	}
	// The child stands for what Gazebo's command starts. It ignores interrupts.
	server, out := startScript(t, `cp "$4" $OUT/world; sleep 600 >/dev/null 2>&1 & echo "$! $1 $2 $3 $IGN_IP $IGN_PARTITION $4 ."; wait`, ServerOptions{})
	eventually(t, "the server runs", func() bool { return strings.HasSuffix(server.Output(), " .") })
	words := strings.Fields(server.Output())
	if got, want := strings.Join(words[1:6], " "), "gazebo -s -r 127.0.0.1 "+server.Partition(); got != want {
		t.Errorf("ran with %q, want %q", got, want)
	}
	if world := string(must(os.ReadFile(filepath.Join(out, "world")))); !strings.Contains(world, "ignition-gazebo-physics-system") {
		t.Error("the world is not for the release that was found")
	}
	server.Stop()
	if _, err := os.Stat(words[6]); err == nil {
		t.Error("the world file is still there")
	}
	eventually(t, "the child has ended", func() bool {
		status, err := os.ReadFile("/proc/" + words[0] + "/stat")
		return err != nil || strings.Contains(string(status), ") Z")
	})
}

func TestServerThatKeepsDyingIsReported(t *testing.T) {
	server, out := startScript(t, "echo run >> $OUT/runs; echo no physics engine >&2; exit 3", ServerOptions{})
	err := <-server.Failed()
	runs := strings.Count(string(must(os.ReadFile(filepath.Join(out, "runs")))), "run")
	if runs != 1+maxRestarts || !strings.Contains(err.Error(), "exit status 3") || !strings.Contains(err.Error(), "no physics engine") {
		t.Errorf("after %d runs: %v", runs, err)
	}
}
