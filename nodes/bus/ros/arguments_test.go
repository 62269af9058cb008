package ros

import (
	"strings"
	"testing"
)

func TestSplitArguments(t *testing.T) {
	own, ros := SplitArguments(strings.Fields("robot --ros-args -r a:=b -- m.yaml -- -r1 --ros-args -p x:=1"))
	if got := strings.Join(own, " "); got != "robot m.yaml -- -r1" {
		t.Errorf("own arguments: %s", got)
	}
	if got := strings.Join(ros, " "); got != "--ros-args -r a:=b -- --ros-args -p x:=1" {
		t.Errorf("ROS arguments: %s", got)
	}
}

func TestHeadingsOfParameterFiles(t *testing.T) {
	for heading, want := range map[string]bool{
		"/**": true, "/**/driver": true, "/site/*/driver": true, "site/r1/driver": true, "/site/**": true,
		"/*": false, "/*/driver": false, "driver": false, "/site/r1": false, "/site/r1/driver/x": false,
	} {
		if matches(heading, "/site/r1/driver") != want {
			t.Errorf("matches(%q) = %v", heading, !want)
		}
	}
}
