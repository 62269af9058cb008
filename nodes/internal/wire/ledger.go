package wire

import (
	"time"

	"muster/msgs"
	"muster/planner/replan"
)

// Ledger gathers what the executors report about one run. A step that has been
// recorded never changes, so an executor that lost its disk erases nothing.
type Ledger struct {
	History replan.History

	run     string
	clock   *Clock
	entries map[string]*Entry
}

// Entry is what is known of one executor.
type Entry struct {
	Report msgs.Report // the latest, which may be about another run
	Steps  []msgs.StepRecord
	heard  time.Duration
}

// NewLedger returns the empty ledger of a run.
func NewLedger(run string, clock *Clock) *Ledger {
	return &Ledger{History: replan.History{}, run: run, clock: clock, entries: map[string]*Entry{}}
}

// Add takes a report, and returns the first step that it adds, or -1.
func (l *Ledger) Add(r *msgs.Report) (first int) {
	e := l.entries[r.Agent]
	if e == nil {
		e = &Entry{}
		l.entries[r.Agent] = e
	}
	e.Report, e.heard = *r, l.clock.Steady()
	first = len(e.Steps)
	if r.Run != l.run || len(r.Steps) <= first {
		return -1
	}
	e.Steps = append(e.Steps, r.Steps[first:]...)
	for _, s := range r.Steps[first:] {
		l.History[r.Agent] = append(l.History[r.Agent], replan.Step{State: s.State, Action: s.Action, Memory: int(s.Memory)})
	}
	return first
}

// Entry returns what is known of an agent's executor, or nil if it has never
// been heard.
func (l *Ledger) Entry(agent string) *Entry { return l.entries[agent] }

// Holds reports whether an agent's executor has confirmed a revision of the run.
func (l *Ledger) Holds(agent string, revision uint32) bool {
	e := l.entries[agent]
	return e != nil && e.Report.Run == l.run && e.Report.Confirmed >= revision
}

// silentAfter is the heartbeats without a report after which an executor is
// taken to be out of reach. With a fifth of all messages lost, six in a row are
// lost once in 15,000 times.
const silentAfter = 6

// Silent reports whether an agent's executor has not been heard lately.
func (l *Ledger) Silent(agent string) bool {
	e := l.entries[agent]
	return e == nil || l.clock.Steady()-e.heard > silentAfter*l.clock.Heartbeat()
}

// Has reports whether an agent's step is recorded.
func (l *Ledger) Has(agent string, step int) bool { return len(l.History[agent]) > step }

// Draws returns the random numbers that each agent has announced for the steps
// after its history.
func (l *Ledger) Draws() map[string][]float64 {
	draws := make(map[string][]float64, len(l.entries))
	for agent, e := range l.entries {
		if e.Report.Run == l.run && len(e.Report.Steps) == len(e.Steps) {
			draws[agent] = e.Report.Draws
		}
	}
	return draws
}
