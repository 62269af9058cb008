package pilot

import (
	"math"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
)

// The lags that a pilot can tell apart: 0, lagStep, 2·lagStep and so on.
const (
	lagStep = Period / 2
	lags    = 8
)

// echo remembers a robot's recent commands and learns how long the wheels take
// to answer them. The pilot can then steer from the pose in which its next
// command will find the robot; steering from the last pose heard makes a robot
// on a slow link weave and overshoot.
type echo struct {
	sent   [12]diffdrive.Twist // newest first, one a Period
	misfit [lags]float64       // by lag: fading sum of squared errors
	lag    float64             // seconds
}

func (e *echo) record(command diffdrive.Twist) {
	copy(e.sent[1:], e.sent[:])
	e.sent[0] = command
}

func (e *echo) last() diffdrive.Twist { return e.sent[0] }

// quiet reports whether every remembered command is to stand still.
func (e *echo) quiet() bool { return e.sent == echo{}.sent }

// before returns the twist that a robot with no lag had some seconds ago. It
// reaches each command one Period after that is sent.
func (e *echo) before(seconds float64) diffdrive.Twist {
	at := min(seconds/Period, float64(len(e.sent)-2))
	k := int(at)
	newer, older, w := e.sent[k], e.sent[k+1], at-float64(k)
	return diffdrive.Twist{Speed: newer.Speed + w*(older.Speed-newer.Speed), Turn: newer.Turn + w*(older.Turn-newer.Turn)}
}

// learn takes the twist that was measured age seconds ago.
func (e *echo) learn(measured diffdrive.Twist, age float64, r *mission.Robot) {
	const (
		fading     = 0.98 // per Period
		scepticism = 0.9  // a longer lag must fit this much better
	)
	least := math.Inf(1)
	for k := range e.misfit {
		expected := e.before(age + float64(k)*lagStep)
		speed, turn := (measured.Speed-expected.Speed)/r.MaxSpeed, (measured.Turn-expected.Turn)/r.MaxTurnRate
		if e.misfit[k] = fading*e.misfit[k] + min(speed*speed+turn*turn, 1); e.misfit[k] < scepticism*least {
			e.lag, least = float64(k)*lagStep, e.misfit[k]
		}
	}
}

// foresee moves a pose that was true age seconds ago on through the commands
// that had yet to act.
func (e *echo) foresee(pose diffdrive.Pose, age float64) diffdrive.Pose {
	for left := age + e.lag; left > 0; left -= Period {
		dt := min(left, Period)
		pose = pose.Advance(e.before(left-dt/2), dt)
	}
	return pose
}
