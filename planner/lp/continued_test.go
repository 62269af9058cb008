package lp_test

import (
	"testing"

	"muster/internal/missiontest"
	"muster/planner/lp"
)

// The robot is already on its way into the blocked area, which pays best.
func TestCommittedAndBarredMoves(t *testing.T) {
	m := missiontest.Parse(t, []byte(`
version: 1
horizon: 4
map: {cell: 4, grid: [". R ."], legend: {R: {reward: 9}}, areas: {r0c2: {reward: 1}}}
agents: [{name: a, start: r0c0}]`))
	m.Map = m.Map.Clone()
	m.Map.Areas[1].Blocked = true
	a := &m.Agents[0]
	a.Model, a.Committed = m.Map.Model(a.Within, a.Slip), "r0c1"
	for _, method := range []string{lp.Joint, lp.Local, lp.Neighbor, lp.MILP} {
		r := solve(t, m, lp.Options{Method: method})
		near(t, method+"'s objective", r.Objective, 9+3, 1e-6)
		near(t, method+"'s reward", achieved(t, m, r.Policies).Reward, 9+3, 1e-6)
		// No plan is in r0c0 at step 2, but a robot that were would keep out too.
		if do := r.Policies[0].Decide(2, 0, []int{0}).Do; len(do) != 1 || do[0].Action != 0 {
			t.Errorf("%s does %v beside the blocked area", method, do)
		}
	}
}
