package plan

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"muster/planner/mission"
	"muster/planner/policy"
)

// WriteRules writes one policy for each agent of m as a rules file, a rule to a
// line. A table is written as few rules that decide alike in every state.
func WriteRules(w io.Writer, m *mission.Mission, policies []*policy.Policy) error {
	out := &rulesWriter{Writer: bufio.NewWriter(w), m: m, quoted: map[string]string{}}
	fmt.Fprintf(out, `{"version": %d, "policies": {`, rulesVersion)
	tables := map[tableUse][]policy.Rule{}
	for agent, p := range policies {
		rules := p.Rules
		if p.Table != nil {
			use := tableUse{p.Table, &p.Decisions[0]}
			if tables[use] == nil {
				tables[use] = compress(p)
			}
			rules = tables[use]
		}
		out.policy(agent, p, rules)
	}
	fmt.Fprint(out, "}}\n")
	return out.Flush()
}

// tableUse identifies a table with its decisions, which agents may share.
type tableUse struct {
	table     *policy.Table
	decisions *policy.Decision
}

// rulesWriter leaves write errors to Flush, which reports the first.
type rulesWriter struct {
	*bufio.Writer
	m      *mission.Mission
	quoted map[string]string
}

func (w *rulesWriter) policy(agent int, p *policy.Policy, rules []policy.Rule) {
	observes := make([]string, len(p.Observes))
	for k, seen := range p.Observes {
		observes[k] = w.quote(w.m.Agents[seen].Name)
	}
	fmt.Fprintf(w, "%s\n%s: {\"observes\": [%s], \"rules\": [", comma(agent), w.quote(w.m.Agents[agent].Name), strings.Join(observes, ", "))
	decisions := make([]string, len(p.Decisions))
	for n, r := range rules {
		line := append(append(w.AvailableBuffer(), comma(n)...), "\n  {"...)
		if r.Step != policy.Any {
			line = fmt.Appendf(line, `"step": %d, `, r.Step)
		}
		if r.Memory != policy.Any {
			line = fmt.Appendf(line, `"memory": %d, `, r.Memory)
		}
		if len(r.See) > 0 {
			see := make([]string, len(r.See))
			for k, state := range r.See {
				see[k] = w.quote(w.m.Agents[p.Observes[k]].Model.States[state].Name)
			}
			line = fmt.Appendf(line, `"see": [%s], `, strings.Join(see, ", "))
		}
		if decisions[r.Decision] == "" {
			decisions[r.Decision] = w.decision(w.m.Agents[agent].Model, p.Decisions[r.Decision])
		}
		_, _ = w.Write(append(append(line, decisions[r.Decision]...), '}'))
	}
	fmt.Fprint(w, "]}")
}

func (w *rulesWriter) decision(model *mission.Model, d policy.Decision) string {
	shares := make([]string, len(d.Do))
	for k, c := range d.Do {
		shares[k] = w.quote(model.Actions[c.Action]) + ": " + strconv.FormatFloat(min(c.P, 1), 'g', -1, 64)
	}
	text := `"do": {` + strings.Join(shares, ", ") + "}"
	if d.Next != policy.Keep {
		text += `, "next": ` + strconv.Itoa(d.Next)
	}
	return text
}

func (w *rulesWriter) quote(name string) string {
	if w.quoted[name] == "" {
		text, _ := json.Marshal(name) // any string can be written
		w.quoted[name] = string(text)
	}
	return w.quoted[name]
}

// comma returns what goes before item n of a list.
func comma(n int) string {
	if n == 0 {
		return ""
	}
	return ","
}
