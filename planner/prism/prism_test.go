package prism_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode"

	"muster/planner/internal/sample"
	"muster/planner/mission"
	"muster/planner/policy"
	"muster/planner/prism"
	"muster/planner/study"
	"muster/planner/task"
)

func export(t *testing.T, m *mission.Mission, policies []*policy.Policy, check *task.Check) string {
	t.Helper()
	var text strings.Builder
	if err := prism.Write(&text, m, policies, check); err != nil {
		t.Fatalf("%s: %v", m.Name, err)
	}
	return text.String()
}

// awkward has names that are no identifiers, or are keywords of the PRISM language.
const awkward = `
version: 1
name: équipe
horizon: 4
map: {cell: 4, slip: 0.2, grid: ["R G"], legend: {R: {labels: [red]}, G: {labels: [grün]}}}
agents: [{name: Zoë, start: r0c0}, {name: module, start: r0c1}, {name: "0", start: r0c1}]
edges: [[Zoë, module], [Zoë, "0"]]
tasks: [{name: 守る, agents: [Zoë], formula: "G[1,4] (red -> exists 1 grün)", probability: 0.5}]
`

func TestNamesBecomeDistinctIdentifiers(t *testing.T) {
	m, checks := sample.Compile(t, []byte(awkward))
	text := export(t, m, sample.Policies(m, rand.New(rand.NewPCG(1, 0)), true), checks[0])
	for _, want := range []string{"module agent0\n", "module agent_module\n", "module agent_0\n", `// Agent Zo\u00eb.`} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		t.Errorf("the model is not ASCII:\n%s", text)
	}
}

func TestSameInputGivesSameText(t *testing.T) {
	for seed := range uint64(20) {
		m, checks := sample.SmallCoupled.Mission(t, seed)
		policies := sample.Policies(m, rand.New(rand.NewPCG(seed, 0)), true)
		if first, second := export(t, m, policies, checks[0]), export(t, m, policies, checks[0]); first != second {
			t.Fatalf("%s gives\n%s\nand then\n%s", m.Name, first, second)
		}
	}
}

func TestLargeChainsAreRefused(t *testing.T) {
	crops, err := study.DefaultCrops().YAML()
	if err != nil {
		t.Fatal(err)
	}
	rescue := study.DefaultRescue()
	rescue.Neighbors = 24
	crowd, err := rescue.YAML()
	if err != nil {
		t.Fatal(err)
	}
	crowd, _, _ = bytes.Cut(crowd, []byte("tasks:"))
	crowd = append(crowd, `tasks: [{name: half, agents: [robot_00], formula: "exists 12 X red", probability: 0.5}]`...)
	for cause, text := range map[string][]byte{"depend on more than 12 others": crops, "expression of more than 4 MB": crowd} {
		m, checks := sample.Compile(t, text)
		var written strings.Builder
		err := prism.Write(&written, m, sample.Policies(m, rand.New(rand.NewPCG(1, 0)), false), checks[0])
		if !errors.Is(err, prism.ErrTooLarge) || !strings.Contains(err.Error(), cause) || written.Len() > 0 {
			t.Errorf("want a refusal that says %q; got %v after %d bytes", cause, err, written.Len())
		}
	}
}
