package view

import (
	"cmp"
	"fmt"
	"strings"

	"muster/msgs"
)

const (
	maxText  = 2000 // bytes of one text in a record
	maxNames = 5    // in one list
)

// describeRequest says in a few words what a request asks for.
func describeRequest(r *msgs.ReplanRequest) string {
	var parts []string
	add := func(verb string, names ...string) {
		if len(names) > 0 {
			parts = append(parts, verb+" "+list(names))
		}
	}
	add("Unblock", r.Unblock...)
	add("Block", r.Block...)
	for _, change := range r.Relabel {
		add("Label", change.Area+": "+cmp.Or(list(change.Labels), "nothing"))
	}
	for _, change := range r.Reward {
		add("Reward", fmt.Sprintf("%s: %g", change.Area, change.Reward))
	}
	add("Remove", r.RemoveRobots...)
	for _, robot := range r.AddRobots {
		add("Add", robot.Name)
	}
	add("Drop task", r.DropTasks...)
	for _, task := range r.SetTasks {
		add("Set task", task.Name)
	}
	return clip(cmp.Or(strings.Join(parts, "; "), "Plan again"))
}

func list(names []string) string {
	if more := len(names) - maxNames; more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxNames], ", "), more)
	}
	return strings.Join(names, ", ")
}

func clip(text string) string {
	if len(text) > maxText {
		return strings.ToValidUTF8(text[:maxText], "") + "…"
	}
	return text
}
