package mission

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Marshal returns the mission as canonical YAML, without shorthands, that
// [Parse] reads back to a mission with the same fingerprint. That holds for a
// continued mission too, whose past is written with it.
func (m *Mission) Marshal() ([]byte, error) {
	w := &writer{}
	w.mission(m)
	w.tasks(m)
	w.past(m)
	if w.Len() > MaxFileSize {
		return nil, fmt.Errorf("written out, the mission %q is larger than the limit of %d MiB", m.Name, MaxFileSize>>20)
	}
	return w.Bytes(), nil
}

type writer struct {
	bytes.Buffer
	indent string
}

func (w *writer) line(format string, args ...any) {
	w.WriteString(w.indent)
	fmt.Fprintf(w, format, args...)
	w.WriteByte('\n')
}

// mission writes all but the tasks and the past.
func (w *writer) mission(m *Mission) {
	w.line("version: %d", version)
	if m.Name != "" {
		w.line("name: %s", quote(m.Name))
	}
	w.line("horizon: %d", m.Horizon)
	if m.StepSeconds != 0 {
		w.line("step_seconds: %s", number(m.StepSeconds))
	}
	if r := m.Robot; r != (Robot{}) {
		w.line("robot: {radius: %s, max_speed: %s, max_acceleration: %s, max_turn_rate: %s, max_turn_acceleration: %s}",
			number(r.Radius), number(r.MaxSpeed), number(r.MaxAcceleration), number(r.MaxTurnRate), number(r.MaxTurnAcceleration))
	}
	if extra := m.extraLabels(); len(extra) > 0 {
		w.line("extra_labels: %s", list(extra, quote))
	}
	if m.Map != nil {
		w.grid(m.Map)
	}
	heading := "models:"
	for _, model := range m.Models() {
		if !model.OnMap() {
			w.heading(&heading)
			w.model(model)
		}
	}
	w.line("agents:")
	for i := range m.Agents {
		w.agent(m, &m.Agents[i])
	}
	heading = "edges:"
	for _, e := range m.Edges {
		w.heading(&heading)
		ends := "[" + quote(m.Agents[e.A].Name) + ", " + quote(m.Agents[e.B].Name) + "]"
		if len(e.Values) > 0 {
			ends = "{between: " + ends + ", values: " + values(e.Values) + "}"
		}
		w.line("- %s", ends)
	}
}

// heading writes a section's first line, once.
func (w *writer) heading(text *string) {
	if *text != "" {
		w.line("%s", *text)
		*text = ""
	}
}

// extraLabels returns the names that must be declared for the written mission
// to be read: replanning may have taken a label off the last area that had it.
func (m *Mission) extraLabels() []string {
	models := m.Models()
	extra, words := slices.Clone(m.ExtraLabels), newVocabulary(m, models)
	for _, task := range m.Tasks {
		words.unknown(task.Formula, func(_, name string, _ map[string]bool) { extra = append(extra, name) })
	}
	for _, model := range models {
		for _, name := range model.Counted {
			if !words.labels[name] && !slices.ContainsFunc(models, func(o *Model) bool { return slices.Contains(o.Actions, name) }) {
				extra = append(extra, name)
			}
		}
	}
	slices.Sort(extra)
	return slices.Compact(extra)
}

func (w *writer) grid(mp *Map) {
	w.line("map:")
	w.line("  cell: %s", number(mp.Cell))
	w.line("  slip: %s", number(mp.Slip))
	w.line("  grid:")
	symbolOf, specs := map[string]string{"{}": plainSymbol}, []string{}
	for row := range slices.Chunk(mp.Grid, mp.Cols) {
		symbols := slices.Repeat([]string{wallSymbol}, len(row))
		for col, area := range row {
			if area < 0 {
				continue
			}
			spec := areaSpec(&mp.Areas[area])
			if symbolOf[spec] == "" {
				symbolOf[spec], specs = "a"+strconv.Itoa(len(specs)), append(specs, spec)
			}
			symbols[col] = symbolOf[spec]
		}
		w.line("  - %q", strings.Join(symbols, " "))
	}
	heading := "  legend:"
	for _, spec := range specs {
		w.heading(&heading)
		w.line("    %s: %s", symbolOf[spec], spec)
	}
	heading = "  obstacles:"
	for _, polygon := range mp.Obstacles {
		w.heading(&heading)
		w.line("  - %s", list(polygon, func(p Point) string { return list([]float64{p.X, p.Y}, number) }))
	}
}

