package driver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"muster/internal/missiontest"
	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/geom"
)

// twoAreas has robots start in the left and right area in turn.
func twoAreas(t testing.TB, robots int, seconds float64, obstacles string) *mission.Mission {
	return parse(t, "step_seconds: %g\nmap: {cell: 4, grid: ['. .'], obstacles: [%s]}\nagents: [{name: r, count: %d, start: [r0c0, r0c1]}]",
		seconds, obstacles, robots)
}

// passage is rubble across the border of twoAreas, but for a gap in the middle.
func passage(width, length float64) string {
	return fmt.Sprintf("[[%[1]g, 0], [%[2]g, 0], [%[2]g, %[3]g], [%[1]g, %[3]g]], [[%[1]g, 4], [%[2]g, 4], [%[2]g, %[4]g], [%[1]g, %[4]g]]",
		4-length/2, 4+length/2, 2-width/2, 2+width/2)
}

func swap(_, area int) int { return 1 - area }
func right(_, _ int) int   { return 1 }

// The steps here are long, since the point is that every robot gets through.
func TestCrowdsGetThrough(t *testing.T) {
	cross := parse(t, "step_seconds: 40\nmap: {cell: 4, grid: ['# . #', '. . .', '# . #']}\n"+
		"agents: [{name: r, count: 48, start: [r0c1, r1c0, r1c2, r2c1]}]")
	throughTheMiddle := func(robot, area int) int {
		if area != 2 {
			return 2
		}
		return []int{4, 3, 1, 0}[robot%4]
	}
	body := func(cell float64, robot string) *mission.Mission {
		return parse(t, "step_seconds: 90\nrobot: {%s}\nmap: {cell: %g, grid: ['. .']}\nagents: [{name: r, count: 12, start: [r0c0, r0c1]}]", robot, cell)
	}
	for _, c := range []struct {
		name   string
		m      *mission.Mission
		choose func(robot, area int) int
	}{
		{"25 swap with 25", twoAreas(t, 50, 40, ""), swap},
		{"50 gather", twoAreas(t, 50, 30, ""), right},
		{"four crowds cross", cross, throughTheMiddle},
		{"one way through a door", twoAreas(t, 30, 120, passage(0.6, 0.3)), right},
		{"both ways through a door", twoAreas(t, 12, 180, passage(0.6, 0.3)), swap},
		{"both ways along a single lane", twoAreas(t, 6, 240, passage(0.6, 3)), swap},
		{"small areas", parse(t, "step_seconds: 60\nmap: {cell: 1, grid: ['. .']}\nagents: [{name: r, count: 2, start: [r0c0, r0c1]}]"), swap},
		{"slow robots", body(3, "radius: 0.105, max_speed: 0.22, max_acceleration: 0.5, max_turn_rate: 1.8"), swap},
		{"large sluggish robots", body(12, "radius: 0.5, max_speed: 2, max_acceleration: 0.7, max_turn_rate: 1, max_turn_acceleration: 1"), swap},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(t, c.m, 1, flaws{})
			r.step(c.choose)
			r.step(c.choose)
			if r.checkSafe(); r.late > 0 || r.moves == 0 {
				t.Errorf("%d of %d moves late", r.late, r.moves)
			}
			t.Logf("the slowest move took %v", r.slowest)
		})
	}
}

func TestASymmetricCircleDoesNotJam(t *testing.T) {
	for _, robots := range []int{2, 4, 12, 24, 40} {
		r := newRig(t, parse(t, "map: {cell: 10, grid: ['.']}\nagents: [{name: r, count: %d, start: r0c0}]", robots), 1, flaws{})
		centre := geom.Vec{X: 5, Y: 5}
		spoke := func(i int) geom.Vec { return geom.Direction(2 * math.Pi * float64(i) / float64(robots)).Scale(4) }
		for i, b := range r.world.Bodies {
			b.Pose = diffdrive.Pose{Position: centre.Sub(spoke(i)), Heading: math.Atan2(spoke(i).Y, spoke(i).X)}
			r.sendTo(i, centre.Add(spoke(i)))
		}
		r.run(time.Minute)
		r.checkSafe()
		for i := range robots {
			if r.position(i).Sub(centre).Dot(spoke(i).Unit()) < 2 {
				t.Errorf("robot %d of %d ended at %v", i, robots, r.position(i))
			}
		}
	}
}

