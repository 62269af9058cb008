//go:build storm

package prism_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"muster/planner"
	"muster/planner/certify"
	"muster/planner/internal/sample"
	"muster/planner/logic"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/task"
	"muster/worlds"
)

// batch holds exported chains with the probabilities that their certificates give.
type batch struct {
	*testing.T
	folder string
	files  []string
	want   []float64
}

func newBatch(t *testing.T) *batch { return &batch{T: t, folder: t.TempDir()} }

func (b *batch) add(m *mission.Mission, policies []*policy.Policy, check *task.Check, certified certify.Task) string {
	b.Helper()
	if certified.Evidence != certify.Exact {
		b.Fatalf("%s: %+v is not exact", m.Name, certified)
	}
	text := export(b.T, m, policies, check)
	path := filepath.Join(b.folder, fmt.Sprintf("%d-%s.prism", len(b.files), m.Name))
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		b.Fatal(err)
	}
	b.files, b.want = append(b.files, path), append(b.want, certified.Probability)
	return text
}

func (b *batch) confirm() {
	storm := exec.CommandContext(b.Context(), cmp.Or(os.Getenv("STORM_PYTHON"), "python3"), append([]string{"storm.py"}, b.files...)...)
	storm.Stderr = os.Stderr
	output, err := storm.Output()
	if err != nil {
		b.Fatalf("Storm failed, and `make test-storm` installs it: %v\n%s", err, output)
	}
	lines := json.NewDecoder(bytes.NewReader(output))
	for k, path := range b.files {
		var got struct {
			Probability float64
			Deadlocks   int
		}
		if err := lines.Decode(&got); err != nil {
			b.Fatalf("%s: %v\n%s", path, err, output)
		}
		if !(math.Abs(got.Probability-b.want[k]) <= 1e-9) || got.Deadlocks > 0 {
			b.Errorf("%s: Storm finds %+v, and the certificate gives %v", filepath.Base(path), got, b.want[k])
		}
	}
}

func TestStormConfirmsPlans(t *testing.T) {
	b := newBatch(t)
	for _, name := range []string{"pair", "relay", "squad", "rescue"} {
		text, err := worlds.Files.ReadFile(name + ".yaml")
		if err != nil {
			t.Fatal(err)
		}
		m, checks := sample.Compile(t, text)
		p, err := planner.Plan(t.Context(), m, planner.Options{})
		if err != nil {
			t.Fatal(err)
		}
		tasks := p.Certificate.Tasks
		worst := slices.MinFunc(tasks, func(a, b certify.Task) int { return cmp.Compare(a.Probability, b.Probability) })
		b.add(m, p.Policies, checks[slices.Index(tasks, worst)], worst)
	}
	b.confirm()
}

func temporalInsideExists(f *logic.Formula) bool {
	return f != nil && (f.Op == logic.OpExists && f.Temporal() || temporalInsideExists(f.Left) || temporalInsideExists(f.Right))
}

func TestStormConfirmsRandomPolicies(t *testing.T) {
	b, covered := newBatch(t), map[string]int{}
	for seed := range uint64(100) {
		m, checks := []sample.Kind{sample.Small, sample.SmallCoupled}[seed%2].Mission(t, seed)
		nosy := seed%3 == 0
		policies := sample.Policies(m, rand.New(rand.NewPCG(seed, 0)), nosy)
		certificate, err := certify.Certify(t.Context(), m, policies, certify.Options{Checks: checks})
		if err != nil {
			t.Fatal(err)
		}
		for k, check := range checks {
			p := certificate.Tasks[k].Probability
			uncertain := p > 0 && p < 1
			if !uncertain && seed >= 12 {
				continue // most random tasks are sure or impossible, and a few of those will do
			}
			text := b.add(m, policies, check, certificate.Tasks[k])
			for feature, has := range map[string]bool{
				"memory":                 strings.Contains(text, "// memory"),
				"coupled dynamics":       strings.Contains(text, "[choose]"),
				"observed neighbours":    nosy && len(m.Edges) > 0,
				"temporal inside exists": temporalInsideExists(check.Task.Formula),
				"conditional hops":       strings.Contains(text, "// The hops"),
			} {
				if covered[feature] += 0; has && uncertain {
					covered[feature]++
				}
			}
		}
	}
	t.Log(len(b.files), "chains:", covered)
	for feature, n := range covered {
		if n < 3 {
			t.Errorf("only %d chains of uncertain outcome have %s", n, feature)
		}
	}
	b.confirm()
}

func TestStormReadsAnyName(t *testing.T) {
	b := newBatch(t)
	m, checks := sample.Compile(t, []byte(awkward))
	policies := sample.Policies(m, rand.New(rand.NewPCG(1, 0)), true)
	certificate, err := planner.Verify(t.Context(), m, policies, 0)
	if err != nil {
		t.Fatal(err)
	}
	b.add(m, policies, checks[0], certificate.Tasks[0])
	b.confirm()
}
