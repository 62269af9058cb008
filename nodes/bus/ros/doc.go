// Package ros implements the nodes' bus on ROS 2.
//
// Each bus node is an rcl node, and each publisher and subscription is a real
// one. Messages between the nodes of one process are handed over directly, as
// rclcpp's intra-process communication does, and are serialized only when
// another process listens. So a robot's executor and driver need no network to
// reach each other, and a simulated fleet stays in step at any speed.
//
// All but the reading of arguments is built only with the tag `ros`.
package ros
