package planner_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"muster/msgs"
	"muster/nodes/internal/rig"
)

// chaos does random harm to a fleet, at moments that fall on a clock's ticks.
type chaos struct {
	*rig.Rig
	random *rand.Rand
	loss   float64
	asked  []msgs.ReplanRequest
	log    []string
}

// strike does one harm and mends it. It takes less than two steps.
func (c *chaos) strike() {
	agent := c.Mission.Agents[c.random.IntN(len(c.Mission.Agents))].Name
	lasts := float64(c.random.IntN(30)) / 20
	harms := []struct {
		name string
		do   func()
	}{
		{"restart the planner", func() { c.restart(rig.PlannerNode, lasts, c.StartPlanner) }},
		{"restart the monitor", func() { c.restart(rig.MonitorNode, lasts, c.StartMonitor) }},
		{"restart " + agent, func() { c.restart(rig.ExecutorNode(agent), lasts, func() { c.StartExecutor(agent) }) }},
		{"cut off " + agent, func() { c.cutOff(rig.ExecutorNode(agent), lasts) }},
		{"blind " + agent, func() { c.during(&c.Puppets[agent].Blind, lasts) }},
		{"hold " + agent, func() { c.during(&c.Puppets[agent].Stuck, lasts) }},
	}
	harm := harms[c.random.IntN(len(harms))]
	c.log = append(c.log, fmt.Sprintf("%.2f: %s for %.2f", c.Now(), harm.name, lasts))
	harm.do()
}

// restart kills a node, and starts it again on a network that takes a moment to find it.
func (c *chaos) restart(node string, after float64, start func()) {
	c.Bus.Kill(node)
	c.Wait(after)
	c.Network(c.loss, node)
	start()
	c.cutOff(node, 0.15)
}

func (c *chaos) cutOff(node string, lasts float64) {
	c.Network(c.loss, node)
	c.Wait(lasts)
	c.Network(c.loss)
}

func (c *chaos) during(fault *bool, lasts float64) {
	*fault = true
	c.Wait(lasts)
	*fault = false
}

func (c *chaos) request() {
	area := []string{"r0c0", "r0c2", "r1c0", "r1c2"}[c.random.IntN(4)]
	request := msgs.ReplanRequest{ID: fmt.Sprint(len(c.asked)), Reward: []msgs.Reward{{Area: area, Reward: 2}}, BestEffort: true}
	c.asked, c.log = append(c.asked, request), append(c.log, fmt.Sprintf("%.2f: request %s", c.Now(), request.ID))
	c.Send(request)
	c.Wait(0)
}

// Whatever fails and comes back, each request is carried out once, everyone ends
// on the last plan, and a task that the status calls covered at probability 1 holds.
func TestTheFleetRecoversFromAnyMixOfFaults(t *testing.T) {
	p := rig.Plan(t, rig.Yard)
	for seed := range uint64(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			c := chaos{Rig: rig.New(t, p, []float64{0, quick, 0.3}[seed%3]), random: random, loss: 0.1 * float64(seed%2)}
			c.Executor.Seed = seed
			c.Network(c.loss)
			c.OnDisk().Start().Until(0.5)
			for c.Now() < 6 {
				c.Wait(float64(random.IntN(20)) / 20)
				if random.IntN(2) == 0 {
					c.request()
				}
				c.strike()
			}
			c.Finish()
			if c.check(t); t.Failed() {
				t.Log(c.log, c.Status.Summary)
			}
		})
	}
}

func (c *chaos) check(t *testing.T) {
	var done []msgs.ReplanRequest
	for _, revision := range c.Running.Revisions {
		done = append(done, revision.Requests...)
	}
	if !slices.EqualFunc(done, c.asked, func(a, b msgs.ReplanRequest) bool { return a.ID == b.ID }) {
		t.Errorf("%d of %d requests were carried out", len(done), len(c.asked))
	}
	for _, answer := range c.Answers {
		if !answer.Accepted {
			t.Errorf("request %s was refused: %s", answer.ID, answer.Reason)
		}
	}
	last := c.Running.Revisions[len(c.Running.Revisions)-1]
	for agent, report := range c.Reports {
		if steps := report.Steps; len(steps) != c.Mission.Horizon+1 || steps[len(steps)-1].Revision != last.Number {
			t.Errorf("%s did not end on revision %d: %+v", agent, last.Number, steps)
		}
	}
	for _, promise := range last.Certificate.Tasks {
		k := slices.IndexFunc(c.Progress.Tasks, func(s msgs.TaskState) bool { return s.Agent == promise.Agent })
		if promise.LowerBound == 1 && !slices.Contains(c.Status.Uncovered, promise.Agent) && c.Progress.Tasks[k].State != msgs.TaskStateHeld {
			t.Errorf("the certificate promised %+v, and the monitor found %+v", promise, c.Progress.Tasks[k])
		}
	}
}
