package sample

import (
	"testing"

	"muster/planner/mission"
	"muster/planner/task"
)

// Mission returns the mission that a seed gives, with its checks.
func (k Kind) Mission(t testing.TB, seed uint64) (*mission.Mission, []*task.Check) {
	t.Helper()
	return Compile(t, k.YAML(seed))
}

// Compile reads a mission file that must be valid, and compiles its checks.
func Compile(t testing.TB, text []byte) (*mission.Mission, []*task.Check) {
	t.Helper()
	m, err := mission.Parse("mission.yaml", text)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	checks, err := task.Compile(m)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return m, checks
}
