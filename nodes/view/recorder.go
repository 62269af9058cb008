package view

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/internal/wire"
	"muster/nodes/locate"
	"muster/nodes/topics"
	"muster/planner/mission"
	"muster/sim/recording"
)

// Poses are sampled every sampleSeconds, and at least ten times a step, unless
// a run is so large or long that it would pass one of the other two limits.
const (
	sampleSeconds = 0.2
	maxPoses      = 4e6
	maxSamples    = 5e4
)

// recorder writes one run as records. Messages are only noted as they arrive,
// and written at the next sample, by when those that belong together are there.
type recorder struct {
	node    bus.Node
	writer  *recording.Writer
	ended   func()
	run     *wire.Follower
	tracker *locate.Tracker

	agents   map[string]*agent
	status   msgs.Status
	progress []msgs.Progress     // not written yet
	results  []msgs.ReplanResult // likewise
	asked    map[string]string   // requests in words, by id
	answered map[string]bool

	stopSampling func()
	scene        *scene // the plan last written
	step         int    // the step last written
	time         float64
	over         bool
	err          error
}

func newRecorder(node bus.Node, out io.Writer, frames locate.Options, ended func()) *recorder {
	r := &recorder{
		node: node, writer: recording.NewWriter(out), ended: ended,
		tracker: locate.New(node, frames), stopSampling: func() {},
		agents: map[string]*agent{}, asked: map[string]string{}, answered: map[string]bool{},
	}
	r.run = wire.Follow(node, r.revised, func(int) {})
	topics.Status.Subscribe(node, func(s *msgs.Status) { r.status = *s })
	topics.Progress.Subscribe(node, r.hearProgress)
	topics.ReplanResult.Subscribe(node, func(result *msgs.ReplanResult) {
		if !r.over && (result.ID == "" || !r.answered[result.ID]) {
			r.results, r.answered[result.ID] = append(r.results, *result), true
		}
	})
	return r
}

func (r *recorder) revised(newRun bool) {
	if newRun && r.scene != nil && !r.over {
		r.node.Log().Warn("another run has begun, so the view of this one ends here")
		r.end()
	}
	if r.over {
		return
	}
	m := r.run.Course.Mission()
	for i := range m.Agents {
		if a := &m.Agents[i]; r.agents[a.Name] == nil {
			r.agents[a.Name] = watch(r.node, r.tracker, a)
		}
	}
	for _, revision := range r.run.Running.Revisions {
		for k := range revision.Requests {
			r.asked[revision.Requests[k].ID] = describeRequest(&revision.Requests[k])
		}
	}
	if newRun {
		r.stopSampling()
		r.stopSampling = r.node.Every(wire.Seconds(samplePeriod(m)), r.sample)
	}
}

func samplePeriod(m *mission.Mission) float64 {
	length := float64(m.Horizon) * m.StepSeconds
	return max(min(sampleSeconds, m.StepSeconds/10), length*float64(len(m.Agents))/maxPoses, length/maxSamples)
}

// hearProgress keeps the newest word on each step.
func (r *recorder) hearProgress(p *msgs.Progress) {
	if !r.over {
		r.progress = append(slices.DeleteFunc(r.progress, func(old msgs.Progress) bool { return old.Step >= p.Step }), *p)
	}
}

func (r *recorder) sample() { r.flush(false) }

// finish writes what is left.
func (r *recorder) finish() {
	r.flush(true)
	r.end()
}

// flush writes what has come since the last sample, and the poses. Unless it is
// the last, a step waits until its reports have arrived or are overdue.
func (r *recorder) flush(last bool) {
	if r.over || r.run.Course == nil || r.run.Clock.Run() != r.run.Running.Run {
		return
	}
	now := -r.run.Clock.Until(0, 0).Seconds()
	var end *recording.Totals
	for ; len(r.progress) > 0; r.progress = r.progress[1:] {
		p := &r.progress[0]
		if p.Run != r.run.Running.Run {
			continue
		}
		if !last && !r.run.Reported(int(p.Step)) {
			break
		}
		if r.writeStep(p, now); p.Finished {
			end = new(totalsOf(p))
		}
	}
	if r.scene == nil {
		return
	}
	for _, result := range r.results {
		answer := recording.Answer{ID: clip(result.ID), Accepted: result.Accepted, Reason: clip(result.Reason)}
		if result.ID != "" {
			answer.Asked = r.asked[result.ID]
		}
		r.write(now, recording.Record{Answer: &answer})
	}
	r.results = nil
	r.write(now, recording.Record{Poses: r.poses()})
	if end != nil {
		r.write(now, recording.Record{End: end})
		r.end()
	}
}

