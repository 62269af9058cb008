package locate

import (
	"strings"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/topics"
	"muster/planner/motion/geom"
)

// Limits on what transforms from others can cost.
const (
	maxDepth  = 32 // links between a frame and the map; also ends a loop
	maxFrames = 1 << 16
)

// transform is a rigid motion of the plane: the pose of one frame in another.
type transform struct {
	origin   geom.Vec
	rotation geom.Vec // unit vector
}

var identity = transform{rotation: geom.Vec{X: 1}}

// planar projects a pose onto the ground. A zero quaternion gives a transform
// that is not finite.
func planar(x, y float64, q msgs.Quaternion) transform {
	forward := geom.Vec{X: q.W*q.W + q.X*q.X - q.Y*q.Y - q.Z*q.Z, Y: 2 * (q.W*q.Z + q.X*q.Y)}
	return transform{geom.Vec{X: x, Y: y}, forward.Scale(1 / forward.Len())}
}

func (a transform) finite() bool { return a.origin.Finite() && a.rotation.Finite() }

// then returns b, a pose in a's frame, as a pose in a's parent.
func (a transform) then(b transform) transform {
	return transform{a.origin.Add(b.origin.Turn(a.rotation)), b.rotation.Turn(a.rotation)}
}

// frames holds the latest transform to each frame from its parent.
type frames map[string]link

type link struct {
	parent string
	pose   transform
}

// listen returns frames that two topics keep up to date.
func listen(node bus.Node, prefix string) frames {
	f := frames{}
	for _, topic := range []bus.Topic[msgs.TFMessage]{topics.TF, topics.TFStatic} {
		topic.Name = prefix + topic.Name
		topic.Subscribe(node, f.receive)
	}
	return f
}

func (f frames) receive(message *msgs.TFMessage) {
	for i := range message.Transforms {
		t := &message.Transforms[i]
		child := bare(t.ChildFrameID)
		pose := planar(t.Transform.Translation.X, t.Transform.Translation.Y, t.Transform.Rotation)
		if _, known := f[child]; pose.finite() && (known || len(f) < maxFrames) {
			f[child] = link{bare(t.Header.FrameID), pose}
		}
	}
}

// bare drops the leading slash that ROS 1 allowed in a frame's name.
func bare(frame string) string { return strings.TrimPrefix(frame, "/") }

// toMap returns the pose of a frame in the map. It looks first among the
// robot's own transforms, which Nav2 keeps in the robot's namespace so that
// every robot can call its frame "odom", and then among the shared ones.
// Neither is subscribed to until some frame needs it.
func (t *Tracker) toMap(r *Robot, frame string) (transform, bool) {
	frame = bare(frame)
	if t.options.Aligned || frame == "" || frame == topics.MapFrame {
		return identity, true
	}
	if t.frames == nil {
		t.frames = listen(t.node, "")
	}
	if r.frames == nil {
		r.frames = listen(t.node, "/"+topics.Namespace(r.Name))
	}
	pose := identity
	for range maxDepth {
		l, ok := r.frames[frame]
		if !ok {
			if l, ok = t.frames[frame]; !ok {
				break
			}
		}
		if pose, frame = l.pose.then(pose), l.parent; frame == topics.MapFrame {
			return pose, pose.finite()
		}
	}
	return identity, false
}

// InMap returns a point, given in one of a robot's frames, in the map frame. It
// reports false if no transform to that frame is known.
func (t *Tracker) InMap(r *Robot, frame string, p geom.Vec) (geom.Vec, bool) {
	pose, ok := t.toMap(r, frame)
	return pose.then(transform{origin: p}).origin, ok
}
