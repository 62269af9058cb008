package task_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"muster/planner/internal/sample"
	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/task"
)

// eachMission calls test on seeded random missions.
func eachMission(t *testing.T, test func(m *mission.Mission, checks []*task.Check, r *rand.Rand)) {
	for seed := range uint64(200) {
		m, checks := []sample.Kind{sample.Small, sample.Medium}[seed%2].Mission(t, seed)
		if test(m, checks, rand.New(rand.NewPCG(seed, 0))); t.Failed() {
			t.Fatalf("in mission %s", m.Name)
		}
	}
}

func randomRun(m *mission.Mission, r *rand.Rand) task.Run {
	run := task.Run{m, make([][]int, m.Horizon+1)}
	for step := range run.States {
		for _, a := range m.Agents {
			run.States[step] = append(run.States[step], r.IntN(len(a.Model.States)))
		}
	}
	return run
}

// watch returns a monitor that has seen some steps, and checks that no verdict is taken back.
func watch(t *testing.T, m *mission.Mission, steps [][]int) *task.Monitor {
	monitor, err := task.NewMonitor(m)
	if err != nil {
		t.Fatal(err)
	}
	before := slices.Repeat([]logic.Verdict{logic.Open}, len(monitor.Checks()))
	for _, states := range steps {
		monitor.Observe(states)
		for k, was := range before {
			if before[k] = monitor.Verdict(k); was != logic.Open && before[k] != was || before[k] == logic.Open != (monitor.Obligation(k) != "") {
				t.Errorf("check %d went from %s to %s, asking %q", k, was, before[k], monitor.Obligation(k))
			}
		}
	}
	return monitor
}

func TestMonitorsAgreeWithTheDefinition(t *testing.T) {
	eachMission(t, func(m *mission.Mission, checks []*task.Check, r *rand.Rand) {
		runs := []task.Run{randomRun(m, r), randomRun(m, r), randomRun(m, r)}
		lanes := make([]task.LaneMonitor, len(checks))
		for k, c := range checks {
			lanes[k].Reset(c)
		}
		for step := range m.Horizon + 1 {
			cases := make([][]task.Case, len(m.Agents))
			for lane, run := range runs {
				for i, state := range run.States[step] {
					cases[i] = task.AddCase(cases[i], state, 1<<lane)
				}
			}
			for k := range lanes {
				lanes[k].Observe(step, cases)
			}
		}
		for lane, run := range runs {
			monitor := watch(t, m, run.States)
			for k, c := range checks {
				want := logic.Holds(c.Task.Formula, run, c.Agent, 0)
				if v := monitor.Verdict(k); v == logic.Open || v == logic.Held != want || lanes[k].Held>>lane&1 == 1 != want {
					t.Errorf("%s holds = %v, but the verdict is %s and the lanes %b", c.Task.Formula, want, v, lanes[k].Held)
				}
			}
		}
	})
}

func TestContinuedMissionKeepsObligations(t *testing.T) {
	eachMission(t, func(m *mission.Mission, checks []*task.Check, r *rand.Rand) {
		run, elapsed := randomRun(m, r), 1+r.IntN(m.Horizon)
		rest := *m
		rest.Horizon, rest.Tasks = m.Horizon-elapsed, slices.Clone(m.Tasks)
		for _, states := range run.States[:elapsed] {
			rest.Past = append(rest.Past, mission.Frame{Mission: m, States: states})
		}
		for k := range rest.Tasks {
			rest.Tasks[k].Elapsed = slices.Repeat([]int{elapsed}, len(rest.Tasks[k].Agents))
		}
		monitor := watch(t, &rest, run.States[elapsed:])
		for k, c := range checks {
			if want := logic.Holds(c.Task.Formula, run, c.Agent, 0); monitor.Verdict(k) == logic.Held != want {
				t.Errorf("%s holds = %v, but after a past of %d it is %s", c.Task.Formula, want, elapsed, monitor.Verdict(k))
			}
		}
	})
}

func TestClassesUnknownsAndFlipsKeepTheLetter(t *testing.T) {
	eachMission(t, func(m *mission.Mission, checks []*task.Check, r *rand.Rand) {
		for _, states := range randomRun(m, r).States {
			for _, c := range checks {
				letter, alike, partial := c.Letter(states), []int{}, slices.Clone(states)
				for slot, i := range c.Scope {
					classOf, _ := c.Classes(slot)
					if alike = append(alike, c.Representatives(slot)[classOf[states[i]]]); r.IntN(2) == 0 {
						partial[i] = -1
					}
				}
				if got, costs := c.Flips(alike, nil); got != letter || len(costs) != len(c.Propositions()) || slices.Contains(costs, 0) {
					t.Errorf("%s reads %b, but %b at costs %v from representatives", c.Task.Formula, letter, got, costs)
				}
				if sure, possible := c.Letters(partial); sure&^letter != 0 || letter&^possible != 0 {
					t.Errorf("%s reads %b, outside %b to %b", c.Task.Formula, letter, sure, possible)
				}
			}
		}
	})
}

func TestScopeAndFlips(t *testing.T) {
	m, err := mission.Parse("test", []byte(`
version: 1
map: {cell: 4, grid: ["G . ."], legend: {G: {labels: [green]}}}
agents:
- {name: a, start: r0c0}
- {name: b, start: r0c0}
- {name: c, start: r0c0}
- {name: far, start: r0c2, within: [r0c1, r0c2]}
edges: [[a, b], [a, c], [a, far]]
tasks: [{name: t, agents: [a], formula: "X exists 2 green", probability: 1}]`))
	if err != nil {
		t.Fatal(err)
	}
	checks, err := task.Compile(m)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(checks[0].Scope, []int{0, 1, 2}) {
		t.Errorf("scope %v includes an agent that can never be green", checks[0].Scope)
	}
	if letter, costs := checks[0].Flips([]int{0, 1, 2}, nil); letter != 0 || costs[0] != 2 {
		t.Errorf("with no green neighbour: letter %b, costs %v", letter, costs)
	}
}
