package ros

import "strings"

// SplitArguments separates a command line into the program's own arguments and
// those for ROS 2, which run from each `--ros-args` to the next `--`.
func SplitArguments(args []string) (own, ros []string) {
	own = []string{}
	inside := false
	for _, arg := range args {
		if inside = inside || arg == "--ros-args"; inside {
			ros = append(ros, arg)
			inside = arg != "--"
		} else {
			own = append(own, arg)
		}
	}
	return own, ros
}

// matches reports whether the heading of a section in a parameter file covers
// a node. In a heading, * stands for one part of a name and ** for any number.
func matches(heading, node string) bool {
	split := func(name string) []string { return strings.Split(strings.Trim(name, "/"), "/") }
	return matchParts(split(heading), split(node))
}

func matchParts(heading, node []string) bool {
	switch {
	case len(heading) == 0:
		return len(node) == 0
	case heading[0] == "**":
		return matchParts(heading[1:], node) || len(node) > 0 && matchParts(heading, node[1:])
	}
	return len(node) > 0 && (heading[0] == "*" || heading[0] == node[0]) && matchParts(heading[1:], node[1:])
}
