package plan

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"muster/planner/certify"
	"muster/planner/input"
	"muster/planner/mission"
)

const (
	formatName    = "muster-plan"
	formatVersion = 1
)

// ErrMismatch means that a plan was made for another mission than the one given.
var ErrMismatch = errors.New("the plan was made for another mission")

// ErrNotPlan means that a file is of some other kind.
var ErrNotPlan = errors.New("this is not a plan")

// stored is the "plan" of a plan file.
type stored struct {
	Fingerprint string               `json:"fingerprint"`
	Method      string               `json:"method"`
	Seed        uint64               `json:"seed,string"` // other readers round large numbers
	UpperBound  *float64             `json:"upper_bound"`
	Objective   *float64             `json:"objective"`
	Certificate *certify.Certificate `json:"certificate"`
	Claimed     []float64            `json:"claimed,omitempty"`
	Impossible  []bool               `json:"impossible,omitempty"`
	Notes       []string             `json:"notes,omitempty"`
	Mission     string               `json:"mission"`
	Policies    []byte               `json:"policies"`
}

// Marshal returns the contents of p's plan file. Equal plans give equal bytes.
func Marshal(p *Plan) ([]byte, error) {
	if err := p.checkShape(); err != nil {
		return nil, err
	}
	// A mission too large to write out is left out, rather than lose the plan.
	text, _ := p.Mission.Marshal()
	body, err := json.Marshal(stored{
		Fingerprint: p.Mission.Fingerprint(), Method: p.Method, Seed: p.Seed,
		UpperBound: p.UpperBound, Objective: p.Objective, Certificate: p.Certificate,
		Claimed: p.Claimed, Impossible: p.Impossible, Notes: p.Notes,
		Mission: string(text), Policies: deflate(packPolicies(p.Policies)),
	})
	if err != nil {
		return nil, fmt.Errorf("writing the plan: %w", err)
	}
	return seal(body), nil
}

// seal wraps a stored plan with its format, version and checksum.
func seal(body []byte) []byte {
	body = asciiOnly(body)
	return fmt.Appendf(nil, "{\"format\": %q, \"version\": %d, \"checksum\": %q,\n\"plan\": %s}\n",
		formatName, formatVersion, checksum(body), body)
}

// asciiOnly escapes all else in JSON, so that no change of encoding alters it.
func asciiOnly(text []byte) []byte {
	escaped := make([]byte, 0, len(text))
	for _, r := range string(text) {
		if r < utf8.RuneSelf {
			escaped = append(escaped, byte(r))
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, unit)
		}
	}
	return escaped
}

func checksum(body []byte) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(body)) }

func (p *Plan) checkShape() error {
	if p.Mission == nil || p.Certificate == nil {
		return errors.New("the plan has no mission or no certificate")
	}
	if len(p.Policies) != len(p.Mission.Agents) || slices.Contains(p.Policies, nil) {
		return errors.New("the plan does not have a policy for each agent")
	}
	checks := 0
	for _, task := range p.Mission.Tasks {
		checks += len(task.Agents)
	}
	if len(p.Certificate.Tasks) != checks || len(p.Claimed) > 0 && len(p.Claimed) != checks ||
		len(p.Impossible) > 0 && len(p.Impossible) != checks {
		return errors.New("the plan's certificate does not follow its tasks")
	}
	return nil
}

// Load reads a plan file. See [Parse].
func Load(path string, m *mission.Mission) (*Plan, error) {
	data, err := input.ReadFile(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, data, m)
}

// Parse reads a plan for the mission m or, if m is nil, for the mission stored
// in it. It refuses a plan that is truncated or altered, and one whose mission
// has another fingerprint than m, with [ErrMismatch]. Name is for messages.
func Parse(name string, data []byte, m *mission.Mission) (*Plan, error) {
	doc, root, err := decode(name, data)
	if err != nil {
		return nil, err
	}
	if root.Peek("policies").Present() {
		return nil, input.Position{File: name}.Errorf("%w but a rules file; muster verify MISSION RULES -o PLAN makes a plan of it", ErrNotPlan)
	}
	return readPlan(doc, root, m)
}

