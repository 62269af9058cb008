package gazebo

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"muster/planner/mission"
)

// ClockTopic returns the Gazebo topic that carries the time of a mission's world.
func ClockTopic(m *mission.Mission) string { return worldTopic(m, "clock") }

// OdometryTopic returns the Gazebo topic that carries a robot's pose in the world frame.
func OdometryTopic(robot string) string { return modelTopic(robot, "odometry") }

// CommandTopic returns the Gazebo topic that carries a robot's velocity command.
func CommandTopic(robot string) string { return modelTopic(robot, "cmd_vel") }

func modelTopic(robot, name string) string { return "/model/" + escapeTopic(robot) + "/" + name }

func worldTopic(m *mission.Mission, name string) string { return "/world/" + worldName(m) + "/" + name }

// worldName is the mission's name, made fit for SDF and for topics.
func worldName(m *mission.Mission) string {
	name := escapeTopic(cmp.Or(m.Name, "mission"))
	if reserved(name) {
		return name + "-mission"
	}
	return name
}

// escapeTopic writes each character that Gazebo would drop from a topic, or
// change, as % and its code, so that different names get different topics.
func escapeTopic(name string) string {
	var escaped strings.Builder
	for _, r := range name {
		if strings.ContainsRune(" @~/:%", r) || unicode.IsControl(r) {
			fmt.Fprintf(&escaped, "%%%02X", r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// reserved reports whether SDF keeps a name for itself.
func reserved(name string) bool {
	return name == "world" || len(name) >= 4 && strings.HasPrefix(name, "__") && strings.HasSuffix(name, "__")
}

// checkModelName refuses a name that no SDF model can have.
func checkModelName(name string) error {
	if reserved(name) || strings.Contains(name, "::") || name == buildingName || name == sunName {
		return fmt.Errorf("a robot in Gazebo cannot be named %q: world, %s, %s, names like __this__ and names with :: are taken; rename it",
			name, buildingName, sunName)
	}
	return nil
}

// The names of the world's other entities.
const (
	buildingName = "muster_building"
	sunName      = "muster_sun"
)
