//go:build ros

package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/pflag"

	"muster/nodes/bridge/gazebo"
	"muster/nodes/bus/ros"
	"muster/nodes/fleet"
	"muster/nodes/worker"
	"muster/planner/mission"
	"muster/planner/plan"
)

// settings holds the flags of one command, each group of which it adds or not.
type settings struct {
	fleet.Options
	seed     uint64
	stateDir string
	planFile string
	driver   bool
	sim      string
	gazebo   gazebo.Options

	workers        []string
	workerPatience time.Duration
}

func (s *settings) seedFlag(f *pflag.FlagSet, usage string) { f.Uint64Var(&s.seed, "seed", 1, usage) }

// stateFlag adds --state-dir, by default in ROS 2's own folder.
func (s *settings) stateFlag(f *pflag.FlagSet) {
	var dir string
	if home, _ := os.UserHomeDir(); home != "" || os.Getenv("ROS_HOME") != "" {
		dir = filepath.Join(cmp.Or(os.Getenv("ROS_HOME"), filepath.Join(home, ".ros")), "muster")
	}
	f.StringVar(&s.stateDir, "state-dir", dir, "`folder` for what a restart needs; empty keeps nothing")
}

// methodFlags adds the flags that say how to plan, and where.
func (s *settings) methodFlags(f *pflag.FlagSet) {
	p := &s.Planner.Planning
	f.StringVar(&p.Method, "method", "auto", "planning method, as in muster plan")
	f.StringVar(&p.Solver, "solver", "central", "central, or admm for local-lp and neighbor-lp")
	f.DurationVar(&p.TimeLimit, "time-limit", 0, "stop searching for the first plan after this long")
	f.StringSliceVar(&s.workers, "workers", nil, "`names` of the workers that share the planning, with commas between")
	f.DurationVar(&s.workerPatience, "worker-timeout", worker.DefaultPatience, "silence after which a worker's share goes to the others")
}

// hire has the workers that the flags name, if any, do the planning.
func (s *settings) hire(b *ros.Bus, node string) (pool *worker.Pool, err error) {
	if len(s.workers) == 0 {
		return nil, nil
	}
	if pool, err = worker.NewPool(b, b.Node(node), s.workers, s.workerPatience); err == nil {
		s.Planner.Planning.Workers = pool
	}
	return pool, err
}

func (s *settings) plannerFlags(f *pflag.FlagSet) {
	p := &s.Planner
	f.StringVar(&s.planFile, "plan", "", "run this plan `file` in place of planning")
	s.methodFlags(f)
	f.BoolVar(&p.Insist, "insist", false, "run a first plan that is not certified")
	f.DurationVar(&p.StartTimeout, "start-timeout", 0, "start without the robots that are still missing after this long (default: wait for all)")
}

func (s *settings) stampedFlag(f *pflag.FlagSet) {
	f.BoolVar(&s.Driver.Stamped, "stamped", false, "cmd_vel is TwistStamped, not Twist")
}

func (s *settings) alignedFlag(f *pflag.FlagSet) {
	f.BoolVar(&s.Locate.Aligned, "aligned", false, "take every odometry frame to be the map frame, and read no transforms")
}

func (s *settings) markersFlag(f *pflag.FlagSet) {
	f.BoolVar(&s.Monitor.Markers, "markers", true, "publish markers for RViz")
}

func (s *settings) robotFlags(f *pflag.FlagSet) {
	s.stampedFlag(f)
	s.alignedFlag(f)
	f.BoolVar(&s.driver, "driver", true, "drive to each goal; false leaves that to Nav2 or whatever else follows goal_pose")
	f.Float64Var(&s.Executor.BorderMargin, "border-margin", 0,
		"`metres` by which pose noise may put a robot outside its area (default: a twentieth of an area's side)")
}

func (s *settings) simulatorFlags(f *pflag.FlagSet, choices string) {
	f.StringVar(&s.sim, "sim", "builtin", choices)
	f.Float64Var(&s.gazebo.Speed, "speed", 1, "simulated seconds in a real one, as far as the machine keeps up")
	f.BoolVar(&s.gazebo.GUI, "gui", false, "open Gazebo's window")
	f.BoolVar(&s.gazebo.Attach, "attach", false, "bridge to a Gazebo server that is started elsewhere")
}

// simulate chooses the simulator, and makes the process the source of time.
func (s *settings) simulate(b *ros.Bus, m *mission.Mission) (err error) {
	speed := s.gazebo.Speed
	if !(speed > 0) || math.IsInf(speed, 1) {
		return fmt.Errorf("--speed must be a positive number, not %v", speed)
	}
	switch s.sim {
	case "builtin":
		s.Simulator = fleet.Builtin(s.Driver)
		b.Simulate(speed)
	case "gazebo":
		if m.Map == nil {
			return fmt.Errorf("%s has no map for Gazebo to show: use --sim builtin", m.Name)
		}
		s.gazebo.Stamped = s.Driver.Stamped
		s.Simulator, err = gazebo.New(s.gazebo)
		b.Simulate(0)
	default:
		err = fmt.Errorf("unknown simulator %q: choose builtin or gazebo", s.sim)
	}
	return err
}

// options returns the nodes' options for a mission, once the flags are final.
func (s *settings) options(b *ros.Bus, m *mission.Mission) (o fleet.Options, err error) {
	if _, err := s.hire(b, plannerNode); err != nil {
		return o, err
	}
	o = s.Options
	o.NoDriver = !s.driver
	o.Planner.Planning.Seed, o.Executor.Seed = s.seed, s.seed
	o.Planner.StateDir, o.Executor.StateDir, o.Monitor.StateDir = s.stateDir, s.stateDir, s.stateDir
	o.Monitor.Explain, o.Monitor.Diagnostics = true, true
	if s.planFile != "" {
		o.Planner.Plan, err = plan.Load(s.planFile, m)
	}
	return o, err
}
