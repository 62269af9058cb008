// Package topics names every topic of a running mission, with its type and
// delivery, so that publishers and subscribers cannot disagree.
package topics

import (
	"fmt"
	"strings"

	"muster/msgs"
	"muster/nodes/bus"
)

// MapFrame is the frame of the mission's map.
const MapFrame = "map"

// Topics of the whole fleet.
var (
	// Replan and ReplanResult carry requests to the planner and its answers.
	Replan       = bus.Topic[msgs.ReplanRequest]{Name: "/muster/replan"}
	ReplanResult = bus.Topic[msgs.ReplanResult]{Name: "/muster/replan_result", Delivery: bus.Latched}

	// Mission, Schedule and Status come from the planner.
	Mission  = bus.Topic[msgs.RunningMission]{Name: "/muster/mission", Delivery: bus.Latched}
	Schedule = bus.Topic[msgs.Schedule]{Name: "/muster/schedule", Delivery: bus.Latched}
	Status   = bus.Topic[msgs.Status]{Name: "/muster/status", Delivery: bus.Latched}

	// Reports come from every executor. They are repeated, so they are not latched.
	Reports = bus.Topic[msgs.Report]{Name: "/muster/reports"}

	// Progress and Markers come from the monitor.
	Progress = bus.Topic[msgs.Progress]{Name: "/muster/progress", Delivery: bus.Latched}
	Markers  = bus.Topic[msgs.MarkerArray]{Name: "/muster/markers", Delivery: bus.Latched}

	// EmergencyStop holds every robot still while it is true.
	EmergencyStop = bus.Topic[msgs.Bool]{Name: "/muster/emergency_stop"}

	// Workers carries each planning worker's offer of its services.
	Workers = bus.Topic[msgs.WorkerPresence]{Name: "/muster/workers", Delivery: bus.Stream}

	// Diagnostics, TF and TFStatic are ROS 2's standard topics.
	Diagnostics = bus.Topic[msgs.DiagnosticArray]{Name: "/diagnostics"}
	TF          = bus.Topic[msgs.TFMessage]{Name: "/tf", Delivery: bus.Stream}
	TFStatic    = bus.Topic[msgs.TFMessage]{Name: "/tf_static", Delivery: bus.Latched}
)

// Odom carries a robot's pose and velocity.
func Odom(agent string) bus.Topic[msgs.Odometry] {
	return of[msgs.Odometry](agent, "odom", bus.Stream)
}

// CmdVel carries the driver's command.
func CmdVel(agent string) bus.Topic[msgs.Twist] {
	return of[msgs.Twist](agent, "cmd_vel", bus.Reliable)
}

// CmdVelStamped is [CmdVel] for robots that want a stamp. Use one or the other.
func CmdVelStamped(agent string) bus.Topic[msgs.TwistStamped] {
	return of[msgs.TwistStamped](agent, "cmd_vel", bus.Reliable)
}

// AgentStop is [EmergencyStop] for one robot.
func AgentStop(agent string) bus.Topic[msgs.Bool] {
	return of[msgs.Bool](agent, "emergency_stop", bus.Reliable)
}

// Assignment carries an agent's policy to its executor.
func Assignment(agent string) bus.Topic[msgs.Assignment] {
	return of[msgs.Assignment](agent, "assignment", bus.Latched)
}

// Goal carries the action that an agent takes in each step.
func Goal(agent string) bus.Topic[msgs.Goal] {
	return of[msgs.Goal](agent, "goal", bus.Latched)
}

// GoalPose carries each step's goal as a point inside the goal area.
func GoalPose(agent string) bus.Topic[msgs.PoseStamped] {
	return of[msgs.PoseStamped](agent, "goal_pose", bus.Latched)
}

// State carries the name of the state of an agent that is not on the map. It
// is to such an agent what [Odom] is to a robot.
func State(agent string) bus.Topic[msgs.String] {
	return of[msgs.String](agent, "state", bus.Stream)
}

// Sighting carries an agent's state to the executors whose policies observe it.
func Sighting(agent string) bus.Topic[msgs.Sighting] {
	return of[msgs.Sighting](agent, "sighting", bus.Latched)
}

// WorkerInbox carries the packets for one planning worker or, with no name, for
// the planners. Their senders repeat what is lost.
func WorkerInbox(worker string) bus.Topic[msgs.WorkerPacket] {
	if worker == "" {
		return bus.Topic[msgs.WorkerPacket]{Name: "/muster/planner/inbox", Delivery: bus.Stream}
	}
	return bus.Topic[msgs.WorkerPacket]{Name: Workers.Name + "/" + Namespace(worker) + "/inbox", Delivery: bus.Stream}
}

func of[T any](agent, name string, delivery bus.Delivery) bus.Topic[T] {
	return bus.Topic[T]{Name: "/" + Namespace(agent) + "/" + name, Delivery: delivery}
}

// Namespace returns the ROS 2 namespace of an agent, without slashes. It is the
// agent's name if ROS 2 allows that. Any other character, and a leading digit,
// is written as u and four or more hexadecimal digits: "zoé" becomes "zou00e9".
func Namespace(agent string) string {
	var name strings.Builder
	for at, r := range agent {
		if r == '_' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || at > 0 && '0' <= r && r <= '9' {
			name.WriteRune(r)
		} else {
			fmt.Fprintf(&name, "u%04x", r)
		}
	}
	return name.String()
}

// NodeName returns the name of the node that plays a role for an agent.
func NodeName(agent, role string) string { return Namespace(agent) + "/" + role }
