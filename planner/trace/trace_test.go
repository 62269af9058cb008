package trace_test

import (
	"reflect"
	"strings"
	"testing"

	"muster/planner/mission"
	"muster/planner/trace"
)

func pair(t testing.TB) *mission.Mission {
	m, err := mission.Parse("pair.yaml", []byte("horizon: 1\nmap: {grid: [. .]}\nagents: [{name: zoë, start: r0c0}, {name: '007', start: r0c1}]"))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

var sameRun = []string{
	"step,agent,state\n0,zoë,r0c0\n0,007,r0c1\n1,zoë,r0c1\n1,007,r0c1\n",
	"step,agent,x,y\n1,007,7,1\n0,zoë,1.5,2\n0,007,4.5,2\n1,zoë,6,3.9\n1,zoë,6,3.8",
	"step,007,zoë\n0,r0c1,r0c0\n1,r0c1,r0c1\n2,r0c0,r0c0\n",
	"\uFEFFRun of Monday\r\n\r\n Step ; ZOË ; 007 ; note ;\r\n0.0;R0C0;r0c1;\"a; b\"\r\n;;;\r\n# halfway\r\n\"1\"; r0c1 ;r0c1\r\n",
	"sep=\t\n\tt\trobot\tarea\n0\t0\tzo\xeb\tr0c0\n1\t0\t007\tr0c1\n\tt\trobot\tarea\n2\t1\tzo\xeb\tr0c1\n3\t1\t007\tr0c1\n",
}

func TestEveryLayoutGivesTheSameRun(t *testing.T) {
	for _, text := range sameRun {
		got, err := trace.Parse("t.csv", []byte(text), pair(t))
		if err != nil || !reflect.DeepEqual(got.States, [][]int{{0, 1}, {1, 1}}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestErrorsNameLineAndCause(t *testing.T) {
	const long, placed = "step,agent,state\n0,zoë,r0c0\n", "step,agent,x,y\n"
	for text, want := range map[string]string{
		"0,zoë,r0c0":                 "t.csv:1: no header with a step column",
		"step,agent,state":           "has no step",
		"step,agent,x":               "neither state (or area) nor x and y",
		"step,zoë,7":                 `none for the agent "007"`,
		"step,zoë,007,zoë":           `the column "zoë" is repeated`,
		"step,zoë,007\n1,r0c0,r0c0":  "step 0 is missing",
		"step,zoë,007\n0,r0c0":       `t.csv:2: the state of "007" is empty`,
		long:                         `t.csv:2: step 0 has no row for "007"`,
		long + "0,zoe,r0c0":          `t.csv:3: unknown agent "zoe"; did you mean "zoë"?`,
		long + "0,007,r0c9":          `t.csv:3: agent "007": unknown area or state "r0c9"`,
		long + "0,zoë,r0c1":          "t.csv:3: \"zoë\" is in both r0c0 and r0c1",
		long + "0.5,007,r0c0":        "t.csv:3: step: expected a whole number",
		long + "0,\"007,r0c0\n\n":    "t.csv:3: not valid CSV",
		placed + "0,zoë,1,5,2":       "t.csv:2: the row has 5 cells and the header 4; a decimal comma",
		placed + "0,zoë,\"1,5\",2":   `t.csv:2: x: "1,5" has a comma`,
		placed + "\n0,zoë,1.5,-0.01": "t.csv:3: (1.5, -0.01) is in no area",
	} {
		if _, err := trace.Parse("t.csv", []byte(text), pair(t)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	m := pair(f)
	for _, text := range sameRun {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := trace.Parse("t.csv", data, m)
		if err != nil {
			return
		}
		for step, states := range got.States {
			if step > m.Horizon || len(states) != 2 || min(states[0], states[1]) < 0 {
				t.Fatalf("got %v", got.States)
			}
		}
	})
}
