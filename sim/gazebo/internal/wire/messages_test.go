package wire

import (
	"math"
	"testing"
	"time"
)

func TestOdometryRoundTrip(t *testing.T) {
	for _, yaw := range []float64{0, 1, -2.5, 3.1} {
		stamp, p, ok := ReadOdometry(Odometry(1500*time.Millisecond, Pose{3, -4, yaw}))
		if !ok || stamp != 1500*time.Millisecond || p.X != 3 || p.Y != -4 || math.Abs(p.Yaw-yaw) > 1e-12 {
			t.Errorf("yaw %v came back as %v, %+v, %v", yaw, stamp, p, ok)
		}
	}
}

func TestBadOdometryIsRefused(t *testing.T) {
	whole := Odometry(time.Second, Pose{1, 2, 3})
	for name, m := range map[string]Message{
		"empty":     nil,
		"truncated": whole[:len(whole)-1],
		"NaN":       Odometry(time.Second, Pose{X: math.NaN()}),
		"infinite":  Odometry(time.Second, Pose{Y: math.Inf(-1)}),
	} {
		if _, p, ok := ReadOdometry(m); ok {
			t.Errorf("%s: read as %+v", name, p)
		}
	}
}

func TestUnknownFieldsAreSkippedAndTheLastOccurrenceWins(t *testing.T) {
	m := Message{}.AddText(99, "from a later release").AddUint(2, 1).AddDouble(3, 0.5).AddUint(2, 7)
	if m.Uint(2) != 7 || m.Double(3) != 0.5 || m.Text(2) != "" || !m.Valid() {
		t.Errorf("read %v, %v and %q", m.Uint(2), m.Double(3), m.Text(2))
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(Odometry(time.Second, Pose{1, 2, 3})))
	f.Add([]byte(Clock(time.Hour)))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, p, ok := ReadOdometry(data); ok && math.IsNaN(p.X*0+p.Y*0+p.Yaw*0) {
			t.Errorf("accepted %+v", p)
		}
		if clock, ok := ReadClock(data); ok && clock < 0 {
			t.Errorf("accepted %v", clock)
		}
	})
}
