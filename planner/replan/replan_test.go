package replan

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"muster/internal/missiontest"
	"muster/planner"
	"muster/planner/internal/sample"
	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/task"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func first(m *mission.Mission) *Running {
	p := must(planner.Plan(context.Background(), m, planner.Options{}))
	return &Running{Course: NewCourse(m), Policies: p.Policies, Certified: p.Certificate.Certified}
}

// walk makes a history from the states that agents pass through.
func walk(paths map[string][]string) History {
	h := History{}
	for agent, path := range paths {
		for k, state := range path {
			h[agent] = append(h[agent], Step{State: state, Action: path[min(k+1, len(path)-1)]})
		}
	}
	return h
}

// play extends a history to a step, with the agents following a plan or, without
// policies, acting at random.
func play(r *Running, h History, last int, random *rand.Rand) History {
	played, m := History{}, r.Course.Mission()
	for agent, steps := range h {
		played[agent] = slices.Clone(steps)
	}
	var f *Frame
	for step := 0; step <= last; step++ {
		if step < len(h[m.Agents[0].Name]) {
			f = r.Course.Next(played, f)
			continue
		}
		before := f
		f = r.Course.Next(played, before)
		for i := range m.Agents {
			if before != nil {
				f.States[i] = outcome(before.Row(i), random.Float64())
			}
		}
		for i, a := range m.Agents {
			memory, choices := 0, a.Model.States[f.States[i]].Choices
			if f.Actions[i] = choices[random.IntN(len(choices))].Action; r.Policies != nil {
				memory = r.act(f, i, r.memory(played, i, step), []float64{random.Float64()})
			}
			played[a.Name] = append(played[a.Name], Step{a.Model.States[f.States[i]].Name, a.Model.Actions[f.Actions[i]], memory})
		}
	}
	return played
}

func outcome(row *mission.Row, u float64) int {
	for _, o := range row.To {
		if u -= o.P; u < 0 {
			return o.State
		}
	}
	return row.To[0].State
}

// finish audits a whole history.
func finish(c *Course, h History) *Audit {
	audit := must(c.Audit(h))
	for len(audit.Frames()) <= c.Mission().Horizon {
		audit.Advance(h)
	}
	return audit
}

// changing is a run read with each step's own labels.
type changing struct {
	task.Run
	frames []*Frame
}

func (c changing) Atom(f *logic.Formula, agent, step int) bool {
	return task.Run{Mission: c.frames[step].Mission, States: c.States}.Atom(f, agent, step)
}

func relabelling(m *mission.Mission, random *rand.Rand) (r Request) {
	if m.Map != nil {
		area := m.Map.Areas[random.IntN(len(m.Map.Areas))].Name
		r.Relabel, r.Reward = []Relabel{{area, []string{"red", "blue"}[:random.IntN(3)]}}, []Reward{{area, 2}}
	}
	return r
}

func TestObligationsSurviveAChangeAsTheDefinitionSays(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		m := missiontest.Parse(t, string(sample.Small.YAML(seed)))
		h := play(&Running{Course: NewCourse(m)}, nil, m.Horizon, random)
		audit := finish(must(NewCourse(m).Apply(random.IntN(m.Horizon), relabelling(m, random))), h)

		trace := changing{Run: task.Run{Mission: m}, frames: audit.Frames()}
		for _, f := range audit.Frames() {
			trace.States = append(trace.States, f.States)
		}
		standings := audit.Standings(false)
		for _, task := range m.Tasks {
			for _, agent := range task.Agents {
				want := logic.Holds(task.Formula, trace, agent, 0)
				if got := standings[0].Verdict; (got == logic.Held) != want || got == logic.Open {
					t.Fatalf("seed %d: %v at agent %d is %v, want %v", seed, task.Formula, agent, got, want)
				}
				standings, verdicts[want] = standings[1:], verdicts[want]+1
			}
		}
	}
	if min(verdicts[true], verdicts[false]) < 30 {
		t.Errorf("the missions are too one-sided to show anything: %v", verdicts)
	}
}