// writeStep writes a step that is new, or that a new plan has come into force in.
func (r *recorder) writeStep(p *msgs.Progress, now float64) {
	step, revision := int(p.Step), r.run.Revision()
	revised := r.scene == nil || r.scene.revision < revision.Number && p.Revision >= revision.Number && p.Step >= revision.Step
	if !revised && step <= r.step {
		return
	}
	m := r.run.Course.Mission()
	// A step that is written as it begins gets the time at which it began.
	if began := float64(step) * m.StepSeconds; step > r.step || r.scene == nil && now-began <= 2*samplePeriod(m) {
		now = began
	}
	first := r.scene == nil
	if revised {
		r.scene = newScene(m, revision, step)
		r.write(now, recording.Record{Plan: &r.scene.plan})
	}
	r.step = step
	r.write(now, recording.Record{Step: r.describeStep(p)})
	if first {
		r.write(now, recording.Record{Poses: r.poses()})
	}
}

func (r *recorder) describeStep(p *msgs.Progress) *recording.Step {
	step := &recording.Step{Number: int(p.Step), Checks: r.scene.verdicts(p.Tasks), Totals: totalsOf(p), Warning: r.warning(p)}
	moment := newMoment(r.scene, p, r.run.Ledger)
	for i := range r.scene.mission.Agents {
		step.Agents = append(step.Agents, moment.move(i, r.agents[r.scene.mission.Agents[i].Name]))
	}
	step.Rules = moment.rules
	return step
}

func totalsOf(p *msgs.Progress) recording.Totals {
	totals := recording.Totals{Reward: p.Reward, Moves: int(p.Moves), LateMoves: int(p.LateMoves)}
	if p.Collisions >= 0 {
		totals.Collisions = new(int(p.Collisions))
	}
	return totals
}

func (r *recorder) warning(p *msgs.Progress) string {
	var warnings []string
	if r.status.Run == p.Run && len(r.status.Uncovered) > 0 {
		warnings = append(warnings, "The certificate no longer covers "+list(r.status.Uncovered)+".")
	}
	if p.SlowerThanModel {
		warnings = append(warnings, "The robots are slower than the certificate assumes.")
	}
	if p.AssumedStates > 0 {
		warnings = append(warnings, fmt.Sprintf("States not reported, and so assumed: %d.", p.AssumedStates))
	}
	return strings.Join(warnings, " ")
}

func (r *recorder) poses() recording.Poses {
	if r.scene.plan.Map == nil {
		return nil
	}
	poses := recording.NewPoses(len(r.scene.plan.Agents))
	for i, a := range r.scene.plan.Agents {
		if robot := r.agents[a.Name].robot; robot != nil && robot.Fix() != nil {
			fix := robot.Fix()
			poses.Set(i, fix.Position.X, fix.Position.Y, fix.Heading)
		}
	}
	return poses
}

// write stamps a record to the millisecond, never before the one before it.
func (r *recorder) write(now float64, record recording.Record) {
	if r.over {
		return
	}
	r.time = max(r.time, math.Round(now*1000)/1000)
	record.Time = r.time
	if err := r.writer.Write(&record); err != nil {
		r.err = fmt.Errorf("the recording ends at step %d: %w", r.step, err)
		r.node.Log().Error(r.err.Error())
		r.end()
	}
}

func (r *recorder) end() {
	if !r.over {
		r.over = true
		r.stopSampling()
		r.ended()
	}
}
