package gazebo

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"muster/planner/mission"
	"muster/sim/gazebo/internal/transport"
)

const (
	// maxRestarts is how often a server that dies is started again.
	maxRestarts = 3
	// stopTimeout is how long a process has to obey an interrupt.
	stopTimeout = 5 * time.Second
)

// ServerOptions adjusts a server. The zero value runs headless in real time.
type ServerOptions struct {
	Speed  float64 // the most simulated seconds in a real one
	Paused bool    // start paused
	GUI    bool    // also open Gazebo's window, if there is a display
	Log    *slog.Logger
}

// Server is a Gazebo server that this process started. It is started again if
// it dies, and on Linux it does not outlive this process.
type Server struct {
	installation Installation
	network      transport.Config
	folder       string
	log          *slog.Logger
	output       tail
	failed       chan error
	stop         context.CancelFunc
	running      sync.WaitGroup
}

// Start runs a server on a mission's world. Unless GZ_IP and GZ_PARTITION say
// otherwise it is on loopback, in a partition of its own, so that runs do not
// hear each other.
func (i Installation) Start(m *mission.Mission, options ServerOptions) (*Server, error) {
	world, err := World(m, WorldOptions{Release: i.Release, Speed: options.Speed})
	if err != nil {
		return nil, err
	}
	s := &Server{installation: i, log: orDiscard(options.Log), failed: make(chan error, 1)}
	if s.network, err = transport.FromEnv("muster-" + strings.ToLower(rand.Text()[:8])); err != nil {
		return nil, err
	}
	if s.folder, err = os.MkdirTemp("", "muster-gazebo-"); err != nil {
		return nil, err
	}
	file := filepath.Join(s.folder, "world.sdf")
	if err := os.WriteFile(file, world, 0o600); err != nil {
		os.RemoveAll(s.folder)
		return nil, err
	}
	arguments := []string{"-s", "-r", file}
	if options.Paused {
		arguments = []string{"-s", file}
	}
	ctx, stop := context.WithCancel(context.Background())
	s.stop = stop
	s.log.Info("starting "+i.String(), "partition", s.Partition())
	s.running.Go(func() { s.supervise(ctx, arguments) })
	if options.GUI {
		s.running.Go(func() { s.showWindow(ctx) })
	}
	return s, nil
}

// Partition returns the GZ_PARTITION in which the server can be reached.
func (s *Server) Partition() string { return s.network.Partition }

// Failed yields an error if the server keeps dying.
func (s *Server) Failed() <-chan error { return s.failed }

// Output returns the end of what the server has printed.
func (s *Server) Output() string { return s.output.String() }

// Stop ends the server and its window, and waits for them.
func (s *Server) Stop() {
	s.stop()
	s.running.Wait()
	os.RemoveAll(s.folder)
}

func (s *Server) supervise(ctx context.Context, arguments []string) {
	for restarts := 0; ; restarts++ {
		s.output.reset()
		end := s.run(ctx, &s.output, arguments...)
		if ctx.Err() != nil {
			return
		}
		if restarts == maxRestarts {
			s.failed <- fmt.Errorf("%s ended %d times (%s); it last printed:\n%s", s.installation, restarts+1, end, s.Output())
			return
		}
		s.log.Warn("the Gazebo server ended; starting it again", "cause", end)
	}
}

// showWindow runs the GUI as a process of its own, so that the mission goes on
// when the window is closed or cannot open.
func (s *Server) showWindow(ctx context.Context) {
	if runtime.GOOS == "linux" && os.Getenv("DISPLAY") == "" && os.Getenv("WAYLAND_DISPLAY") == "" {
		s.log.Warn("there is no display, so Gazebo runs without its window")
		return
	}
	var output tail
	if end := s.run(ctx, &output, "-g"); ctx.Err() == nil {
		s.log.Warn("Gazebo's window has closed; the mission goes on", "cause", end, "output", output.String())
	}
}

// run runs Gazebo's command until it ends or ctx is done, and says how it ended.
func (s *Server) run(ctx context.Context, output *tail, arguments ...string) string {
	// The signal for a parent's death comes when the starting thread ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	verb := dialects[s.installation.Release].command[1]
	cmd := exec.CommandContext(ctx, s.installation.program, append([]string{verb}, arguments...)...)
	cmd.Env = append(os.Environ(), s.network.Env()...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = output, output, stopTimeout
	if err := runConfined(cmd); err != nil {
		return err.Error()
	}
	return "exit status 0"
}

func orDiscard(log *slog.Logger) *slog.Logger {
	if log == nil {
		return slog.New(slog.DiscardHandler)
	}
	return log
}