func areaSpec(a *Area) string {
	keys := stateKeys(a.Labels, a.Values)
	if a.Reward != 0 {
		keys = append(keys, "reward: "+number(a.Reward))
	}
	if a.Blocked {
		keys = append(keys, "blocked: true")
	}
	return mapping(keys)
}

func stateKeys(labels []string, named map[string]float64) []string {
	var keys []string
	if len(labels) > 0 {
		keys = append(keys, "labels: "+list(labels, quote))
	}
	if len(named) > 0 {
		keys = append(keys, "values: "+values(named))
	}
	return keys
}

func (w *writer) model(model *Model) {
	w.line("  %s:", quote(model.Name))
	w.line("    states:")
	rows := make([][]string, len(model.Actions)) // by action, which keeps their order
	for _, s := range model.States {
		w.line("      %s: %s", quote(s.Name), mapping(stateKeys(s.Labels, s.Values)))
		for _, c := range s.Choices {
			for _, row := range c.Rows {
				keys := []string{"from: " + quote(s.Name), "action: " + quote(model.Actions[c.Action])}
				rows[c.Action] = append(rows[c.Action], mapping(append(keys, rowKeys(model, row)...)))
			}
		}
	}
	w.line("    transitions:")
	for _, row := range slices.Concat(rows...) {
		w.line("    - %s", row)
	}
}

func rowKeys(model *Model, row Row) []string {
	var keys, when, to []string
	for _, c := range row.When {
		when = append(when, quote(model.Counted[c.Of])+": "+strconv.Itoa(c.N))
	}
	if when != nil {
		keys = append(keys, "when: "+mapping(when))
	}
	for _, o := range row.To {
		to = append(to, quote(model.States[o.State].Name)+": "+number(o.P))
	}
	return append(keys, "to: "+mapping(to), "reward: "+number(row.Reward))
}

func (w *writer) agent(m *Mission, a *Agent) {
	keys := []string{"name: " + quote(a.Name), "start: " + quote(a.Model.States[a.Start].Name)}
	if mp := m.Map; !a.Model.OnMap() {
		keys = append(keys, "model: "+quote(a.Model.Name))
	} else {
		if len(a.Model.States) < len(mp.Areas) {
			keys = append(keys, "within: "+list(a.Within[:], func(k int) string { return squareName(k/mp.Cols, k%mp.Cols) }))
		}
		if a.Slip != mp.Slip {
			keys = append(keys, "slip: "+number(a.Slip))
		}
	}
	if a.Committed != "" {
		keys = append(keys, "committed: "+quote(a.Committed))
	}
	w.line("- %s", mapping(keys))
}

func (w *writer) tasks(m *Mission) {
	heading := "tasks:"
	for _, task := range m.Tasks {
		w.heading(&heading)
		w.line("- name: %s", quote(task.Name))
		if len(task.Agents) == len(m.Agents) && slices.IsSorted(task.Agents) {
			w.line("  agents: all")
		} else {
			w.line("  agents: %s", list(task.Agents, func(i int) string { return quote(m.Agents[i].Name) }))
		}
		w.line("  formula: %q", task.Formula.String())
		w.line("  probability: %s", number(task.Probability))
		if task.Elapsed != nil {
			w.line("  elapsed: %s", list(task.Elapsed, strconv.Itoa))
		}
	}
}

func (w *writer) past(m *Mission) {
	heading := "past:"
	for k, frame := range m.Past {
		then := frame.Mission
		if k == 0 || then != m.Past[k-1].Mission {
			w.heading(&heading)
			w.line("- mission:")
			w.indent = "    "
			w.mission(then)
			w.indent = ""
			w.line("  steps:")
		}
		names := make([]string, len(frame.States))
		for i, state := range frame.States {
			names[i] = then.Agents[i].Model.States[state].Name
		}
		w.line("  - %s", list(names, quote))
	}
}

var (
	plainName = regexp.MustCompile(`^[A-Za-z_][\w-]*$`)
	yamlWords = []string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}
)

// quote returns a name in a form that any YAML reader takes for text.
func quote(name string) string {
	if plainName.MatchString(name) && !slices.Contains(yamlWords, strings.ToLower(name)) {
		return name
	}
	return strconv.Quote(name)
}

// number has no exponent, which YAML 1.1 readers would take for text.
func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func list[T any](items []T, format func(T) string) string {
	texts := make([]string, len(items))
	for k, item := range items {
		texts[k] = format(item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

func mapping(entries []string) string { return "{" + strings.Join(entries, ", ") + "}" }

func values(named map[string]float64) string {
	var entries []string
	for _, name := range sorted(named) {
		entries = append(entries, quote(name)+": "+number(named[name]))
	}
	return mapping(entries)
}
