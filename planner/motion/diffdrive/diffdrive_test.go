package diffdrive

import (
	"math"
	"testing"

	"muster/planner/mission"
	"muster/planner/motion/geom"
)

func TestAdvanceFollowsACircle(t *testing.T) {
	got := Pose{}.Advance(Twist{Speed: 2, Turn: 1}, 1.5*math.Pi)
	if got.Position.Dist(geom.Vec{X: -2, Y: 2}) > 1e-12 || math.Abs(got.Heading+math.Pi/2) > 1e-12 {
		t.Errorf("three quarters of a circle of radius 2 end at %v", got)
	}
}

func TestTowardKeepsToTheLimits(t *testing.T) {
	r := &mission.Robot{MaxSpeed: 1, MaxAcceleration: 2, MaxTurnRate: 3, MaxTurnAcceleration: 8}
	want := Twist{Speed: 9, Turn: -9}
	if got := (Twist{}).Toward(want, r, 0.25); got != (Twist{0.5, -2}) {
		t.Errorf("from rest: %v", got)
	}
	if got := (Twist{0.9, -2.9}).Toward(want, r, 0.25); got != (Twist{1, -3}) {
		t.Errorf("near the top: %v", got)
	}
}

func TestStoppingSpeedInvertsStoppingDistance(t *testing.T) {
	if d := StoppingDistance(-2, 4, 0.25); d != -1 {
		t.Errorf("stopping distance %g, want -1", d)
	}
	if v := StoppingSpeed(1, 4, 0.25); v != 2 {
		t.Errorf("stopping speed %g, want 2", v)
	}
}

func TestTrackSettlesOnTheVelocity(t *testing.T) {
	r, want := &mission.DefaultRobot, geom.Vec{X: 0.6}
	for _, backwards := range []bool{false, true} {
		for heading := -3.0; heading <= 3; heading += 0.5 {
			pose, twist := Pose{Heading: heading}, Twist{}
			for range 30 {
				twist = twist.Toward(Track(geom.Direction(pose.Heading), want, backwards, r, 0.15), r, 0.1)
				pose = pose.Advance(twist, 0.1)
			}
			got := geom.Direction(pose.Heading).Scale(twist.Speed)
			if got.Dist(want) > 0.01 || twist.Speed < 0 != backwards || math.Abs(pose.Position.Y) > 0.15 {
				t.Errorf("from heading %g, backwards %v: velocity %v at %v", heading, backwards, got, pose.Position)
			}
		}
	}
}
