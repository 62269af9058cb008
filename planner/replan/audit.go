package replan

import (
	"slices"

	"muster/planner/logic"
	"muster/planner/task"
)

// Audit follows the tasks of a course through a history, one step at a time.
type Audit struct {
	course   *Course
	frames   []*Frame
	monitor  *task.Monitor
	attempts []attempt
	agents   int             // of the monitor's mission, placeholders included
	assumed  map[string]bool // agents with an assumed state at some step
}

// Standing is how one task stands at one agent.
type Standing struct {
	Task, Agent string
	Verdict     logic.Verdict // of the latest attempt that fits the mission
	Obligation  string        // what an open attempt still asks

	Restarts     int
	BrokenBefore bool // an earlier attempt is broken
	Assumed      bool // the verdict rests on states that the history lacks

	current bool // the verdict is that of the very latest attempt
}

// Audit reads the history up to the step of the course's last change.
func (c *Course) Audit(h History) (*Audit, error) { return c.audit(c.frames(h, c.last().from)) }

func (c *Course) audit(frames []*Frame) (*Audit, error) {
	m, attempts := c.continued(frames, true)
	monitor, err := task.NewMonitor(m)
	if err != nil {
		return nil, err
	}
	a := &Audit{course: c, monitor: monitor, attempts: attempts, agents: len(m.Agents), assumed: map[string]bool{}}
	for _, f := range frames {
		a.record(f)
	}
	a.observe()
	return a, nil
}

// Frames returns the steps read so far. The caller must not change them.
func (a *Audit) Frames() []*Frame { return a.frames }

// Advance reads one more step of the history.
func (a *Audit) Advance(h History) {
	a.record(a.course.Next(h, a.frames[len(a.frames)-1]))
	a.observe()
}

func (a *Audit) record(f *Frame) {
	a.frames = append(a.frames, f)
	for _, i := range f.Assumed {
		a.assumed[f.Mission.Agents[i].Name] = true
	}
}

func (a *Audit) observe() {
	states := make([]int, a.agents)
	copy(states, a.frames[len(a.frames)-1].States)
	a.monitor.Observe(states)
}

// Standings returns how each task stands at each of its agents, in the
// mission's order. Obligations are slow to word, so they are given on request.
func (a *Audit) Standings(obligations bool) []Standing {
	m := a.course.Mission()
	byPair := map[[2]int][]int{} // the checks of a task and an agent, oldest first
	for k, at := range a.attempts {
		byPair[[2]int{at.task, at.agent}] = append(byPair[[2]int{at.task, at.agent}], k)
	}
	assumed := func(i int) bool { return i < len(m.Agents) && a.assumed[m.Agents[i].Name] }
	var standings []Standing
	for t, task := range m.Tasks {
		for _, agent := range task.Agents {
			checks := byPair[[2]int{t, agent}]
			if len(checks) == 0 {
				continue // the agent took the task on too late for it to ask anything
			}
			last := checks[len(checks)-1]
			s := Standing{
				Task: task.Name, Agent: m.Agents[agent].Name,
				Verdict:  a.monitor.Verdict(last),
				Restarts: len(checks) - 1,
				Assumed:  slices.ContainsFunc(a.monitor.Checks()[last].Scope, assumed),
				current:  a.attempts[last].latest,
			}
			s.BrokenBefore = slices.ContainsFunc(checks[:s.Restarts], func(k int) bool { return a.monitor.Verdict(k) == logic.Broken })
			if obligations {
				s.Obligation = a.monitor.Obligation(last)
			}
			standings = append(standings, s)
		}
	}
	return standings
}

// broken returns the tasks whose latest attempt is broken.
func (a *Audit) broken() []Restart {
	var restarts []Restart
	for _, s := range a.Standings(false) {
		if s.current && s.Verdict == logic.Broken {
			restarts = append(restarts, Restart{Task: s.Task, Agent: s.Agent, Broken: true})
		}
	}
	return restarts
}