func TestRobotsSentToOnePointComeToRestApart(t *testing.T) {
	r := newRig(t, twoAreas(t, 24, 15, ""), 1, flaws{})
	for i := range r.drivers {
		r.sendTo(i, geom.Vec{X: 6, Y: 2})
	}
	r.run(time.Minute)
	r.checkSafe()
	for i, b := range r.world.Bodies {
		if r.area(i) != 1 || b.Twist != (diffdrive.Twist{}) {
			t.Errorf("robot %d is at %v doing %v", i, b.Pose, b.Twist)
		}
		for j := range i {
			if d := r.position(i).Dist(r.position(j)); d < 0.4 {
				t.Errorf("robots %d and %d are %.2f m apart", i, j, d)
			}
		}
	}
}

func TestLatencyNoiseAndLossCauseNoContact(t *testing.T) {
	r := newRig(t, missiontest.Example(t, "rescue"), 1, flaws{latency: 50 * time.Millisecond, noise: 0.01, loss: 0.05})
	for range 6 {
		r.step(r.wander)
	}
	if r.checkSafe(); r.late > r.moves/100 {
		t.Errorf("%d of %d moves late", r.late, r.moves)
	}
}

// Rubble here is at most a metre across and two robots' widths from the next,
// so it seals no border.
func TestRandomRubbleTrapsNobody(t *testing.T) {
	for seed := range uint64(max(*seeds, 4)) {
		random := rand.New(rand.NewPCG(seed, 2))
		var centres []geom.Vec
		var obstacles []string
		for range 40 {
			centre := geom.Vec{X: 12 * random.Float64(), Y: 8 * random.Float64()}
			if slices.ContainsFunc(centres, func(c geom.Vec) bool { return c.Dist(centre) < 1.6 }) {
				continue
			}
			var corners []string
			for angle := random.Float64(); angle < 6; angle += 0.7 + 1.4*random.Float64() {
				p := centre.Add(geom.Direction(angle).Scale(0.2 + 0.3*random.Float64()))
				corners = append(corners, fmt.Sprintf("[%.3f, %.3f]", p.X, p.Y))
			}
			centres, obstacles = append(centres, centre), append(obstacles, "["+strings.Join(corners, ", ")+"]")
		}
		r := newRig(t, parse(t, "step_seconds: 60\nmap: {cell: 4, grid: ['. . .', '. . .'], obstacles: [%s]}\n"+
			"agents: [{name: r, count: 18, start: [r0c0, r0c1, r0c2, r1c0, r1c1, r1c2]}]", strings.Join(obstacles, ", ")), seed, flaws{})
		for range 5 {
			r.step(r.wander)
		}
		if r.checkSafe(); r.late > 0 {
			t.Errorf("seed %d: %d of %d moves late", seed, r.late, r.moves)
		}
	}
}

func TestAFarGoalIsReachedAreaByArea(t *testing.T) {
	r := newRig(t, parse(t, "map: {cell: 2, grid: ['. # .', '. # .', '. . .']}\nagents: [{name: r, start: r0c0}]"), 1, flaws{})
	goal := geom.Vec{X: 5, Y: 5}
	r.sendTo(0, goal)
	if r.run(30 * time.Second); r.position(0).Dist(goal) > 0.2 || r.world.Contacts().Collisions > 0 {
		t.Errorf("ended at %v, %+v", r.position(0), r.world.Contacts())
	}
}

func TestARobotStaysRatherThanCutThroughAThirdArea(t *testing.T) {
	r := newRig(t, parse(t, "map: {cell: 4, grid: ['. .', '. .'], obstacles: [[[3.8, 4], [4.2, 4], [4.2, 8], [3.8, 8]]]}\n"+
		"agents: [{name: r, start: r0c0}]"), 1, flaws{})
	r.step(right)
	if r.checkSafe(); r.area(0) != 0 || r.drivers[0].Trouble() != "no route to the goal area" {
		t.Errorf("in area %d with trouble %q", r.area(0), r.drivers[0].Trouble())
	}
	if r.step(func(_, _ int) int { return 2 }); r.area(0) != 2 || r.drivers[0].Trouble() != "" {
		t.Errorf("after a new goal, in area %d with trouble %q", r.area(0), r.drivers[0].Trouble())
	}
}
