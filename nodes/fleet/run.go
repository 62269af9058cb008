package fleet

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/internal/wire"
	"muster/nodes/topics"
	"muster/planner/mission"
	"muster/planner/replan"
)

// ErrRefused means that the executors would not follow the plan.
var ErrRefused = errors.New("the executors refused the plan")

// sendAt is the share of its step at which a scripted request is sent.
const sendAt = 0.25

// NewBus returns an in-process bus for a mission. Unless its clock follows an
// outside simulator, a plan takes a twentieth of a step on it.
func NewBus(m *mission.Mission, log *slog.Logger, external bool) *bus.Local {
	return bus.NewLocal(bus.Options{Log: log, External: external, WorkTime: wire.Seconds(m.StepSeconds / 20)})
}

// Run starts a fleet on a bus, sends it the script's requests, and runs the bus
// until the mission is over. If the context ends first, the report is of the
// steps so far. The caller closes the bus.
func Run(ctx context.Context, b bus.Bus, m *mission.Mission, options Options, script []replan.Timed) (*Report, error) {
	f, err := Start(b, m, options)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	w := watch(b.Node("muster/run"), script, stop)
	var report Report
	w.contacts = f.contacts
	began := time.Now()
	if err := b.Run(ctx); err != nil {
		return nil, err
	}
	if w.refusal != nil {
		return nil, w.refusal
	}
	report.WallSeconds = time.Since(began).Seconds()
	w.fill(&report, m)
	return &report, nil
}

// watch starts a witness, which calls stop when there is nothing more to see.
func watch(node bus.Node, script []replan.Timed, stop func()) *witness {
	w := &witness{node: node, answered: map[string]bool{}}
	finish := func() {
		if w.progress.Finished && w.status.Phase == msgs.StatusFinished && w.status.Pending == 0 {
			stop()
		}
	}
	topics.Progress.Subscribe(node, w.progressed)
	topics.Mission.Subscribe(node, func(running *msgs.RunningMission) { w.running = *running })
	topics.ReplanResult.Subscribe(node, w.answer)
	topics.Status.Subscribe(node, func(s *msgs.Status) {
		w.notice(s)
		finish()
	})
	topics.Reports.Subscribe(node, func(r *msgs.Report) {
		if r.Refused && r.Run == "" && w.refusal == nil {
			w.refusal = fmt.Errorf("%w: %s %s", ErrRefused, r.Agent, r.Problem)
			stop()
		}
	})
	play(node, script)
	return w
}

// play sends each request of a script during its step.
func play(node bus.Node, script []replan.Timed) {
	publish, clock := topics.Replan.Publisher(node), wire.NewClock(node)
	var stop func()
	stop = topics.Schedule.Subscribe(node, func(s *msgs.Schedule) {
		stop()
		clock.Set(s)
		for _, timed := range script {
			node.After(clock.Until(timed.Step, sendAt), func() { publish(wire.RequestMessage(timed.Request)) })
		}
	})
}
