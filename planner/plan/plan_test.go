package plan

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"muster/planner/certify"
	"muster/planner/mission"
	"muster/planner/policy"
)

const walk = `
name: walk
horizon: 3
map: {slip: 0.1, grid: ["H . G"], legend: {H: {reward: 1}, G: {labels: [goal]}}}
agents: [{name: zoë, start: r0c0}, {name: b, start: r0c0, within: [r0c0, r0c1]}]
edges: line
tasks: [{name: arrive, agents: [zoë], formula: "F goal", probability: 0.95}]
`

const walkRules = `{"version": 1, "policies": {
"zoë": {"observes": ["zoë"], "rules": [
  {"see": ["r0c0"], "do": {"r0c1": 1}},
  {"do": {"r0c2": 1}}]},
"b": {"observes": ["b", "zoë"], "rules": [
  {"step": 0, "memory": 0, "see": ["r0c0", "r0c0"], "do": {"r0c1": 0.25, "r0c0": 0.75}, "next": 7},
  {"memory": 7, "do": {"r0c0": 1}}]}}}
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func walkMission(pairs ...string) *mission.Mission {
	return must(mission.Parse("walk.yaml", []byte(strings.NewReplacer(pairs...).Replace(walk))))
}

// walkPlan has one table and one list of rules.
func walkPlan() *Plan {
	m := walkMission()
	policies := must(ReadRules("rules.json", []byte(walkRules), m))
	policies[0] = &policy.Policy{
		Observes: []int{0}, Decisions: policies[0].Decisions,
		Table: &policy.Table{Steps: 4, Memories: 1, States: 3, Cells: []int32{0, 1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1}},
	}
	return &Plan{
		Mission: m, Policies: policies, Method: "auto", Seed: math.MaxUint64,
		Certificate: must(certify.Certify(context.Background(), m, policies, certify.Options{})),
		UpperBound:  new(6.0), Objective: new(5.5), Claimed: []float64{1}, Impossible: []bool{false}, Notes: []string{"𝛽 < 1"},
	}
}

func rulesText(p *Plan) string {
	var text strings.Builder
	if err := WriteRules(&text, p.Mission, p.Policies); err != nil {
		panic(err)
	}
	return text.String()
}

func TestPlanSurvivesItsFile(t *testing.T) {
	want := walkPlan()
	data := must(Marshal(want))
	resaved := "\uFEFF" + strings.ReplaceAll(string(data), `,"`, ",\r\n  \"")
	for _, text := range []string{string(data), resaved} {
		for _, m := range []*mission.Mission{nil, want.Mission} {
			got := must(Parse("plan.json", []byte(text), m))
			if !bytes.Equal(must(Marshal(got)), data) || !reflect.DeepEqual(got.Certificate, want.Certificate) || got.Notes[0] != want.Notes[0] {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	}
}

// The fixture also pins the fingerprint, which must never change.
func TestVersion1PlanOpens(t *testing.T) {
	for _, m := range []*mission.Mission{nil, walkMission()} {
		p := must(Load("testdata/version1.json", m))
		if got, want := rulesText(p), rulesText(walkPlan()); got != want {
			t.Errorf("got rules\n%s\nwant\n%s", got, want)
		}
		// Two moves in three tries: 0.9^3 + 3 * 0.9^2 * 0.1.
		if c := p.Certificate; !c.Certified || math.Abs(c.Tasks[0].LowerBound-0.972) > 1e-9 || p.Seed != math.MaxUint64 || *p.UpperBound != 6 {
			t.Errorf("got %+v with certificate %+v", p, c)
		}
	}
}

func TestDamagedPlansAreRefused(t *testing.T) {
	p := walkPlan()
	data := bytes.TrimSpace(must(Marshal(p)))
	for k := range data {
		if _, err := Parse("plan.json", data[:k], p.Mission); err == nil {
			t.Fatalf("a plan cut at byte %d was read", k)
		}
		flipped := bytes.Clone(data)
		flipped[k] ^= 1
		if _, err := Parse("plan.json", flipped, p.Mission); err == nil {
			t.Fatalf("a plan with byte %d changed was read", k)
		}
	}
	for text, want := range map[string]string{
		string(data[:len(data)/2]): "truncated",
		walk:                       "not a plan",
		walkRules:                  "a rules file",

		strings.Replace(string(data), `"version": 1`, `"version": 2`, 1):    "use a newer muster",
		strings.Replace(string(data), `"required":0.95`, `"required":0`, 1): "checksum",
	} {
		_, err := Parse("plan.json", []byte(text), p.Mission)
		wantError(t, err, want)
	}
}

func TestPlanIsTiedToItsMission(t *testing.T) {
	data := must(Marshal(walkPlan()))
	for _, c := range [][3]string{
		{"horizon: 3", "horizon: 4", "its horizon is 3, not 4"},
		{"0.95", "0.99", "its tasks differ"},
		{"slip: 0.1", "slip: 0.2", "its map, models, agents or edges differ"},
	} {
		_, err := Parse("plan.json", data, walkMission(c[0], c[1]))
		if wantError(t, err, c[2]); !errors.Is(err, ErrMismatch) {
			t.Errorf("%v is not ErrMismatch", err)
		}
	}
	if _, err := Parse("plan.json", data, walkMission("name: walk", "step_seconds: 3")); err != nil {
		t.Errorf("a change to the physical run refuses the plan: %v", err)
	}
}

func FuzzParse(f *testing.F) {
	data := must(os.ReadFile("testdata/version1.json"))
	_, body, _ := bytes.Cut(bytes.TrimSuffix(data, []byte("}\n")), []byte(`"plan": `))
	f.Add(data)
	f.Add(body)
	f.Fuzz(func(t *testing.T, data []byte) {
		// Sealing gets the fuzzer past the checksum.
		for _, file := range [][]byte{data, seal(data)} {
			if p, err := Parse("plan.json", file, nil); err == nil {
				if _, err := Parse("again.json", must(Marshal(p)), nil); err != nil {
					t.Fatal(err)
				}
			}
		}
	})
}

func FuzzUnpack(f *testing.F) {
	p := walkPlan()
	f.Add(packPolicies(p.Policies))
	f.Fuzz(func(t *testing.T, packed []byte) {
		if policies, err := unpackPolicies(packed, p.Mission); err == nil {
			rulesText(&Plan{Mission: p.Mission, Policies: policies})
			if _, err := certify.Certify(t.Context(), p.Mission, policies, certify.Options{}); err != nil && !errors.Is(err, certify.ErrPolicy) {
				t.Fatal(err)
			}
		}
	})
}

// BenchmarkFile writes and reads a plan in which no two robots have the same policy.
func BenchmarkFile(b *testing.B) {
	for _, robots := range []int{1000, 10000} {
		m := must(mission.Parse("fleet", fmt.Appendf(nil, "horizon: 22\nmap: {grid: [%s]}\nagents: [{name: r, count: %d, start: r0c0}]\nedges: ring",
			strings.Repeat(". . . . ., ", 5), robots)))
		p := &Plan{Mission: m, Certificate: &certify.Certificate{}}
		for agent := range robots {
			own := &policy.Policy{Observes: []int{agent}, Table: &policy.Table{Steps: 23, Memories: 1, States: 25}}
			for cell := range 23 * 25 {
				own.Table.Cells = append(own.Table.Cells, int32(cell%25+agent>>(cell/25)&1)%25)
			}
			for action := range 25 {
				own.Decisions = append(own.Decisions, policy.Decision{Do: []policy.Chance{{Action: action, P: 1}}})
			}
			p.Policies = append(p.Policies, own)
		}
		b.Run(fmt.Sprint(robots), func(b *testing.B) {
			for b.Loop() {
				data := must(Marshal(p))
				must(Parse("plan.json", data, m))
				b.ReportMetric(float64(len(data))/float64(robots), "file-B/robot")
			}
		})
	}
}
