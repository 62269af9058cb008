package worker_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"muster/internal/missiontest"
	"muster/nodes/worker"
	"muster/planner"
	"muster/planner/replan"
	"muster/planner/study"
)

// line is robots in a row, each of which needs a neighbour on green now and
// then. They are listed out of order, so that a split must follow the graph.
const line = `
version: 1
name: line
horizon: 5
map: {cell: 4, slip: 0.02, grid: ["R G"], legend: {R: {labels: [red], reward: 1}, G: {labels: [green]}}}
agents: [{name: e, start: r0c0}, {name: a, start: r0c0}, {name: h, start: r0c0}, {name: c, start: r0c0},
  {name: f, start: r0c0}, {name: b, start: r0c0}, {name: g, start: r0c0}, {name: d, start: r0c0}]
edges: [[a, b], [b, c], [c, d], [d, e], [e, f], [f, g], [g, h]]
tasks: [{name: cover, agents: all, formula: "G[0,3] (red -> F[0,2] exists 1 green)", probability: 0.9}]
`

var (
	four    = []string{"w0", "w1", "w2", "w3"}
	methods = map[string]planner.Options{
		"auto":     {Seed: 5},
		"local-lp": {Method: "local-lp", Solver: "admm", Iterations: 40},
	}
)

// brief is the patience of tests that wait for it to run out.
const brief = time.Second

func eachMethod(t *testing.T, test func(*testing.T, planner.Options)) {
	t.Parallel()
	for name, options := range methods {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, options)
		})
	}
}

func TestOnlyNeighbouringWorkersTalkAndThePlanIsTheSame(t *testing.T) {
	eachMethod(t, func(t *testing.T, options planner.Options) {
		r := start(t, 0, four)
		r.matches(t, missiontest.Parse(t, line), options)
		traffic := r.pool.Traffic()
		r.mutex.Lock()
		defer r.mutex.Unlock()
		between := 0
		for v, from := range four {
			for w, to := range four {
				packets := r.packets[[2]string{from, to}]
				if between += packets; (packets > 0) != (v == w+1 || w == v+1) {
					t.Errorf("%s sent %d packets to %s", from, packets, to)
				}
			}
		}
		// The report is made before the last acknowledgements and the goodbyes.
		if n := traffic.Between.Messages; traffic.Workers != 4 || traffic.Pairs != 3 || n > between || n < between/2 {
			t.Errorf("the report is %+v, and the bus carried %d packets between workers", traffic, between)
		}
	})
}

func TestACoupledMissionIsTheSameByADMM(t *testing.T) {
	crops := study.DefaultCrops()
	crops.Fields = 9
	text, err := crops.YAML()
	if err != nil {
		t.Fatal(err)
	}
	start(t, 0, four).matches(t, missiontest.Parse(t, string(text)), planner.Options{Method: "neighbor-lp", Solver: "admm", Iterations: 3})
}

func TestOnePoolPlansTheExamples(t *testing.T) {
	r := start(t, 0, four)
	for _, name := range []string{"relay", "squad", "rescue"} { // the first two have fewer agents than there are workers
		r.matches(t, missiontest.Example(t, name), planner.Options{})
	}
}

