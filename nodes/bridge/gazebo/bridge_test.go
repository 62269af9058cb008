package gazebo

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"gopkg.in/yaml.v3"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
	"muster/planner/mission"
	sim "muster/sim/gazebo"
)

func solo(t *testing.T) *mission.Mission {
	m, err := mission.Parse("solo.yaml", []byte(`{version: 1, name: solo, horizon: 1, map: {cell: 4, grid: [". ."]}, agents: [{name: zoé, start: r0c0}]}`))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// isolate keeps a test's Gazebo traffic on loopback, and apart from any other.
func isolate(t *testing.T) {
	partition := "test-" + rand.Text()
	for _, prefix := range []string{"GZ_", "IGN_"} {
		t.Setenv(prefix+"IP", "127.0.0.1")
		t.Setenv(prefix+"PARTITION", partition)
	}
}

// The peer is the command-line tool of Debian's ignition-transport, and that of
// gz-transport too if it is on the path. It parses and prints the messages itself.
func TestBridgeExchangesMessagesWithGazeboTransport(t *testing.T) {
	peers := map[string]sim.Release{}
	debian, _ := filepath.Glob("/usr/libexec/ignition/transport*/ign-transport-topic")
	for _, program := range debian {
		peers[program] = sim.Fortress
	}
	if program, err := exec.LookPath("gz-transport-topic"); err == nil {
		peers[program] = sim.Harmonic
	}
	switch {
	case len(peers) > 0:
	case os.Getenv("CI") != "":
		t.Fatal("ignition-transport-cli is not installed")
	default:
		t.Skip("ignition-transport-cli is not installed")
	}
	for program, release := range peers {
		t.Run(filepath.Base(program), func(t *testing.T) { exchange(t, program, release.MessageTypes()) })
	}
}

func exchange(t *testing.T, peer, types string) {
	isolate(t)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()

	b := bus.NewLocal(bus.Options{External: true})
	defer b.Close()
	simulator, err := New(Options{Attach: true})
	if err = errors.Join(err, simulator.Start(b, solo(t))); err != nil {
		t.Fatal(err)
	}
	var odom msgs.Odometry
	driver := b.Node("test/driver")
	command := topics.CmdVel("zoé").Publisher(driver)
	topics.Odom("zoé").Subscribe(driver, func(o *msgs.Odometry) {
		odom = *o
		command(&msgs.Twist{Linear: msgs.Vector3{X: 0.25}, Angular: msgs.Vector3{Z: -1.5}})
	})

	// Each run of the peer publishes once, whether or not it has been found by then.
	publish := func(topic, messageType, text string) {
		for ctx.Err() == nil {
			_ = exec.CommandContext(ctx, peer, "-t", topic, "-m", types+messageType, "-p", text).Run()
		}
	}
	running.Go(func() { publish("/world/solo/clock", "Clock", "sim { sec: 7 nsec: 500000000 }") })
	running.Go(func() {
		publish("/model/zoé/odometry", "Odometry",
			"header { stamp { sec: 7 nsec: 500000000 } } pose { position { x: 1.5 y: 2.25 } orientation { z: 0.6 w: 0.8 } }")
	})
	echoed := make(chan string, 1)
	running.Go(func() {
		output, _ := exec.CommandContext(ctx, peer, "-t", "/model/zoé/cmd_vel", "-e", "-n", "1").Output()
		echoed <- strings.Join(strings.Fields(string(output)), " ")
		cancel()
	})
	if err := b.Run(ctx); err != nil {
		t.Fatal(err)
	}

	pose := odom.Pose.Pose
	if pose.Position != (msgs.Point{X: 1.5, Y: 2.25}) || math.Abs(pose.Orientation.Yaw()-2*math.Asin(0.6)) > 1e-9 || odom.Header.FrameID != topics.MapFrame {
		t.Errorf("the bus got %+v", odom)
	}
	if b.Now() == 0 || odom.Header.Stamp.SinceZero() != b.Now() {
		t.Errorf("the bus's clock reads %v, and the pose is stamped %v", b.Now(), odom.Header.Stamp)
	}
	if got, want := <-echoed, "linear { x: 0.25 } angular { z: -1.5 }"; !strings.HasPrefix(got, want) {
		t.Errorf("the peer got %q, want %q", got, want)
	}
}

func TestAddRobot(t *testing.T) {
	isolate(t)
	b := bus.NewLocal(bus.Options{External: true})
	defer b.Close()
	simulator, err := New(Options{Attach: true})
	if err = errors.Join(err, simulator.Start(b, solo(t))); err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		name string
		area int
		want string
	}{{"new", 0, "<nil>"}, {"zoé", 0, "<nil>"}, {"new", 1, "in another area"}, {"world", 1, "cannot be named"}} {
		if got := fmt.Sprint(simulator.AddRobot(test.name, test.area)); !strings.Contains(got, test.want) {
			t.Errorf("%+v: %s", test, got)
		}
	}
	if bodies := simulator.bridge.mirror.Bodies; len(bodies) != 2 || bodies[0].Pose.Position.Dist(bodies[1].Pose.Position) < 1 {
		t.Errorf("the robots are %+v", bodies)
	}
}

func TestServerThatCannotStartFailsTheRun(t *testing.T) {
	isolate(t)
	t.Setenv("PATH", t.TempDir())
	script := "#!/bin/sh\n[ $2 = --versions ] && echo 8.9.0 && exit\necho no such system; exit 1"
	if err := os.WriteFile(filepath.Join(os.Getenv("PATH"), "gz"), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	b := bus.NewLocal(bus.Options{External: true})
	defer b.Close()
	simulator, err := New(Options{})
	if err = errors.Join(err, simulator.Start(b, solo(t))); err != nil {
		t.Fatal(err)
	}
	if err := b.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "no such system") {
		t.Errorf("the run ended with %v", err)
	}
}

func TestRosGzConfigPairsTheBridgesTopics(t *testing.T) {
	var entries []rosGzTopic
	text, err := RosGzConfig(solo(t), sim.Harmonic)
	if err = errors.Join(err, yaml.Unmarshal(text, &entries)); err != nil {
		t.Fatal(err)
	}
	want := "[{/clock /world/solo/clock rosgraph_msgs/msg/Clock gz.msgs.Clock GZ_TO_ROS} " +
		"{/zou00e9/odom /model/zoé/odometry nav_msgs/msg/Odometry gz.msgs.Odometry GZ_TO_ROS} " +
		"{/zou00e9/cmd_vel /model/zoé/cmd_vel geometry_msgs/msg/Twist gz.msgs.Twist ROS_TO_GZ}]"
	if got := fmt.Sprint(entries); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
