package view

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/fleet"
	"muster/nodes/internal/rig"
	"muster/nodes/topics"
	"muster/planner/plan"
	"muster/planner/replan"
	"muster/sim/recording"
)

// shown is a step with the plan that it belongs to, and the poses before it.
type shown struct {
	*recording.Step
	plan  *recording.Plan
	poses recording.Poses
}

// film is a recording, read back.
type film struct {
	steps   []shown
	answers []recording.Answer
	end     *recording.Totals
}

func readFilm(t *testing.T, path string) (f film) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	reader, err := recording.NewReader(path, bytes.NewReader(data))
	for now := (shown{}); err == nil; {
		var r *recording.Record
		switch r, err = reader.Next(); {
		case err != nil:
		case r.Plan != nil:
			now = shown{plan: r.Plan}
		case r.Poses != nil:
			now.poses = r.Poses
		case r.Step != nil:
			f.steps = append(f.steps, shown{r.Step, now.plan, now.poses})
		case r.Answer != nil:
			f.answers = append(f.answers, *r.Answer)
		case r.End != nil:
			f.end = r.End
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return f
}

// record runs a plan in the built-in simulator. prepare may add to the bus,
// and must see to it that the view is started.
func record(t *testing.T, p *plan.Plan, options Options, prepare func(b *bus.Local, start func() *View), script ...replan.Timed) (film, *fleet.Report) {
	b := fleet.NewBus(p.Mission, nil, false)
	defer b.Close()
	if options.Record = filepath.Join(t.TempDir(), "run.jsonl"); options.Serve {
		options.SetSpeed = b.SetSpeed
	}
	var v *View
	prepare(b, func() *View {
		var err error
		if v, err = Start(b, options); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { v.Close() })
		return v
	})
	nodes := fleet.Options{Simulator: fleet.Builtin()}
	nodes.Planner.Plan, nodes.Monitor.Explain = p, true
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	report, err := fleet.Run(ctx, b, p.Mission, nodes, script)
	if err = errors.Join(err, v.Finish()); err != nil || !report.Finished {
		t.Fatalf("the run did not finish: %v", err)
	}
	return readFilm(t, options.Record), report
}

func atOnce(_ *bus.Local, start func() *View) { start() }

// agrees checks a film against the report of the same run.
func (f film) agrees(t *testing.T, report *fleet.Report) {
	t.Helper()
	for _, s := range f.steps {
		trace := report.Trace[s.Number]
		for i, move := range s.Agents {
			k := slices.Index(trace.Agents, s.plan.Agents[i].Name)
			if k >= 0 && s.plan.States[move.State].Name != trace.States[k] {
				t.Errorf("step %d: %s is shown in state %d, and was in %s", s.Number, trace.Agents[k], move.State, trace.States[k])
			}
		}
	}
	if last := f.steps[len(f.steps)-1]; last.Number != last.plan.LastStep {
		t.Errorf("the last step shown is %d", last.Number)
	}
	if f.end == nil || f.end.Reward != report.Reward || f.end.Moves != report.Moves {
		t.Errorf("the recording ends with %+v, and the report says %+v", f.end, report)
	}
}

// explains checks that each robot is drawn in its area, and did what the rule
// shown for it allows.
func (s shown) explains(t *testing.T) {
	t.Helper()
	m := s.plan.Map
	for i, move := range s.Agents {
		if s.poses != nil && s.poses[3*i+2] >= 0 {
			at := [2]int{m.Rows - 1 - int(float64(s.poses[3*i+1])/100/m.Cell), int(float64(s.poses[3*i]) / 100 / m.Cell)}
			if at != *s.plan.States[move.State].At {
				t.Errorf("step %d: robot %d is drawn at %v, outside state %d", s.Number, i, at, move.State)
			}
		}
		if len(move.Rules) == 0 || move.Goal == nil {
			t.Fatalf("step %d: robot %d has no rule or no goal: %+v", s.Number, i, move)
		}
		rule := s.Rules[move.Rules[0]]
		if rule.State != move.State || !slices.ContainsFunc(rule.Do, func(c recording.Chance) bool { return c.Action == move.Action }) {
			t.Errorf("step %d: robot %d did %+v by the rule %+v", s.Number, i, move, rule)
		}
	}
}