// On random missions, runs that switch to a proposal must achieve what it
// certifies: as planned, as rechecked from a history that it did not expect, and
// as carried over from the old plan.
func TestAProposalAchievesItsCertificate(t *testing.T) {
	const runs = 250
	ctx := context.Background()
	for seed := range uint64(18) {
		random := rand.New(rand.NewPCG(seed, 2))
		m := missiontest.Parse(t, string(sample.Small.YAML(seed)))
		running, step := first(m), 1+random.IntN(m.Horizon-2)
		h := play(running, nil, step, random)
		p := must(running.Replan(ctx, must(running.Course.Apply(step, relabelling(m, random))), h, step, planner.Options{}))
		if other := play(&Running{Course: running.Course}, nil, step, random); seed%3 == 1 && !p.Assumes(other) {
			p, h = must(p.Recheck(ctx, other, 0)), other
		} else if seed%3 == 2 {
			p = draft(p.changed, p.frames, p.Restarted, nil)
			if err := p.carry(ctx, running, h, 0); err != nil {
				t.Fatal(err)
			}
		}
		if !p.Assumes(h) {
			t.Fatalf("seed %d: the proposal does not assume its own history", seed)
		}
		held := map[pair]float64{}
		for range runs {
			for _, s := range finish(p.Course, play(&p.Running, h, m.Horizon, random)).Standings(false) {
				if s.current && s.Verdict == logic.Held {
					held[pair{s.Task, s.Agent}] += 1.0 / runs
				}
			}
		}
		for _, c := range p.Certificate.Tasks {
			got, spread := held[pair{c.Task, c.Agent}], math.Sqrt(max(c.Probability*(1-c.Probability), 0)/runs)
			if math.Abs(got-c.Probability) > 4*spread+1.5/runs {
				t.Errorf("seed %d: %s at %s is certified at %.3f and held in %.3f of runs", seed, c.Task, c.Agent, c.Probability, got)
			}
		}
	}
}

const errand = `
version: 1
name: errand
horizon: 10
map:
  cell: 4
  grid: ["H . . G"]
  legend: {H: {labels: [home], reward: 1}, G: {labels: [goal]}}
agents: [{name: a, start: r0c0}]
tasks: [{name: visit, agents: all, formula: "F[0,4] goal", probability: 0.9}]
`

func TestAnOpenObligationKeepsItsDeadline(t *testing.T) {
	ctx, running := context.Background(), first(missiontest.Parse(t, errand))
	h := walk(map[string][]string{"a": {"r0c0", "r0c0", "r0c1"}})
	p := must(running.Replan(ctx, must(running.Course.Apply(1, Request{})), h, 1, planner.Options{}))
	h["a"] = h["a"][:2]
	if path := p.Foresee(h, nil, 10)["a"]; !p.Certified || len(p.Restarted) > 0 || path[4].State != "r0c3" || path[7].State != "r0c0" {
		t.Errorf("certified %v, restarted %v, path %v", p.Certified, p.Restarted, path)
	}

	p = must(running.Replan(ctx, must(running.Course.Apply(1, Request{Block: []string{"r0c3"}})), h, 1, planner.Options{}))
	if p.Certified || len(p.Restarted) > 0 || p.Shortfall == "" {
		t.Errorf("a request must not escape an obligation: %+v", p)
	}
}

func TestATaskThatIsOutOfReachAlreadyIsRestarted(t *testing.T) {
	running := first(missiontest.Parse(t, errand))
	for step, broken := range map[int]bool{2: false, 3: false, 4: true} {
		h := walk(map[string][]string{"a": slices.Repeat([]string{"r0c0"}, step+1)})
		p := must(running.Replan(context.Background(), must(running.Course.Apply(step, Request{})), h, step, planner.Options{}))
		if !p.Certified || !slices.Equal(p.Restarted, []Restart{{"visit", "a", broken, false}}) {
			t.Errorf("step %d: certified %v, restarted %v", step, p.Certified, p.Restarted)
		}
		if s := finish(p.Course, p.Foresee(h, nil, 10)).Standings(false)[0]; s.Verdict != logic.Held || !s.BrokenBefore || s.Restarts != 1 {
			t.Errorf("step %d: %+v", step, s)
		}
	}
}

