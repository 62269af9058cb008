package executor

import (
	"slices"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
)

// watch exchanges states with other executors, for policies that observe other
// agents. It uses no topic for a local policy that nobody observes.
type watch struct {
	node  bus.Node
	agent string
	heard func()

	seen    map[string]*msgs.Sighting // the latest of each observed agent
	mine    msgs.Sighting
	shown   bool // mine is published
	publish func(*msgs.Sighting)
}

// prepare makes the topics that an assignment needs, ahead of its first step.
func (w *watch) prepare(a *msgs.Assignment) {
	if a.Observed && w.publish == nil {
		w.publish = topics.Sighting(w.agent).Publisher(w.node)
	}
	for _, o := range a.Policy.Observes {
		if o.Agent == w.agent || w.seen[o.Agent] != nil {
			continue
		}
		latest := &msgs.Sighting{}
		w.seen[o.Agent] = latest
		topics.Sighting(o.Agent).Subscribe(w.node, func(s *msgs.Sighting) {
			if s.Run != latest.Run || s.Step > latest.Step {
				*latest = *s
				w.heard()
			}
		})
	}
}

func (w *watch) clear() { w.mine, w.shown = msgs.Sighting{}, false }

// own returns the agent's state as a step began. It senses that once, so that
// the agent and those who observe it act on the same state.
func (w *watch) own(run string, step int, sense func() string, observed bool) string {
	if w.mine.State == "" || int(w.mine.Step) != step {
		w.mine = msgs.Sighting{Run: run, Step: uint32(step), State: sense()}
		w.shown = observed && w.mine.State != ""
		w.repeat(step)
	}
	return w.mine.State
}

// repeat publishes the agent's state at a step if anyone wants it, and reports
// whether it did.
func (w *watch) repeat(step int) bool {
	wanted := w.shown && int(w.mine.Step) == step
	if wanted {
		w.publish(&w.mine)
	}
	return wanted
}

// missing names an observed agent whose state at a step has not been heard.
func (w *watch) missing(a *msgs.Assignment, step int) string {
	for _, o := range a.Policy.Observes {
		if s := w.seen[o.Agent]; s != nil && (s.Run != a.Run || int(s.Step) != step || !slices.Contains(o.States, s.State)) {
			return o.Agent
		}
	}
	return ""
}

// see returns what the policy observes, given the agent's own state. An agent
// that has not been heard is taken to be where it last was.
func (w *watch) see(a *msgs.Assignment, own string) []int {
	see := make([]int, len(a.Policy.Observes))
	for k, o := range a.Policy.Observes {
		state := own
		if s := w.seen[o.Agent]; s != nil {
			state = s.State
		}
		see[k] = max(slices.Index(o.States, state), 0)
	}
	return see
}
