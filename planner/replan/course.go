// Package replan changes a mission while it runs.
//
// A [Course] is a mission with the changes made to it so far, and a [History]
// is what its agents have done. From the two, [Course.Audit] says how the tasks
// stand, and [Running.Replan] plans the rest of the mission.
//
// A plan that is made from step k takes the moves of step k as given, since the
// robots are already making them, and is followed from step k+1. Its
// certificate is conditional on the history up to step k.
package replan

import (
	"maps"
	"slices"

	"muster/planner/mission"
)

// Course is a mission together with the changes made to it since it started.
// Its steps are counted from that start. It is immutable.
type Course struct {
	stages []*stage // in order of their first step

	// attempts lists the steps at which a task is read at an agent, oldest
	// first. A pair that is not listed is read once, at step 0.
	attempts map[pair][]int
}

// pair is one task at one agent, by names, which outlast indices.
type pair struct{ task, agent string }

// stage is the mission that is in force from some step on.
type stage struct {
	from    int
	mission *mission.Mission
	joined  map[string]int // the step at which each added robot joined

	agents  map[string]int
	states  map[*mission.Model]map[string]int
	actions map[*mission.Model]map[string]int
}

// NewCourse returns the course of a mission that has not been changed.
func NewCourse(m *mission.Mission) *Course {
	c := &Course{stages: []*stage{newStage(0, m, map[string]int{})}, attempts: map[pair][]int{}}
	for _, t := range m.Tasks {
		for k, elapsed := range t.Elapsed {
			c.attempts[pair{t.Name, m.Agents[t.Agents[k]].Name}] = []int{-elapsed}
		}
	}
	return c
}

func newStage(from int, m *mission.Mission, joined map[string]int) *stage {
	s := &stage{
		from: from, mission: m, joined: joined,
		agents:  make(map[string]int, len(m.Agents)),
		states:  map[*mission.Model]map[string]int{},
		actions: map[*mission.Model]map[string]int{},
	}
	for i := range m.Agents {
		s.agents[m.Agents[i].Name] = i
	}
	for _, model := range m.Models() {
		s.states[model], s.actions[model] = map[string]int{}, map[string]int{}
		for k := range model.States {
			s.states[model][model.States[k].Name] = k
		}
		for k, name := range model.Actions {
			s.actions[model][name] = k
		}
	}
	return s
}

// Mission returns the mission with every change applied.
func (c *Course) Mission() *mission.Mission { return c.last().mission }

// Agent returns the index in [Course.Mission] of the agent with a name, or -1.
func (c *Course) Agent(name string) int { return lookup(c.last().agents, name) }

// Joined returns the step at which a request added a robot, or -1.
func (c *Course) Joined(name string) int { return lookup(c.last().joined, name) }

func (c *Course) last() *stage { return c.stages[len(c.stages)-1] }

// at returns the stage in force at a step.
func (c *Course) at(step int) *stage {
	for _, s := range slices.Backward(c.stages) {
		if s.from <= step {
			return s
		}
	}
	return c.stages[0]
}

func (c *Course) attemptsOf(key pair) []int {
	if steps, ok := c.attempts[key]; ok {
		return steps
	}
	return []int{0}
}

// Restart is a task that starts afresh at one agent.
type Restart struct {
	Task, Agent string

	// Broken is false for a task that was not broken yet, but that bad luck had
	// put out of reach, even of the plan that was running.
	Broken bool

	// Dropped means that too few steps are left for another attempt.
	Dropped bool
}

// restartDelay is the steps from the one that a plan is made from to the first
// whose states it can influence. A task restarted sooner could be broken again
// by moves that are already under way.
const restartDelay = 2

// Restart returns the course on which some tasks are read afresh by a plan made
// from a step. Their windows are shortened as needed to end with the mission.
func (c *Course) Restart(step int, restarts []Restart) *Course {
	next := &Course{stages: c.stages, attempts: maps.Clone(c.attempts)}
	for _, r := range restarts {
		key := pair{r.Task, r.Agent}
		next.attempts[key] = append(slices.Clone(c.attemptsOf(key)), step+restartDelay)
	}
	return next
}

func lookup(index map[string]int, name string) int {
	if k, ok := index[name]; ok {
		return k
	}
	return -1
}
