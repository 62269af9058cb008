package worker

import (
	"fmt"

	"muster/msgs"
)

// Flow counts messages, and their bytes as ROS 2 serializes them. It includes
// acknowledgements, heartbeats and repeats, and not the middleware's own.
type Flow struct{ Messages, Bytes int }

func (f *Flow) count(p *msgs.WorkerPacket) {
	header := *p
	header.Data = nil
	empty, _ := msgs.Marshal(&header) // it has no bounded field
	*f = f.plus(Flow{1, len(empty) + len(p.Data)})
}

func (f Flow) plus(g Flow) Flow { return Flow{f.Messages + g.Messages, f.Bytes + g.Bytes} }

// Traffic is what a plan took, not counting attempts that lost a worker.
type Traffic struct {
	Workers int
	Pairs   int  // of workers that talked to each other
	Between Flow // the workers
	Planner Flow // to and from it
}

// PerAgent describes the traffic for a fleet of some size.
func (t Traffic) PerAgent(agents int) string {
	each := func(f Flow) string {
		return fmt.Sprintf("%.1f messages and %.0f bytes", float64(f.Messages)/float64(agents), float64(f.Bytes)/float64(agents))
	}
	return fmt.Sprintf("workers: %d, of whose %d pairs %d talked\nper agent, between workers: %s\nper agent, with the planner: %s",
		t.Workers, t.Workers*(t.Workers-1)/2, t.Pairs, each(t.Between), each(t.Planner))
}
