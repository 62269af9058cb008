package recording

import "math"

// Poses holds three integers per agent: x and y in centimetres, and the heading
// in degrees anticlockwise from the x axis, 0 to 359. A heading of -1 marks an
// agent whose pose is not known.
type Poses []int32

const (
	poseSize = 3
	noPose   = -1

	// maxMetres keeps centimetres inside an int32.
	maxMetres = 2e7
)

// NewPoses returns unknown poses for a number of agents.
func NewPoses(agents int) Poses {
	p := make(Poses, agents*poseSize)
	for k := poseSize - 1; k < len(p); k += poseSize {
		p[k] = noPose
	}
	return p
}

// Set stores an agent's pose, given in metres and radians. One that is not
// finite, or too far away to store, becomes unknown.
func (p Poses) Set(agent int, x, y, heading float64) {
	pose := p[agent*poseSize:][:poseSize]
	degrees := math.Mod(math.Round(heading*180/math.Pi), 360)
	if !onEarth(x, y) || math.IsNaN(degrees) {
		pose[0], pose[1], pose[2] = 0, 0, noPose
		return
	}
	pose[0], pose[1], pose[2] = int32(math.Round(x*100)), int32(math.Round(y*100)), int32(degrees+360)%360
}

// Point returns a goal to the centimetre, or nil if it could not be a pose.
func Point(x, y float64) *[2]float64 {
	if !onEarth(x, y) {
		return nil
	}
	return &[2]float64{math.Round(x*100) / 100, math.Round(y*100) / 100}
}

func onEarth(x, y float64) bool { return math.Abs(x) <= maxMetres && math.Abs(y) <= maxMetres }
