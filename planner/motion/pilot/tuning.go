package pilot

// The pilot's constants are relative to the robot's size and limits, so that one
// set serves any robot. Those of the brake keep it safe. The rest only decide how
// soon crowds get through, and were chosen by simulating swaps, crossings and doors.

// The brake.
const (
	quickest     = 0.15 // seconds from a pose being true to the wheels answering, with no latency
	lagShare     = 0.5  // of the latency, added to that; the rest is foreseen
	drift        = 0.1  // share of the distance at top speed over the latency that is not foreseen
	brakingShare = 0.85 // of the acceleration limit, that a pilot counts on
	robotBrake   = 2.3  // radii between two robots' centres
	wallBrake    = 1.15 // radii from a centre to a wall
)

// ORCA, which keeps more distance than the brake so that the brake seldom acts.
// Its horizons are in units of the time that a stop takes at top speed.
const (
	robotORCA       = 2.5 // radii
	wallORCA        = 1.3 // radii
	peel            = 2.0 // how briskly a robot leaves a wall that is closer than that
	movingHorizon   = 0.9
	standingHorizon = 0.7
	standingSpeed   = 0.23 // share of the top speed below which a robot is not counted on to move aside
	sightRadii      = 18.0 // how far a moving robot looks, unless braking needs more
	turnDelay       = 0.09 // seconds allowed for in turning
	reverseSpeed    = 0.5  // share of the top speed
)

// The detour. Costs are in radians of turning aside.
const (
	robotDetour = 2.6  // radii at which it passes a robot
	lookAhead   = 6.2  // radii
	cruise      = 0.75 // share of the top speed at which it expects to go
	blockedCost = 1.9  // of a way that is blocked at once
	fickleCost  = 0.5  // per unit of chord between a way and the present heading
	leftCost    = 0.08
	lean        = 0.15 // radians to the right for each robot that comes the other way
	maxLean     = 0.75
	windUp      = 2.0 // radians more in each Site.patience that it is jammed in the open,
	unwind      = 0.7 // and less in each that it is not
	maxWind     = 1.8
)

// Legs and lanes, in radii unless noted.
const (
	entered   = 1.5  // into an area, at which a robot has got there
	astray    = 1.0  // outside its region, at which it starts afresh; pose noise is less
	offMap    = 4.0  // outside every area, beyond which it does not try to return
	gateDepth = 6.0  // beyond the border, of the point that a lane leads to
	laneShare = 0.55 // of the open border, from its right-hand end
)

// Parking, in radii unless noted.
const (
	arrived   = 0.7  // from its place, at which a robot parks
	occupied  = 3.7  // from a standing robot, within which a place is taken
	busy      = 3    // robots in sight at which a newcomer leaves the entrance free
	tripCost  = 0.65 // metres of depth that a place must gain for each metre to it,
	blockCost = 0.4  // and for each of those metres that lies behind another robot
	whim      = 3.5  // of depth, at random, so that robots choose different places

	crowded   = 3.4 // a parked robot makes room for one this close,
	roomy     = 6.5 // and is then pushed by all this close,
	wallRoomy = 2.0 // and by walls this close,
	wallPush  = 3.0 // so many times harder,
	sidestep  = 0.8 // and sideways, this much, by a robot that faces it
	balanced  = 0.7 // of net push that is not worth moving for
	briskness = 1.0 // stopping distance allowed for each unit of push

	wedged = 1e-3 // share of the top speed below which making room is given up
)

// Giving way. Times are in units of Site.patience, without progress.
const (
	jamAfter   = 0.25 // in the open, a robot begins to circle
	queueAfter = 0.5  // at rubble, it keeps back from those ahead of it,
	queueGap   = 3.3  // if closer than so many radii,
	queuePush  = 2.0  // at up to this share of the top speed

	deference  = 0.5 // it yields to one that has the right of way
	insistence = 2.2 // it yields although it has the right of way
	retreat    = 0.3 // it backs off for this long,
	escalation = 0.2 // and up to this much longer for each earlier setback
)
