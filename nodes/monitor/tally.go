package monitor

import (
	"gonum.org/v1/gonum/stat/distuv"

	"muster/msgs"
	"muster/planner/replan"
)

// significance is how rarely robots that do follow the model are called slow.
const significance = 0.05

// tally sums up the steps of a run.
type tally struct {
	steps       int
	reward      float64
	moves, late int
	slips       float64 // the late moves that the model expects
	assumed     int
}

// count adds the frames that it has not seen yet.
func (t *tally) count(frames []*replan.Frame, h replan.History) {
	for ; t.steps < len(frames); t.steps++ {
		f := frames[t.steps]
		t.assumed += len(f.Assumed)
		for i := range f.Mission.Agents {
			if row := f.Row(i); row != nil {
				t.reward += row.Reward
			}
			if a := &f.Mission.Agents[i]; a.Model.OnMap() && t.steps > 0 && t.steps < len(h[a.Name]) {
				t.move(h[a.Name][t.steps-1], h[a.Name][t.steps].State, a.Slip)
			}
		}
	}
}

// move counts a step that ended in a known area. A robot that was to stay and
// did not has made a late move too, which no slip accounts for.
func (t *tally) move(s replan.Step, ended string, slip float64) {
	if s.Action == "" || ended == "" || s.Action == s.State && ended == s.State {
		return
	}
	if t.moves++; ended != s.Action {
		t.late++
	}
	if s.Action != s.State {
		t.slips += slip
	}
}

func (t *tally) fill(p *msgs.Progress) {
	p.Reward, p.Moves, p.LateMoves, p.AssumedStates = t.reward, uint32(t.moves), uint32(t.late), uint32(t.assumed)
	if t.moves == 0 {
		return
	}
	p.LateRate, p.AssumedLateRate = float64(t.late)/float64(t.moves), t.slips/float64(t.moves)
	// Where slips differ, the binomial of their mean has the heavier tail.
	atLeast := distuv.Binomial{N: float64(t.moves), P: p.AssumedLateRate}.Survival
	p.SlowerThanModel = p.LateRate > p.AssumedLateRate && (t.slips == 0 || atLeast(float64(t.late-1)) < significance)
}
