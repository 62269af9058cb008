package mission_test

import (
	"bytes"
	"io/fs"
	"slices"
	"testing"

	"muster/internal/missiontest"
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

// continued returns the sampler two steps on, after the label red has gone.
func continued(t testing.TB) *mission.Mission {
	before := missiontest.Parse(t, sampler(t))
	m := *before
	m.Horizon, m.Map = 4, before.Map.Clone()
	m.Map.Areas[0].Labels = nil
	m.Agents, m.Tasks = slices.Clone(m.Agents), slices.Clone(m.Tasks)
	for i := range 2 {
		m.Agents[i].Model = m.Map.Model(m.Agents[i].Within, m.Agents[i].Slip)
	}
	m.Agents[0].Committed, m.Tasks[0].Elapsed = "r0c1", []int{2}
	m.Past = []mission.Frame{{Mission: before, States: []int{0, 1, 0, 0}}, {Mission: before, States: []int{1, 0, 1, 0}}}
	return &m
}

func TestContinuedMissionSurvivesMarshal(t *testing.T) {
	back := roundTrip(t, continued(t))
	equal(t, "past states", back.Past[1].States, []int{1, 0, 1, 0})
	equal(t, "past labels", back.Past[1].Mission.Map.Areas[0].Labels, []string{"red"})
	equal(t, "elapsed", back.Tasks[0].Elapsed, []int{2})
	equal(t, "committed", back.Agents[0].Committed, "r0c1")
}

func TestFingerprintFollowsWhatCertificatesDependOn(t *testing.T) {
	seen := map[string]string{missiontest.Parse(t, sampler(t)).Fingerprint(): "the original"}
	for old, changed := range map[string]string{
		"horizon: 6": "horizon: 7", "cell: 4.0": "cell: 5", "slip: 0.1": "slip: 0.11", "slip: 0.25": "slip: 0.2",
		"reward: 3": "reward: 2", "heat: 5": "heat: 4", "blocked: true": "blocked: false", "[green]": "[green, red]",
		"red: 0": "red: 1", "start: r0c0": "start: r0c1", "r1c1]": "r0c1]", "y: 2": "y: 3", "[zoë, b]": "[zoë, f_0]",
		"agents: [zoë]": "agents: [b]", "moves <= 4": "moves < 4", "F[0,2]": "F[1,2]", "0.95": "0.9",
	} {
		fingerprint := missiontest.Parse(t, sampler(t, old, changed)).Fingerprint()
		if other, ok := seen[fingerprint]; ok {
			t.Errorf("%q has the fingerprint of %s", changed, other)
		}
		seen[fingerprint] = changed
	}
}