func TestARecordingShowsWhatHappened(t *testing.T) {
	p := rig.Plan(t, rig.Yard)
	f, report := record(t, p, Options{}, atOnce)
	f.agrees(t, report)
	if len(f.steps) != 13 {
		t.Fatalf("%d steps", len(f.steps))
	}
	for _, s := range f.steps {
		s.explains(t)
	}
	first, last := f.steps[0], f.steps[12]
	if !first.plan.Certified || first.plan.Reward != p.Certificate.Reward || first.plan.Checks[3].LowerBound != p.Certificate.Tasks[3].LowerBound {
		t.Errorf("the certificate %+v is shown as %+v", p.Certificate, first.plan)
	}
	if first.Checks[0].Owes == "" || !last.Checks[0].Held || *f.end.Collisions != 0 {
		t.Errorf("verdicts %+v, then %+v", first.Checks, last.Checks)
	}
	if route := first.Agents[0].Route; len(route) != routeSteps || route[0] != f.steps[1].Agents[0].State {
		t.Errorf("the route is %v", route)
	}
}

func TestReplansChangeTheMapAndTheFleet(t *testing.T) {
	f, report := record(t, rig.Plan(t, rig.Yard), Options{}, atOnce,
		replan.Timed{Step: 2, Request: replan.Request{ID: "join", AddRobots: []replan.NewRobot{{Name: "e", Start: "r1c1", Neighbors: []string{"a"}}}}},
		replan.Timed{Step: 4, Request: replan.Request{ID: "typo", Block: []string{"r9c9"}}},
		replan.Timed{Step: 5, Request: replan.Request{ID: "collapse", Block: []string{"r0c0"}, RemoveRobots: []string{"c", "d"}}})
	f.agrees(t, report)
	var asked []string
	for _, a := range f.answers {
		if asked = append(asked, a.Asked); a.Accepted == (a.ID == "typo") {
			t.Errorf("%+v", a)
		}
	}
	if want := []string{"Add e", "", "Block r0c0; Remove c, d"}; !slices.Equal(asked, want) {
		t.Errorf("asked %q, want %q", asked, want)
	}
	at := slices.IndexFunc(f.steps, func(s shown) bool { return s.plan.States[0].Blocked })
	if s := f.steps[at]; s.Number != 5 || s.plan.FirstStep != 5 || len(s.plan.Agents) != 3 || s.plan.Agents[2].Name != "e" {
		t.Errorf("the block is first shown at step %d, with %+v", s.Number, s.plan)
	}
	for _, s := range f.steps[at:] {
		s.explains(t)
		for _, move := range s.Agents {
			if len(move.Route) > 1 && slices.Contains(move.Route[1:], 0) {
				t.Errorf("step %d: the route %v leads into the blocked area", s.Number, move.Route)
			}
		}
	}
}

func TestAViewThatJoinsLateShowsTheRest(t *testing.T) {
	p := rig.Plan(t, rig.Yard)
	f, report := record(t, p, Options{}, func(b *bus.Local, start func() *View) {
		b.Node("test").After(time.Duration(6.5*p.Mission.StepSeconds)*time.Second, func() { start() })
	}, replan.Timed{Step: 2, Request: replan.Request{ID: "collapse", Block: []string{"r0c0"}}})
	f.agrees(t, report)
	if first := f.steps[0]; first.Number != 6 || first.plan.FirstStep != 2 || !first.plan.States[0].Blocked {
		t.Errorf("it begins at step %d, with %+v", first.Number, first.plan)
	}
	f.steps[1].explains(t)
}

