package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"muster/planner/mission"
)

func TestFailedSectionCostsNoOther(t *testing.T) {
	b := bench{page: filepath.Join(t.TempDir(), "page.md"), limit: time.Second}
	var page string
	var chosen []section
	for _, name := range []string{"first", "broken", "unchosen", "last"} {
		page += "about " + name + "\n<!-- bench:" + name + " -->\nold " + name + "\n<!-- /bench:" + name + " -->\n"
		if name != "unchosen" {
			chosen = append(chosen, section{name, func(*bench, context.Context) (*table, error) {
				if name == "broken" {
					return nil, errors.ErrUnsupported
				}
				return newTable("new " + name), nil
			}})
		}
	}
	if err := os.WriteFile(b.page, []byte(page), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := b.run(t.Context(), chosen); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("the failure is reported as %v", err)
	}
	text, err := os.ReadFile(b.page)
	if err != nil {
		t.Fatal(err)
	}
	for part, want := range map[string]int{"about ": 4, "| new first |": 1, "| new last |": 1, "old broken": 1, "old unchosen": 1, "old ": 2} {
		if got := strings.Count(string(text), part); got != want {
			t.Errorf("%q stands %d times, not %d, in\n%s", part, got, want, text)
		}
	}
}

func TestPageHasEverySection(t *testing.T) {
	for _, s := range sections {
		if _, _, err := around("../../docs/benchmarks.md", s.name); err != nil {
			t.Error(err)
		}
	}
	if _, _, err := around("../../docs/benchmarks.md", "absent"); err == nil {
		t.Error("a section without markers is accepted")
	}
}

func TestChoose(t *testing.T) {
	if chosen, err := choose("storm, plans"); err != nil || len(chosen) != 2 || chosen[0].name != "plans" || chosen[1].name != "storm" {
		t.Errorf("got %v, %v", chosen, err)
	}
	if _, err := choose("storn"); err == nil || !strings.Contains(err.Error(), `did you mean "storm"`) {
		t.Errorf("got %v", err)
	}
}

func TestFigure(t *testing.T) {
	for x, want := range map[float64]string{0: "0.000", 0.012345: "0.0123", 12.34: "12.3", 123.4: "123", 1234567.8: "1,234,568", -123456: "-123,456"} {
		if got := figure(x, 3); got != want {
			t.Errorf("%v is written %s, not %s", x, got, want)
		}
	}
}

func TestParseBenchmarks(t *testing.T) {
	const output = "cpu: any\nBenchmarkAsk/add-task-2   \t 5\t 250000000 ns/op\t 0.5 accepted\nBenchmarkRun \t 3\t 7 ns/op\t 1 accepted\nPASS\n"
	results, err := parseBenchmarks(output, "accepted")
	if err != nil || len(results) != 2 || results[0].name != "add-task" || results[0].seconds() != 0.25 || results[1].metrics["accepted"] != 1 {
		t.Errorf("got %v, %v", results, err)
	}
	for _, lacking := range []string{output, "PASS\n"} {
		if _, err := parseBenchmarks(lacking, "peak-MB"); err == nil {
			t.Errorf("a figure was found in %q", lacking)
		}
	}
}

func TestRungsAreMissions(t *testing.T) {
	for _, l := range ladders {
		for _, r := range l.rungs {
			text, err := r.YAML()
			if err != nil {
				t.Fatal(err)
			}
			m, err := mission.Parse("rung.yaml", text)
			if err != nil {
				t.Fatalf("%v: %v", r, err)
			}
			if c, ok := r.(corner); ok && (len(m.Agents) != c.robots || len(m.Map.Areas) != 4 || len(m.Tasks) != 1) {
				t.Errorf("%v is\n%s", r, text)
			}
		}
	}
}
