package gazebo

import (
	"gopkg.in/yaml.v3"

	"muster/nodes/topics"
	"muster/planner/mission"
	sim "muster/sim/gazebo"
)

// rosGzTopic is one entry of ros_gz_bridge's configuration file.
type rosGzTopic struct {
	ROSName    string `yaml:"ros_topic_name"`
	GazeboName string `yaml:"gz_topic_name"`
	ROSType    string `yaml:"ros_type_name"`
	GazeboType string `yaml:"gz_type_name"`
	Direction  string `yaml:"direction"`
}

// RosGzConfig returns the configuration with which ros_gz_bridge carries the
// same topics as this node, for a mission's world.
func RosGzConfig(m *mission.Mission, release sim.Release) ([]byte, error) {
	types := release.MessageTypes()
	entries := []rosGzTopic{{"/clock", sim.ClockTopic(m), "rosgraph_msgs/msg/Clock", types + "Clock", "GZ_TO_ROS"}}
	for _, agent := range m.Agents {
		if name := agent.Name; agent.Model.OnMap() {
			entries = append(entries,
				rosGzTopic{topics.Odom(name).Name, sim.OdometryTopic(name), "nav_msgs/msg/Odometry", types + "Odometry", "GZ_TO_ROS"},
				rosGzTopic{topics.CmdVel(name).Name, sim.CommandTopic(name), "geometry_msgs/msg/Twist", types + "Twist", "ROS_TO_GZ"})
		}
	}
	return yaml.Marshal(entries)
}
