// Package missiontest reads missions for tests, and fails a test that cannot have one.
package missiontest

import (
	"testing"

	"muster/planner/mission"
	"muster/worlds"
)

// Parse reads a mission from its text. Messages name its file m.yaml.
func Parse[Text string | []byte](t testing.TB, text Text) *mission.Mission {
	t.Helper()
	m, err := mission.Parse("m.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Text returns the file of a built-in example.
func Text(t testing.TB, name string) string {
	t.Helper()
	text, err := worlds.Files.ReadFile(name + ".yaml")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Example reads a built-in example.
func Example(t testing.TB, name string) *mission.Mission {
	t.Helper()
	return Parse(t, Text(t, name))
}