// Its mission has a past, a task read at two steps, and a robot that has left.
func TestAReplanIsTheSame(t *testing.T) {
	m := missiontest.Parse(t, strings.Replace(line, "F[0,2] exists 1 green", "exists 1 F[0,2] green", 1))
	first, err := planner.Plan(t.Context(), m, planner.Options{})
	if err != nil {
		t.Fatal(err)
	}
	running := &replan.Running{Course: replan.NewCourse(m), Policies: first.Policies, Certified: first.Certificate.Certified}
	changed, err := running.Course.Apply(1, replan.Request{
		RemoveRobots: []string{"h"}, AddRobots: []replan.NewRobot{{Name: "new", Start: "r0c1", Neighbors: []string{"g"}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	var proposals []*replan.Proposal
	for _, options := range []planner.Options{{}, {Workers: start(t, 0, four).pool}} {
		p, err := running.Replan(t.Context(), changed, running.Foresee(replan.History{}, nil, 1), 1, options)
		if err != nil {
			t.Fatal(err)
		}
		proposals = append(proposals, p)
	}
	if !reflect.DeepEqual(proposals[0].Policies, proposals[1].Policies) {
		t.Error("the policies differ")
	}
}

func TestALostWorkersShareIsTakenOver(t *testing.T) {
	for name, lose := range map[string]func(*rig){
		"killed":  func(r *rig) { r.bus.Kill(worker.NodeName("w1")) },
		"stopped": func(r *rig) { r.nodes["w1"].Close() },
		"deaf":    func(r *rig) { r.setDrop(func(_, to string) bool { return to == "w1" }) },
		"cut off from a peer": func(r *rig) {
			r.setDrop(func(from, to string) bool { return from == "w1" && to == "w2" })
		},
		"restarted": func(r *rig) {
			r.bus.Kill(worker.NodeName("w1"))
			_, _ = worker.Start(r.bus, "w1")
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachMethod(t, func(t *testing.T, options planner.Options) {
				r := start(t, brief, four)
				r.midway(func() { lose(r) })
				if r.matches(t, missiontest.Parse(t, line), options); r.pool.Traffic().Workers != 3 {
					t.Errorf("%d workers finished the plan", r.pool.Traffic().Workers)
				}
			})
		})
	}
}

func TestLosingEveryWorkerIsAnError(t *testing.T) {
	eachMethod(t, func(t *testing.T, options planner.Options) {
		r := start(t, brief, four[:2])
		r.midway(func() {
			r.bus.Kill(worker.NodeName("w0"))
			r.bus.Kill(worker.NodeName("w1"))
		})
		p, err := r.plan(t.Context(), missiontest.Parse(t, line), options)
		if p != nil || !errors.Is(err, worker.ErrNoWorkers) || !strings.Contains(err.Error(), `"w0"`) || !strings.Contains(err.Error(), `"w1"`) {
			t.Errorf("got %v, %v", p, err)
		}
	})
}

func TestWorkersThatNeverCome(t *testing.T) {
	t.Parallel()
	m := missiontest.Example(t, "pair")
	p, err := start(t, brief, nil, "ghost").plan(t.Context(), m, planner.Options{})
	if p != nil || !errors.Is(err, worker.ErrNoWorkers) || !strings.Contains(err.Error(), "muster-ros worker ghost") {
		t.Errorf("got %v, %v", p, err)
	}
	start(t, brief, four[:1], "ghost").matches(t, m, planner.Options{})
}

func TestLostPacketsAreRepeated(t *testing.T) {
	t.Parallel()
	r, random := start(t, 0, four), rand.New(rand.NewPCG(1, 0))
	r.setDrop(func(_, _ string) bool { return random.IntN(5) == 0 })
	if r.matches(t, missiontest.Example(t, "patrol"), planner.Options{Method: "local-lp", Solver: "admm", Iterations: 3}); r.pool.Traffic().Workers != 4 {
		t.Error("a worker was given up")
	}
}

func TestAnInterruptKeepsThePlanSoFar(t *testing.T) {
	eachMethod(t, func(t *testing.T, options planner.Options) {
		r, m := start(t, 0, four), missiontest.Parse(t, line)
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		r.midway(interrupt)
		options.TimeLimit, options.Iterations, options.Gamma = time.Hour, 1<<30, 1e-300
		p, err := r.plan(ctx, m, options)
		if err != nil {
			t.Fatal(err)
		}
		if c, err := planner.Verify(t.Context(), m, p.Policies, options.Seed); err != nil || !reflect.DeepEqual(c, p.Certificate) {
			t.Errorf("the certificate is not that of the policies: %v", err)
		}
	})
}

func TestWhatWorkersCannotDoIsRefused(t *testing.T) {
	r := start(t, 0, four[:1])
	for name, options := range map[string]planner.Options{"crops": {}, "pair": {Method: "joint-lp"}} {
		if _, err := r.plan(t.Context(), missiontest.Example(t, name), options); err == nil || !strings.Contains(err.Error(), "workers") {
			t.Errorf("%s: got %v", name, err)
		}
	}
	for _, names := range [][]string{nil, {""}, {"a", "a"}, {strings.Repeat("a", 65)}} {
		if _, err := worker.NewPool(nil, nil, names, 0); err == nil {
			t.Errorf("the names %q pass", names)
		}
	}
}