func TestAgentsOffTheMap(t *testing.T) {
	f, report := record(t, rig.Plan(t, `
version: 1
horizon: 3
models:
  lamp:
    states: {dark: {}, lit: {labels: [bright]}}
    transitions:
    - {from: dark, action: flip, to: {lit: 1}, reward: 1}
    - {from: lit, action: flip, to: {dark: 1}}
agents: [{name: a, model: lamp, start: dark}, {name: b, model: lamp, start: lit}]
tasks: [{name: shine, agents: all, formula: "F[0,2] bright", probability: 1}]
`), Options{}, atOnce)
	f.agrees(t, report)
	if s := f.steps[1]; s.plan.Map != nil || s.plan.Agents[0].Robot || s.Agents[0].Action != "flip" || len(s.Agents[0].Rules) != 2 {
		t.Errorf("%+v in %+v", s.Step, s.plan)
	}
}

func TestARunWaitsForItsPageAndTakesItsRequests(t *testing.T) {
	f, _ := record(t, rig.Plan(t, rig.Yard), Options{Serve: true}, func(_ *bus.Local, start func() *View) {
		address := start().URL()
		go func() {
			stream, err := http.Get(address + "recording")
			if err != nil {
				t.Error(err)
				return
			}
			defer stream.Body.Close()
			_, _ = stream.Body.Read(make([]byte, 1))
			time.Sleep(200 * time.Millisecond) // in which a run that did not wait would move on
			post(t, address+"replan", `{"relabel":{"r1c0":["Red","hot"]}}`)
			post(t, address+"speed", "1000")
		}()
	})
	if len(f.answers) != 1 || !f.answers[0].Accepted || f.answers[0].Asked != "Label r1c0: Red, hot" {
		t.Fatalf("%+v", f.answers)
	}
	if last := f.steps[len(f.steps)-1].plan; last.FirstStep != 0 || !reflect.DeepEqual(slices.Sorted(slices.Values(last.States[3].Labels)), []string{"hot", "red"}) {
		t.Errorf("%+v", last)
	}
}

func post(t *testing.T, address, body string) {
	parts, _ := url.Parse(address)
	request, _ := http.NewRequest(http.MethodPost, address, strings.NewReader(body))
	request.Header.Set("Origin", "http://"+parts.Host)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Error(err)
		return
	}
	if response.Body.Close(); response.StatusCode != http.StatusOK {
		t.Errorf("%s: %s", body, response.Status)
	}
}

func TestWithoutARunOlderFilesStay(t *testing.T) {
	folder := t.TempDir()
	options := Options{Record: filepath.Join(folder, "run.jsonl"), HTML: filepath.Join(folder, "run.html")}
	const older = recording.Magic + " and the rest"
	if err := os.WriteFile(options.Record, []byte(older), 0o666); err != nil {
		t.Fatal(err)
	}
	v, err := Start(bus.NewLocal(bus.Options{}), options)
	if err != nil {
		t.Fatal(err)
	}
	if err := v.Finish(); err == nil || !strings.Contains(err.Error(), "nothing was saved") {
		t.Errorf("got %v", err)
	}
	files, _ := os.ReadDir(folder)
	if text, _ := os.ReadFile(options.Record); string(text) != older || len(files) != 1 {
		t.Errorf("the folder has %v, and the recording %q", files, text)
	}
}

func TestAFailedWriteEndsTheFileAndIsReported(t *testing.T) {
	f, err := newRecordFile(filepath.Join(t.TempDir(), "run.jsonl"))
	if err = errors.Join(err, f.append([]byte("one\n"))); err != nil {
		t.Fatal(err)
	}
	f.file.Close() // so that the next write fails
	first, second := f.append([]byte("two\n")), f.append([]byte("three\n"))
	if text, _ := os.ReadFile(f.path); first == nil || second != nil || !errors.Is(f.close(), first) || string(text) != "one\n" {
		t.Errorf("errors %v and %v, file %q", first, second, text)
	}
}

func TestSimulatedGoesByThePlannersClock(t *testing.T) {
	for stamp, want := range map[time.Duration]bool{time.Hour: true, time.Duration(time.Now().UnixNano()): false} {
		b := bus.NewLocal(bus.Options{})
		topics.Status.Publisher(b.Node("planner"))(&msgs.Status{Header: msgs.Header{Stamp: msgs.TimeAt(stamp)}})
		if got, err := Simulated(t.Context(), b); got != want || err != nil {
			t.Errorf("at %v: %v, %v", stamp, got, err)
		}
	}
}
