package worker_test

import (
	"context"
	"reflect"
	"sync"
	"testing"
	"time"

	"muster/nodes/bus"
	"muster/nodes/worker"
	"muster/planner"
	"muster/planner/mission"
	"muster/planner/plan"
)

const plannerNode = "muster/planner"

// rig is a planner's pool and some workers, on a bus that runs in real time.
type rig struct {
	bus   *bus.Local
	pool  *worker.Pool
	nodes map[string]bus.Node // by worker

	// drop, if set, decides the fate of each packet, on the bus's goroutine.
	drop func(from, to string) bool

	mutex   sync.Mutex
	packets map[[2]string]int // by the names of sender and receiver, "" for the planner
}

// start starts the named workers, and a pool that expects the absent ones too.
func start(t testing.TB, patience time.Duration, names []string, absent ...string) *rig {
	r := &rig{bus: bus.NewLocal(bus.Options{External: true}), nodes: map[string]bus.Node{}, packets: map[[2]string]int{}}
	nameOf := map[string]string{}
	var err error
	for _, name := range names {
		if r.nodes[name], err = worker.Start(r.bus, name); err != nil {
			t.Fatal(err)
		}
		nameOf[worker.NodeName(name)] = name
	}
	if r.pool, err = worker.NewPool(r.bus, r.bus.Node(plannerNode), append(absent, names...), patience); err != nil {
		t.Fatal(err)
	}
	r.bus.SetNetwork(func(from, to, topic string) (time.Duration, bool) {
		if topic == "/muster/workers" {
			return 0, false
		}
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.packets[[2]string{nameOf[from], nameOf[to]}]++
		return 0, r.drop != nil && r.drop(nameOf[from], nameOf[to])
	})
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		if err := r.bus.Run(ctx); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() {
		stop()
		running.Wait()
		for _, node := range r.nodes {
			node.Close()
		}
		_ = r.bus.Close()
	})
	return r
}

func (r *rig) setDrop(drop func(from, to string) bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.drop = drop
}

// midway calls f once, when workers have sent each other some packets.
func (r *rig) midway(f func()) {
	between := 0
	r.setDrop(func(from, to string) bool {
		if from != "" && to != "" {
			if between++; between == 10 {
				r.bus.Post(f)
			}
		}
		return false
	})
}

func (r *rig) plan(ctx context.Context, m *mission.Mission, options planner.Options) (*plan.Plan, error) {
	options.Workers = r.pool
	return planner.Plan(ctx, m, options)
}

// matches checks that the workers make the very plan that one process does.
func (r *rig) matches(t *testing.T, m *mission.Mission, options planner.Options) {
	t.Helper()
	want, err := planner.Plan(t.Context(), m, options)
	if err != nil {
		t.Fatal(err)
	}
	got, err := r.plan(t.Context(), m, options)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: the plans differ: reward %v on workers, %v without", m.Name, got.Certificate.Reward, want.Certificate.Reward)
	}
}
