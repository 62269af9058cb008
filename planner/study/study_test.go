package study

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"

	"muster/planner/mission"
	"muster/worlds"
)

type generator interface{ YAML() ([]byte, error) }

func generate(t *testing.T, g generator) *mission.Mission {
	t.Helper()
	text, err := g.YAML()
	if err != nil {
		t.Fatal(err)
	}
	m, err := mission.Parse("generated", text)
	if err != nil {
		t.Fatalf("%+v: %v", g, err)
	}
	return m
}

func TestDefaultsAreTheShippedStudies(t *testing.T) {
	for name, g := range map[string]generator{"crops": DefaultCrops(), "patrol": DefaultPatrol(), "rescue": DefaultRescue()} {
		text, err := worlds.Files.ReadFile(name + ".yaml")
		if err != nil {
			t.Fatal(err)
		}
		want, err := mission.Parse(name, text)
		if err != nil {
			t.Fatal(err)
		}
		got := generate(t, g)
		if name != "rescue" { // whose graph is random
			for i := range got.Agents {
				if !slices.Equal(got.Agents[i].Neighbors, want.Agents[i].Neighbors) {
					t.Errorf("%s: agent %d has neighbours %v, want %v", name, i, got.Agents[i].Neighbors, want.Agents[i].Neighbors)
				}
			}
		}
		if got.Map != nil {
			got.Map.Obstacles = want.Map.Obstacles
		}
		got.Name, got.Edges, got.Robot, got.StepSeconds = want.Name, want.Edges, want.Robot, want.StepSeconds
		got.Link()
		if got.Fingerprint() != want.Fingerprint() {
			t.Errorf("%s differs from worlds/%[1]s.yaml", name)
		}
	}
}

func TestRescueGraphIsRegular(t *testing.T) {
	for _, size := range [][2]int{{4, 3}, {5, 3}, {5, 4}, {51, 3}, {50, 8}, {1000, 3}} {
		r := DefaultRescue()
		r.Robots, r.Neighbors = size[0], size[1]
		m := generate(t, r)
		extra := 0
		for _, a := range m.Agents {
			if len(a.Neighbors) < r.Neighbors {
				t.Fatalf("%v: %s has %d neighbours", size, a.Name, len(a.Neighbors))
			}
			extra += len(a.Neighbors) - r.Neighbors
		}
		if len(m.Agents) != r.Robots || len(m.Map.Areas) != 25 || extra != r.Robots*r.Neighbors%2 {
			t.Errorf("%v: %d robots, %d areas, %d extra edge ends", size, len(m.Agents), len(m.Map.Areas), extra)
		}
	}
}

func TestGrownRescueKeepsNeighboursInOneBuilding(t *testing.T) {
	r := DefaultRescue()
	r.Robots, r.Grow = 333, true
	m := generate(t, r)
	buildingOf := func(agent int) cell {
		area := m.Map.Areas[m.Agents[agent].Start]
		return cell{area.Row / len(building), area.Col / len(building)}
	}
	crowds := map[cell]int{}
	for i, a := range m.Agents {
		if crowds[buildingOf(i)]++; crowds[buildingOf(i)] > buildingRobots || !a.Model.States[a.Start].Has("red") {
			t.Fatalf("%s starts in a full building or outside red", a.Name)
		}
	}
	for _, e := range m.Edges {
		if buildingOf(e.A) != buildingOf(e.B) {
			t.Fatalf("edge %v leaves its building", e)
		}
	}
}

func TestSeedPicksTheGraph(t *testing.T) {
	r := DefaultRescue()
	first, _ := r.YAML()
	again, _ := r.YAML()
	r.Seed++
	other, _ := r.YAML()
	if !bytes.Equal(first, again) || bytes.Equal(first, other) {
		t.Error("the file must depend on the seed, and on nothing else")
	}
}

func TestEveryFieldHasFourNeighbours(t *testing.T) {
	for fields := 5; fields <= 60; fields++ {
		m := generate(t, Crops{Fields: fields, Spread: 1, Recovery: 0.123456789, Probability: 0.5})
		if slices.ContainsFunc(m.Agents, func(a mission.Agent) bool { return len(a.Neighbors) != cropsDegree }) {
			t.Errorf("%d fields: some field has not four neighbours", fields)
		}
		if treated := len(m.Tasks[0].Agents); len(m.Agents) != fields || treated != (fields+1)/2 {
			t.Errorf("%d fields: got %d, %d with a task", fields, len(m.Agents), treated)
		}
	}
}

func TestPatrolAtAnySize(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {2, 2}, {7, 4}, {15, 10}, {101, 3}} {
		p := DefaultPatrol()
		p.Officers, p.Window = size[0], size[1]
		m := generate(t, p)
		for _, a := range m.Agents {
			if len(a.Model.States) != p.Window*p.Window {
				t.Errorf("%v: %s has %d intersections", size, a.Name, len(a.Model.States))
			}
		}
		if len(m.Agents) != p.Officers || len(m.Tasks) != (p.Officers+4)/5 {
			t.Errorf("%v: %d officers, %d tasks", size, len(m.Agents), len(m.Tasks))
		}
	}
}

func TestBadParameters(t *testing.T) {
	for _, g := range []generator{
		Rescue{Robots: 3, Neighbors: 3}, Rescue{Robots: 9, Neighbors: 2}, Rescue{Robots: 9, Neighbors: 3, Slip: 1},
		Crops{Fields: 4}, Crops{Fields: 9, Spread: math.NaN()}, Crops{Fields: math.MaxInt},
		Patrol{Officers: 1}, Patrol{Officers: 1, Window: 1, Probability: 2},
	} {
		if _, err := g.YAML(); !errors.Is(err, ErrParameter) {
			t.Errorf("%+v: got %v", g, err)
		}
	}
}
