package driver

import (
	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
)

const (
	noOdometry    = "no odometry"
	staleOdometry = "stale odometry, or its clock is behind"

	// Trouble is reported again after this many periods. A lack of odometry is
	// normal while a fleet starts, so it is not reported until the second time.
	reportEvery = 20
)

// health tells the log and /diagnostics why a robot is being held still.
type health struct {
	node    bus.Node
	agent   string
	publish func(*msgs.DiagnosticArray) // made when first needed: endpoints are dear in DDS

	trouble  string
	periods  int // for which trouble has been the same
	reported string
}

// update takes the trouble in this period, "" for none.
func (h *health) update(trouble string) {
	if h.periods++; trouble != h.trouble {
		h.trouble, h.periods = trouble, 0
	}
	if h.periods%reportEvery != 0 || trouble == "" && h.publish == nil || trouble == noOdometry && h.periods == 0 {
		return
	}
	status := msgs.DiagnosticStatus{Name: h.node.Name(), HardwareID: h.agent, Message: "ok"}
	if trouble != "" {
		status.Level, status.Message = msgs.DiagnosticStatusWarn, "holding still: "+trouble
	}
	if trouble != h.reported {
		if h.reported = trouble; trouble == "" {
			h.node.Log().Info("driving again")
		} else {
			h.node.Log().Warn(status.Message)
		}
	}
	if h.publish == nil {
		h.publish = topics.Diagnostics.Publisher(h.node)
	}
	h.publish(&msgs.DiagnosticArray{Header: msgs.Header{Stamp: msgs.TimeAt(h.node.Now())}, Status: []msgs.DiagnosticStatus{status}})
}
