// Package wire is what the nodes share of their protocol: conversions between
// messages and the planner's types, the clock of a run, and the record of what
// the executors report.
package wire

import (
	"crypto/sha256"
	"errors"
	"fmt"

	"muster/msgs"
	"muster/planner/certify"
	"muster/planner/mission"
	"muster/planner/replan"
)

// each converts every item of a list.
func each[From, To any](list []From, convert func(From) To) []To {
	if len(list) == 0 {
		return nil
	}
	converted := make([]To, len(list))
	for k, item := range list {
		converted[k] = convert(item)
	}
	return converted
}

// Request returns the request that a message makes.
func Request(r *msgs.ReplanRequest) replan.Request {
	return replan.Request{
		ID: r.ID, Block: r.Block, Unblock: r.Unblock, RemoveRobots: r.RemoveRobots, DropTasks: r.DropTasks, BestEffort: r.BestEffort,
		Relabel:   each(r.Relabel, func(x msgs.Relabel) replan.Relabel { return replan.Relabel(x) }),
		Reward:    each(r.Reward, func(x msgs.Reward) replan.Reward { return replan.Reward(x) }),
		AddRobots: each(r.AddRobots, func(x msgs.NewRobot) replan.NewRobot { return replan.NewRobot(x) }),
		SetTasks:  each(r.SetTasks, func(x msgs.TaskChange) replan.TaskChange { return replan.TaskChange(x) }),
	}
}

// RequestMessage is the inverse of [Request].
func RequestMessage(r replan.Request) *msgs.ReplanRequest {
	return &msgs.ReplanRequest{
		ID: r.ID, Block: r.Block, Unblock: r.Unblock, RemoveRobots: r.RemoveRobots, DropTasks: r.DropTasks, BestEffort: r.BestEffort,
		Relabel:   each(r.Relabel, func(x replan.Relabel) msgs.Relabel { return msgs.Relabel(x) }),
		Reward:    each(r.Reward, func(x replan.Reward) msgs.Reward { return msgs.Reward(x) }),
		AddRobots: each(r.AddRobots, func(x replan.NewRobot) msgs.NewRobot { return msgs.NewRobot(x) }),
		SetTasks:  each(r.SetTasks, func(x replan.TaskChange) msgs.TaskChange { return msgs.TaskChange(x) }),
	}
}

// RestartMessages returns restarts as messages.
func RestartMessages(restarts []replan.Restart) []msgs.Restart {
	return each(restarts, func(r replan.Restart) msgs.Restart { return msgs.Restart(r) })
}

// TaskMessages returns entries of a certificate as messages.
func TaskMessages(tasks []certify.Task) []msgs.TaskCertificate { return each(tasks, taskMessage) }

func taskMessage(t certify.Task) msgs.TaskCertificate {
	return msgs.TaskCertificate{
		Task: t.Task, Agent: t.Agent, Required: t.Required,
		Probability: t.Probability, LowerBound: t.LowerBound, Evidence: string(t.Evidence),
	}
}

// CertificateMessage returns a certificate and its upper bound, if any, as a message.
func CertificateMessage(c *certify.Certificate, upperBound *float64) msgs.Certificate {
	message := msgs.Certificate{
		Certified: c.Certified, Reward: c.Reward, RewardError: c.RewardError,
		Tasks: TaskMessages(c.Tasks), AllTasks: taskMessage(certify.Task{Estimate: c.AllTasks}),
		Confidence: c.Confidence, Runs: uint32(c.Runs),
	}
	if upperBound != nil {
		message.UpperBound, message.HasUpperBound = *upperBound, true
	}
	return message
}

// Course replays the revisions of a running mission.
func Course(running *msgs.RunningMission) (*replan.Course, error) {
	if len(running.Revisions) == 0 {
		return nil, errors.New("the running mission has no plan")
	}
	m, err := mission.Parse("the running mission", []byte(running.Mission))
	if err != nil {
		return nil, err
	}
	course := replan.NewCourse(m)
	for _, revision := range running.Revisions {
		for k := range revision.Requests {
			if course, err = course.Apply(int(revision.Step), Request(&revision.Requests[k])); err != nil {
				return nil, fmt.Errorf("revision %d of the running mission: %w", revision.Number, err)
			}
		}
		course = course.Restart(int(revision.Step), each(revision.Restarted, func(r msgs.Restart) replan.Restart { return replan.Restart(r) }))
	}
	return course, nil
}

// MapDigest sums up where a map's areas are, which no request can change. It is
// empty for no map.
func MapDigest(m *mission.Map) string {
	if m == nil {
		return ""
	}
	digest := sha256.Sum256(fmt.Append(nil, m.Cell, m.Rows, m.Cols, m.Grid))
	return fmt.Sprintf("%x", digest[:8])
}
