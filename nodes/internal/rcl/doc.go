// Package rcl is a thin binding of rcl, ROS 2's C client library: a context,
// nodes with their parameters and logs, and topics that carry serialized
// messages. Type support is loaded by name, so no C is generated per message.
//
// It is built only with the tag `ros`, and with cgo pointed at a ROS 2 install;
// launch/scripts/with-rcl sets both. Unless a method says otherwise, a Context
// and all that it made belong to one goroutine at a time.
package rcl
