package remote_test

import (
	"bytes"
	"encoding/gob"
	"math/rand/v2"
	"slices"
	"testing"

	"muster/planner/internal/sample"
	"muster/planner/remote"
)

// On a grid numbered at random, an even split by number would make every
// worker talk to every other.
func TestSplitCutsAGridIntoEqualStrips(t *testing.T) {
	const rows, cols, workers = 24, 6, 4
	number, related := rand.New(rand.NewPCG(1, 0)).Perm(rows*cols), make([][]int, rows*cols)
	link := func(a, b int) {
		related[number[a]], related[number[b]] = append(related[number[a]], number[b]), append(related[number[b]], number[a])
	}
	for cell := range number {
		if cell%cols > 0 {
			link(cell, cell-1)
		}
		if cell >= cols {
			link(cell, cell-cols)
		}
	}
	workerOf, held := remote.Split(related, workers), make([]int, workers)
	for i, w := range workerOf {
		held[w]++
		for _, j := range related[i] {
			if workerOf[j] > w+1 {
				t.Fatalf("worker %d must talk to worker %d", w, workerOf[j])
			}
		}
	}
	if slices.Min(held) != slices.Max(held) {
		t.Errorf("the shares are %v", held)
	}
}

func TestSplitKeepsSeparateGroupsApart(t *testing.T) {
	got := remote.Split([][]int{{3}, {4}, {5}, {0}, {1}, {2}}, 3)
	if want := []int{0, 1, 2, 0, 1, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAPackedMissionArrivesWholeOrIsRefused(t *testing.T) {
	for seed := range uint64(20) {
		m, _ := sample.Medium.Mission(t, seed)
		carry := func() (p remote.Mission) {
			var wire bytes.Buffer
			if err := gob.NewEncoder(&wire).Encode(remote.Pack(m)); err != nil {
				t.Fatal(err)
			}
			if err := gob.NewDecoder(&wire).Decode(&p); err != nil {
				t.Fatal(err)
			}
			return p
		}
		whole, damaged := carry(), carry()
		if got, err := whole.Unpack(); err != nil || got.Fingerprint() != m.Fingerprint() || len(got.Models()) != len(m.Models()) {
			t.Fatalf("%s does not arrive whole: %v", m.Name, err)
		}
		damaged.Models[0].States[0].Choices[0].Rows[0].Reward++
		if _, err := damaged.Unpack(); err == nil {
			t.Fatalf("%s passes with another reward", m.Name)
		}
	}
}