func TestATaskAtRiskIsKeptAtWhatTheOldPlanStillGives(t *testing.T) {
	running := first(missiontest.Parse(t, strings.NewReplacer("cell: 4", "cell: 4\n  slip: 0.2", "H . . G", "H G", "F[0,4]", "F[0,2]", "0.9}", "0.96}").Replace(errand)))
	h := History{"a": {{State: "r0c0", Action: "r0c1"}, {State: "r0c0", Action: "r0c1"}}}
	p := must(running.Replan(context.Background(), must(running.Course.Apply(1, Request{})), h, 1, planner.Options{}))
	if !p.Certified || len(p.Restarted) > 0 || len(p.AtRisk) != 1 || math.Abs(p.AtRisk[0].Required-0.8) > 0.0011 {
		t.Errorf("certified %v, restarted %v, at risk %+v", p.Certified, p.Restarted, p.AtRisk)
	}
}

func TestATaskBrokenTooLateToRestartIsDropped(t *testing.T) {
	running := first(missiontest.Parse(t, errand))
	h := walk(map[string][]string{"a": slices.Repeat([]string{"r0c0"}, 10)})
	p := must(running.Replan(context.Background(), must(running.Course.Apply(9, Request{})), h, 9, planner.Options{}))
	if s := finish(p.Course, h).Standings(false)[0]; len(p.Restarted) != 1 || !p.Restarted[0].Dropped || s.Verdict != logic.Broken {
		t.Errorf("restarted %v, standing %+v", p.Restarted, s)
	}
}

func TestRobotsThatComeAndGoDoNotRewriteThePast(t *testing.T) {
	m := missiontest.Parse(t, `
version: 1
name: crew
horizon: 8
map: {cell: 4, grid: [". G"], legend: {G: {labels: [green]}}}
agents: [{name: a, start: r0c0}, {name: b, start: r0c1}, {name: c, start: r0c1}]
edges: [[a, b], [a, c]]
tasks:
  - {name: both, agents: [a], formula: "G[0,1] exists 2 G[0,1] green", probability: 1}
  - {name: none, agents: [a], formula: "G[0,2] !exists 1 G[0,1] !green", probability: 1}
`)
	running := first(m)
	h := running.Foresee(nil, nil, 4)
	changed := must(running.Course.Apply(4, Request{RemoveRobots: []string{"b"}, AddRobots: []NewRobot{{"d", "r0c1", []string{"a"}}}}))
	p := must(running.Replan(context.Background(), changed, h, 4, planner.Options{}))
	if !p.Certified || len(p.Policies) != 3 {
		t.Fatalf("%d policies; %s", len(p.Policies), p.Shortfall)
	}
	for _, s := range finish(p.Course, p.Foresee(h, nil, 8)).Standings(false) {
		if s.Verdict != logic.Held || s.BrokenBefore {
			t.Errorf("%+v", s)
		}
	}
}

func TestAffectedFollowsWhatFormulasCanSee(t *testing.T) {
	running := first(missiontest.Parse(t, `
version: 1
name: chain
horizon: 2
map: {cell: 4, grid: ["G"], legend: {G: {labels: [green]}}}
agents: [{name: a, start: r0c0}, {name: b, start: r0c0}, {name: c, start: r0c0}, {name: d, start: r0c0}]
edges: [[a, b], [b, c], [c, d]]
tasks:
  - {name: own, agents: [b], formula: "green", probability: 1}
  - {name: far, agents: [c, d], formula: "exists 1 [any][any] green", probability: 1}
`))
	if got := running.Affected([]int{0}); !slices.Equal(got, []int{0, 2}) {
		t.Errorf("affected: %v", got)
	}
}
