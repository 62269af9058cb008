package monitor

import (
	"fmt"
	"strconv"
	"time"

	"muster/msgs"
)

// showEvery is the longest time between two displays. ROS 2's aggregator calls
// a diagnostic stale after five seconds.
const showEvery = time.Second

// plannerSilentAfter is the heartbeats after which the planner counts as gone.
const plannerSilentAfter = 6

// diagnostics describes the planner, the moves, each task and each executor.
func (m *monitor) diagnostics() *msgs.DiagnosticArray {
	all := []msgs.DiagnosticStatus{m.diagnosePlanner()}
	if p := m.progress; p != nil {
		all = append(append(all, diagnoseMoves(p)), diagnoseTasks(p.Tasks)...)
	}
	for _, a := range m.run.Course.Mission().Agents {
		all = append(all, m.diagnoseExecutor(a.Name))
	}
	return &msgs.DiagnosticArray{Header: msgs.Header{Stamp: msgs.TimeAt(m.node.Now())}, Status: all}
}

func (m *monitor) diagnosePlanner() msgs.DiagnosticStatus {
	d := msgs.DiagnosticStatus{Name: "muster: planner", Message: m.status.Summary}
	switch s := &m.status; {
	case s.Phase == "" || m.node.Now()-s.Header.Stamp.SinceZero() > plannerSilentAfter*m.run.Clock.Heartbeat():
		d.Level, d.Message = msgs.DiagnosticStatusStale, "silent; the executors carry on, but requests go unanswered"
	case len(s.Uncovered) > 0 || s.Revision > 0 && !s.Certified:
		d.Level = msgs.DiagnosticStatusWarn
	}
	return d
}

func diagnoseMoves(p *msgs.Progress) msgs.DiagnosticStatus {
	d := msgs.DiagnosticStatus{
		Name:    "muster: late moves",
		Message: fmt.Sprintf("%d of %d", p.LateMoves, p.Moves),
		Values: []msgs.KeyValue{
			{Key: "measured rate", Value: strconv.FormatFloat(p.LateRate, 'g', 3, 64)},
			{Key: "assumed rate", Value: strconv.FormatFloat(p.AssumedLateRate, 'g', 3, 64)},
		},
	}
	if p.SlowerThanModel {
		d.Level, d.Message = msgs.DiagnosticStatusWarn, d.Message+": the robots are slower than the model"
	}
	return d
}

// diagnoseTasks gives one status per task, with the state at each agent.
func diagnoseTasks(tasks []msgs.TaskState) (all []msgs.DiagnosticStatus) {
	var count map[string]int
	for k, t := range tasks {
		if k == 0 || t.Task != tasks[k-1].Task {
			all, count = append(all, msgs.DiagnosticStatus{Name: "muster: task " + t.Task}), map[string]int{}
		}
		d := &all[len(all)-1]
		count[t.State]++
		d.Values = append(d.Values, msgs.KeyValue{Key: t.Agent, Value: t.State})
		d.Message = fmt.Sprintf("%d open, %d held, %d broken", count[msgs.TaskStateOpen], count[msgs.TaskStateHeld], count[msgs.TaskStateBroken])
		if t.State == msgs.TaskStateBroken {
			d.Level = msgs.DiagnosticStatusError
		}
	}
	return all
}

func (m *monitor) diagnoseExecutor(agent string) msgs.DiagnosticStatus {
	d := msgs.DiagnosticStatus{Name: "muster: executor " + agent, HardwareID: agent, Message: "ok"}
	switch e := m.run.Ledger.Entry(agent); {
	case m.run.Ledger.Silent(agent):
		d.Level, d.Message = msgs.DiagnosticStatusStale, "silent"
	case e.Report.Problem != "":
		d.Level, d.Message = msgs.DiagnosticStatusError, e.Report.Problem
	case len(e.Steps) > 0 && e.Steps[len(e.Steps)-1].Fault != "":
		d.Level, d.Message = msgs.DiagnosticStatusWarn, "off the plan: "+e.Steps[len(e.Steps)-1].Fault
	}
	return d
}
