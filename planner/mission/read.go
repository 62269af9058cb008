package mission

import (
	"fmt"
	"path/filepath"
	"strings"

	"muster/planner/input"
	"muster/planner/logic"
)

// version is the newest version of the mission format.
const version = 1

// Limits on a mission, far above real use. A file past one is refused before
// anything of that size is built.
const (
	MaxFileSize = 16 << 20
	MaxHorizon  = 10_000
	MaxAgents   = 100_000

	maxSquares  = 250_000   // of the grid
	maxStates   = 1_000_000 // of all the robots' distinct models together
	maxEdges    = 1_000_000
	maxChecks   = 1_000_000 // pairs of a task and an agent
	maxFormulas = 1 << 20   // bytes of all distinct formulas together
	maxReward   = 1e12      // keeps every sum of rewards finite and meaningful
)

// Load reads and checks a mission file. See [Parse].
func Load(path string) (*Mission, error) {
	data, err := input.ReadFile(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse reads and checks a mission, in whichever encoding it was saved. Name is
// the file's, for messages. An error is an [*input.Error] that gives the line,
// the cause and, where there is one, the likely fix.
func Parse(name string, data []byte) (*Mission, error) {
	doc, err := input.Decode(name, data, MaxFileSize)
	if err != nil {
		return nil, err
	}
	if refuseCrowd(doc); doc.Err() != nil {
		return nil, doc.Err()
	}
	m := newReader(doc).mission(doc.YAML(), false)
	if doc.Err() != nil {
		return nil, doc.Err()
	}
	m.Warnings = doc.Warnings
	return m, nil
}

// refuseCrowd finds from the text alone that a file lists too many agents, each
// with its start, since parsing that many takes seconds.
func refuseCrowd(doc *input.Document) {
	if strings.Contains(doc.Text, "\npast:") {
		return // each earlier mission lists its agents again
	}
	line, starts := 0, 0
	for text := range strings.Lines(doc.Text) {
		text, _, _ = strings.Cut(text, "#")
		line, starts = line+1, starts+strings.Count(text, "start:")+strings.Count(text, `"start":`)
		if starts > MaxAgents {
			doc.Fail(input.Position{File: doc.Name, Line: line}, "%w", errTooManyAgents)
			return
		}
	}
}

var errTooManyAgents = fmt.Errorf("the mission has more than the limit of %d agents", MaxAgents)

// reader builds a mission section by section. A section is read only if those
// before it had no fault, so it can rely on them.
type reader struct {
	doc *input.Document
	m   *Mission

	areaNames, modelNames, agentNames, fleetNames input.Names

	models       []*Model
	fleets       [][]int
	stateNames   map[*Model]*input.Names
	kinds        map[robotKind]bool
	states       int // at most, in the models of those kinds
	formulas     map[string]*logic.Formula
	formulaBytes int
	edgeOf       map[[2]int]int // lower agent first
}

func newReader(doc *input.Document) *reader {
	return &reader{
		doc: doc, m: &Mission{}, stateNames: map[*Model]*input.Names{}, kinds: map[robotKind]bool{},
		formulas: map[string]*logic.Formula{}, edgeOf: map[[2]int]int{},
	}
}

func (r *reader) failed() bool { return r.doc.Err() != nil }

func (r *reader) mission(root input.Value, earlier bool) *Mission {
	if root.Kind() != input.Mapping {
		root.Expected("a mission, with keys such as map, agents and tasks (muster init writes one)")
	}
	root.Version("mission", version)
	f := root.Fields("version", "name", "horizon", "step_seconds", "robot", "map", "models",
		"agents", "edges", "tasks", "extra_labels", "definitions", "past")
	if past := f.Get("past"); earlier && past.Present() {
		past.Fail("an earlier mission has no past of its own")
	}
	r.m.Name = strings.TrimSuffix(filepath.Base(r.doc.Name), filepath.Ext(r.doc.Name))
	if name := f.Get("name"); name.Present() {
		r.m.Name = name.Name()
	}
	r.m.StepSeconds = positive(f.Get("step_seconds"), "step_seconds", DefaultStepSeconds)
	r.m.Robot = readRobot(f.Get("robot"))
	r.m.ExtraLabels = readLabels(f.Get("extra_labels"))
	for _, section := range []func(){
		func() { r.readMap(f.Get("map")) },
		func() { r.readModels(f.Get("models")) },
		func() { r.readAgents(f.Need("agents")) },
		func() { r.readEdges(f.Get("edges")) },
		func() { r.readPast(f.Get("past")) },
		func() { r.readTasks(f.Get("tasks"), f.Get("horizon")) },
	} {
		if !r.failed() {
			section()
		}
	}
	return r.m
}

func readRobot(v input.Value) Robot {
	f := v.Fields("radius", "max_speed", "max_acceleration", "max_turn_rate", "max_turn_acceleration")
	get := func(key string, otherwise float64) float64 { return positive(f.Get(key), key, otherwise) }
	return Robot{
		Radius:              get("radius", DefaultRobot.Radius),
		MaxSpeed:            get("max_speed", DefaultRobot.MaxSpeed),
		MaxAcceleration:     get("max_acceleration", DefaultRobot.MaxAcceleration),
		MaxTurnRate:         get("max_turn_rate", DefaultRobot.MaxTurnRate),
		MaxTurnAcceleration: get("max_turn_acceleration", DefaultRobot.MaxTurnAcceleration),
	}
}

// positive reads a physical quantity in SI units.
func positive(v input.Value, key string, otherwise float64) float64 {
	const least, most = 1e-3, 1e6
	if !v.Written() {
		return otherwise
	}
	x := v.Number()
	if x < least || x > most {
		v.Fail("%s must be a positive number from %g to %.0f, not %g", key, least, most, x)
	}
	return x
}

// readPast reads the steps that a continued mission has behind it.
func (r *reader) readPast(v input.Value) {
	for item := range v.Items() {
		f := item.Fields("mission", "steps")
		then := newReader(r.doc)
		then.states = r.states
		then.mission(f.Need("mission"), true)
		r.states = then.states
		for step := range f.Need("steps").Items() {
			frame := Frame{Mission: then.m}
			names := listOf(step, len(then.m.Agents), "a state for each agent")
			for i, name := range names {
				frame.States = append(frame.States, name.In(then.namesOf(then.m.Agents[i].Model), "state"))
			}
			r.m.Past = append(r.m.Past, frame)
		}
	}
}

// listOf returns the items of a list that must have n, or nil on a fault.
func listOf(v input.Value, n int, what string) []input.Value {
	items := make([]input.Value, 0, n)
	for item := range v.Items() {
		items = append(items, item)
	}
	switch {
	case len(items) == n:
		return items
	case v.Kind() == input.List:
		v.Fail("expected %s, found a list of %d", what, len(items))
	default:
		v.Expected(what)
	}
	return nil
}