// LoadPlanOrRules reads either kind of file. From a rules file, which needs m,
// it returns a plan that has only the mission, the policies and, as Notes, any
// warnings about the file.
func LoadPlanOrRules(path string, m *mission.Mission) (*Plan, error) {
	data, err := input.ReadFile(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	doc, root, err := decode(path, data)
	switch {
	case err != nil:
		return nil, err
	case root.Peek("format").Present():
		return readPlan(doc, root, m)
	case m == nil:
		return nil, input.Position{File: path}.Errorf("%w, and a rules file needs its mission", ErrNotPlan)
	}
	policies, err := readRules(doc, root, m)
	if err != nil {
		return nil, err
	}
	return &Plan{Mission: m, Policies: policies, Notes: doc.Warnings}, nil
}

func decode(name string, data []byte) (*input.Document, input.Value, error) {
	doc, err := input.Decode(name, data, MaxFileSize)
	if err != nil {
		return nil, input.Value{}, err
	}
	if start := strings.TrimSpace(doc.Text); start != "" && start[0] != '{' && start[0] != '/' {
		return nil, input.Value{}, input.Position{File: name, Line: 1}.Errorf(
			"%w or a rules file, which start with {; muster plan MISSION -o PLAN writes one", ErrNotPlan)
	}
	root := doc.JSON()
	return doc, root, doc.Err()
}

func readPlan(doc *input.Document, root input.Value, m *mission.Mission) (*Plan, error) {
	at := input.Position{File: doc.Name}
	if format := root.Peek("format"); format.Kind() != input.Scalar || format.Text() != formatName {
		return nil, at.Errorf("%w; muster plan MISSION -o PLAN writes one", ErrNotPlan)
	}
	root.Version("plan", formatVersion)
	f := root.Fields("format", "version", "checksum", "plan")
	sum, text := f.Need("checksum").Text(), f.Need("plan").Raw()
	if doc.Err() != nil {
		return nil, doc.Err()
	}
	var body bytes.Buffer
	if json.Compact(&body, []byte(text)) != nil || checksum(body.Bytes()) != sum {
		return nil, at.Errorf("the plan is damaged or was edited: its checksum is wrong; plan again")
	}
	var s stored
	if err := json.Unmarshal(body.Bytes(), &s); err != nil {
		return nil, at.Errorf("the plan is damaged: %w", err)
	}
	p, err := s.open(m)
	if err != nil {
		return nil, at.Errorf("%w", err)
	}
	return p, nil
}

func (s *stored) open(m *mission.Mission) (p *Plan, err error) {
	if m == nil {
		if m, err = s.mission(); err != nil {
			return nil, err
		}
	}
	if m.Fingerprint() != s.Fingerprint {
		return nil, fmt.Errorf("%w: %s; plan again, or export its rules and verify those", ErrMismatch, s.difference(m))
	}
	p = &Plan{
		Mission: m, Method: s.Method, Seed: s.Seed, Certificate: s.Certificate,
		UpperBound: s.UpperBound, Objective: s.Objective, Claimed: s.Claimed, Impossible: s.Impossible, Notes: s.Notes,
	}
	packed, err := inflate(s.Policies)
	if err == nil {
		p.Policies, err = unpackPolicies(packed, m)
	}
	if err != nil {
		return nil, fmt.Errorf("the plan is damaged: %w", err)
	}
	return p, p.checkShape()
}

func (s *stored) mission() (*mission.Mission, error) {
	if s.Mission == "" {
		return nil, errors.New("the plan's mission was too large to store in it; give the mission too")
	}
	return mission.Parse("the mission in it", []byte(s.Mission))
}

// difference says, as far as is easily told, how m differs from the plan's mission.
func (s *stored) difference(m *mission.Mission) string {
	own, err := s.mission()
	if err != nil {
		return "the fingerprints differ"
	}
	withOwnTasks := *m
	withOwnTasks.Tasks = own.Tasks
	switch {
	case own.Name != m.Name && len(own.Agents) != len(m.Agents):
		return fmt.Sprintf("it is for %q, not %q", own.Name, m.Name)
	case len(own.Agents) != len(m.Agents):
		return fmt.Sprintf("it has %d agents, not %d", len(own.Agents), len(m.Agents))
	case own.Horizon != m.Horizon:
		return fmt.Sprintf("its horizon is %d, not %d", own.Horizon, m.Horizon)
	case withOwnTasks.Fingerprint() == s.Fingerprint:
		return "its tasks differ"
	}
	return "its map, models, agents or edges differ"
}
