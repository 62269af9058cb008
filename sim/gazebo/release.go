// Package gazebo runs a mission's robots in Gazebo: it writes the SDF [World],
// starts a [Server] on it, and exchanges poses and commands with that server
// through a [Client]. It supports Fortress, and Harmonic and later.
package gazebo

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Release is a family of Gazebo releases that share their names.
type Release int

// The supported families.
const (
	Harmonic Release = iota // gz sim 8 and later
	Fortress                // ign gazebo 6
)

// dialect holds the names that differ between releases.
type dialect struct {
	name      string
	command   [2]string
	oldest    int    // major version
	library   string // prefix of a system's file name
	namespace string // of a system's class
	gui       string // element with a GUI plugin's layout
	messages  string // prefix of message types
}

var dialects = [...]dialect{
	Harmonic: {"harmonic", [2]string{"gz", "sim"}, 8, "gz-sim", "gz::sim::systems", "gz-gui", "gz.msgs."},
	Fortress: {"fortress", [2]string{"ign", "gazebo"}, 6, "ignition-gazebo", "ignition::gazebo::systems", "ignition-gui", "ignition.msgs."},
}

func (r Release) String() string { return dialects[r].name }

// MessageTypes returns what the names of message types start with, such as "gz.msgs.".
func (r Release) MessageTypes() string { return dialects[r].messages }

// ParseRelease returns the family of a release, given its name.
func ParseRelease(name string) (Release, error) {
	switch strings.ToLower(name) {
	case "harmonic", "ionic", "jetty":
		return Harmonic, nil
	case "fortress":
		return Fortress, nil
	}
	return 0, fmt.Errorf("unknown Gazebo release %q: use harmonic, which also suits later ones, or fortress", name)
}

// ErrNotInstalled means that no supported Gazebo is on the path.
var ErrNotInstalled = errors.New("no Gazebo found: neither `gz sim` (Harmonic or later) nor `ign gazebo` (Fortress) works, " +
	"and Gazebo Classic is not supported.\n" +
	"Install it: `sudo apt install ros-jazzy-ros-gz` and source ROS 2, or conda-forge's gz-sim8, or see https://gazebosim.org/docs/latest/install\n" +
	"Or use the built-in simulator, which needs nothing: `--sim builtin`, or `sim:=builtin` with ros2 launch")

// Installation is a Gazebo on this machine.
type Installation struct {
	Release Release
	Version string // of the simulator, such as 8.9.0
	program string
}

// String returns the command and its version, such as "gz sim 8.9.0".
func (i Installation) String() string {
	command := dialects[i.Release].command
	return command[0] + " " + command[1] + " " + i.Version
}

// probeTimeout allows for a cold start of Ruby, in which Gazebo's command is written.
const probeTimeout = 30 * time.Second

// versionLine matches the first version that --versions lists, the one that runs.
var versionLine = regexp.MustCompile(`(?m)^(\d+)\.\d+\.\d+\S*`)

// Find returns the newest family of Gazebo that is on the path, or
// [ErrNotInstalled]. Having the command is not enough: Classic has a gz too,
// and an ign comes with the libraries alone.
func Find(ctx context.Context) (Installation, error) {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	for release, d := range dialects {
		probe := exec.CommandContext(ctx, d.command[0], d.command[1], "--versions")
		output, err := probe.Output()
		version := versionLine.FindStringSubmatch(string(output))
		if err != nil || version == nil {
			continue
		}
		if major, _ := strconv.Atoi(version[1]); major >= d.oldest {
			return Installation{Release(release), version[0], probe.Path}, nil
		}
	}
	return Installation{}, ErrNotInstalled
}
