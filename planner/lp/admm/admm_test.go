package admm_test

import (
	"bytes"
	"encoding/gob"
	"math"
	"reflect"
	"testing"

	"muster/planner/lp/admm"
)

// chain returns n agents in a line. Each splits 1 between two columns, the first
// of which earns it gain[i], and neighbours must split alike. The row that says
// so for A is there twice, since real programs have rows that follow from others.
func chain(gain ...float64) (problems []*admm.Problem) {
	for i := range gain {
		p := &admm.Problem{Agent: i, Cost: []float64{gain[i], 0}, RHS: []float64{1, 1},
			Row: []int32{0, 1}, Value: []float64{1, 1}}
		for _, peer := range []int{i - 1, i + 1} {
			if peer >= 0 && peer < len(gain) {
				row := int32(len(p.RHS))
				p.Links = append(p.Links, admm.Link{Peer: peer, Rows: []int32{row}})
				p.RHS, p.Row, p.Value = append(p.RHS, 0), append(p.Row, row), append(p.Value, float64(peer-i))
			}
		}
		p.Start = []int32{0, int32(len(p.Row)), int32(len(p.Row) + 2)}
		p.Row, p.Value = append(p.Row, 0, 1), append(p.Value, 1, 1)
		problems = append(problems, p)
	}
	return problems
}

var settings = admm.Settings{Beta: 1, Gamma: 1e-14, Iterations: 2000}

func TestAgentsAgreeOnWhatIsBestForAll(t *testing.T) {
	for want, problems := range map[float64][]*admm.Problem{1: chain(-1, -1, -1, 4), 0: chain(1, 1, -3, 0.5)} {
		o, err := admm.Solve(t.Context(), problems, settings)
		if err != nil || !o.Converged {
			t.Fatal(o, err)
		}
		for i, s := range o.Solutions {
			if math.Abs(s.X[0]-want) > 1e-6 || math.Abs(s.X[0]+s.X[1]-1) > 1e-6 {
				t.Errorf("agent %d has %v, want %v first", i, s.X, want)
			}
		}
	}
}

func TestIterationLimit(t *testing.T) {
	o, err := admm.Solve(t.Context(), chain(-1, -1, 3), admm.Settings{Beta: 1, Gamma: 1e-14, Iterations: 2})
	if err != nil || o.Converged || o.Iterations != 2 || o.Residuals.Primal == 0 {
		t.Error(o, err)
	}
}

// Each agent is set up on its own from an encoded problem, and they step in
// reverse order.
func TestSeparateHostsGiveTheSameBits(t *testing.T) {
	problems := chain(-1, -1, 0.3, 0.3, 2)
	want, err := admm.Solve(t.Context(), problems, settings)
	if err != nil {
		t.Fatal(err)
	}
	var agents []*admm.Agent
	for _, p := range problems {
		agents = append(agents, hosted(t, p))
	}
	got, err := admm.Iterate(t.Context(), settings, func() ([]admm.Residuals, error) {
		residuals := make([]admm.Residuals, len(agents))
		for i, p := range problems {
			for _, l := range p.Links {
				if err := agents[i].Receive(l.Peer, agents[l.Peer].Message(i)); err != nil {
					return nil, err
				}
			}
		}
		for i := len(agents) - 1; i >= 0; i-- {
			residuals[i] = agents[i].Step()
		}
		return residuals, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, a := range agents {
		got.Solutions = append(got.Solutions, a.Solution())
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func hosted(t *testing.T, p *admm.Problem) *admm.Agent {
	var wire bytes.Buffer
	var received admm.Problem
	if err := gob.NewEncoder(&wire).Encode(p); err != nil {
		t.Fatal(err)
	}
	if err := gob.NewDecoder(&wire).Decode(&received); err != nil {
		t.Fatal(err)
	}
	agents, err := admm.NewAgents(t.Context(), []*admm.Problem{&received}, settings.Beta)
	if err != nil {
		t.Fatal(err)
	}
	return agents[0]
}

func TestDamageIsRefused(t *testing.T) {
	a := hosted(t, chain(1, 1, 1)[0])
	if a.Receive(2, []float64{0}) == nil || a.Receive(1, []float64{0, 0}) == nil || a.Message(2) != nil {
		t.Error("a message from a stranger or of the wrong length passes")
	}
	for name, damage := range map[string]func(*admm.Problem){
		"row":    func(p *admm.Problem) { p.Row[0] = 99 },
		"link":   func(p *admm.Problem) { p.Links[0].Rows[0] = -1 },
		"peer":   func(p *admm.Problem) { p.Links[0].Peer = 7 },
		"values": func(p *admm.Problem) { p.Value = p.Value[1:] },
		"starts": func(p *admm.Problem) { p.Start = nil },
	} {
		problems := chain(1, 1)
		damage(problems[0])
		if _, err := admm.Solve(t.Context(), problems, settings); err == nil {
			t.Errorf("a damaged %s passes", name)
		}
	}
}
