package mission_test

import (
	"bytes"
	"io/fs"
	"testing"

	"muster/planner/mission"
	"muster/worlds"
)

// roundTrip checks that m survives being written and read, and returns the copy.
func roundTrip(t *testing.T, m *mission.Mission) *mission.Mission {
	t.Helper()
	text, err := m.Marshal()
	if err != nil {
		t.Fatal(err)
	}
	back, err := mission.Parse("written.yaml", text)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	if again, _ := back.Marshal(); back.Fingerprint() != m.Fingerprint() || !bytes.Equal(text, again) {
		t.Fatalf("the mission changed from\n%s\nto\n%s", text, again)
	}
	return back
}

func TestExamplesSurviveMarshal(t *testing.T) {
	names, _ := fs.Glob(worlds.Files, "*.yaml")
	if len(names) == 0 {
		t.Fatal("no examples")
	}
	for _, name := range names {
		data, _ := worlds.Files.ReadFile(name)
		m, err := mission.Parse(name, data)
		if err != nil {
			t.Fatal(err)
		}
		if len(m.Warnings) > 0 {
			t.Errorf("%s: %q", name, m.Warnings)
		}
		roundTrip(t, m)
	}
}
