package logic

import (
	"slices"
	"testing"
)

func parsed(t *testing.T, text string) *Formula {
	t.Helper()
	f, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// officers is the paper's four-officer trajectory. Its officers v1 to v4 are
// agents 0 to 3, and its time indices 1 and 2 are steps 0 and 1.
var officers = &table{
	neighbors: [][]int{{1, 2}, {0, 2, 3}, {0, 1, 3}, {1, 2}},
	labels:    [][]string{{"blue", "orange", "red", "blue"}, {"red", "blue", "orange", "red"}},
	lengths: []map[[2]int]float64{
		{{0, 1}: 1, {0, 2}: 4, {1, 3}: 1, {2, 3}: 2, {1, 2}: 3},
		{{0, 1}: 2, {0, 2}: 1, {1, 3}: 3, {2, 3}: 3, {1, 2}: 2},
	},
}

func TestFourOfficers(t *testing.T) {
	for _, c := range []struct {
		formula string
		step    int
		want    []int
	}{
		{"blue | orange", 0, []int{0, 1, 3}},
		{"blue | orange", 1, []int{1, 2}},
		{"exists 2 [y <= 2] true", 0, []int{1, 3}},    // over e1, e3 and e4
		{"exists 2 [y <= 2] true", 1, []int{0, 1, 2}}, // over e1, e2 and e5
		{"exists 2 [y <= 2] (blue | orange)", 0, []int{1}},
		{"exists 1 [y <= 2][y <= 2] red", 0, []int{1, 2}},
		{"exists 2 [y <= 2] X red", 0, []int{1}},
		{"G[0,1] (blue | orange)", 0, []int{1}},
	} {
		var got []int
		for agent := range 4 {
			if Holds(parsed(t, c.formula), officers, agent, c.step) {
				got = append(got, agent)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s at step %d holds at %v, want %v", c.formula, c.step, got, c.want)
		}
	}
}

func TestHorizon(t *testing.T) {
	for text, want := range map[string]int{
		"X F[0,5] exists 2 x >= 2":                             6,  // the paper's φ1
		"G[0,10] F<=3 exists 2 [y <= 4] x >= 3":                13, // and φ2
		"G[0,30] (!F G[0,2] p & !F G[0,3] exists 2 p)":         33,
		"(X X p) U[1,4] q":                                     6,
		"G F p":                                                0,
		"exists 1 F[2,3] p | G[0,20] (q -> F[0,2] exists 3 p)": 22,
	} {
		if got := parsed(t, text).Horizon(); got != want {
			t.Errorf("horizon of %s = %d, want %d", text, got, want)
		}
	}
}
