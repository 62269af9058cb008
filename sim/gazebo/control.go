package gazebo

import (
	"context"
	"fmt"
	"slices"
	"time"

	"muster/sim/gazebo/internal/wire"
)

const (
	// callTimeout is how long a service has to answer. A server that is busy
	// loading a large world is asked again.
	callTimeout = 10 * time.Second
	// retryPeriod is how long Next waits for news before it looks again.
	retryPeriod = time.Second
)

// Next returns the newest frame that it has not yet returned. It waits through
// pauses, resets and restarts, and fails only when ctx is done.
func (c *Client) Next(ctx context.Context) (Frame, error) {
	for ctx.Err() == nil {
		frame, chore := c.poll()
		switch {
		case frame != nil:
			return *frame, nil
		case chore == nil:
			c.await(ctx)
		default:
			if err := chore(ctx); err != nil && ctx.Err() == nil {
				c.options.Log.Debug("Gazebo did not answer", "error", err)
				c.await(ctx)
			}
		}
	}
	return Frame{}, ctx.Err()
}

// poll takes the frame that is ready, or else returns what to ask of the
// server, if anything.
func (c *Client) poll() (frame *Frame, chore func(context.Context) error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.types == "":
	case c.timeline.loading:
		frame, c.ready = c.ready, nil
	case len(c.absent) > 0:
		chore = c.create
	case c.timeline.displaced:
		chore = c.restore
	case c.ready != nil:
		frame, c.ready = c.ready, nil
	case c.options.Lockstep:
		chore = c.step
	}
	return frame, chore
}

// await waits for news from the server, and reports whether any came.
func (c *Client) await(ctx context.Context) bool {
	select {
	case <-c.changed:
		return true
	case <-ctx.Done():
	case <-time.After(retryPeriod):
	}
	return false
}

// step runs the paused world for one period, and returns once there is a frame
// or the world has stopped without one.
func (c *Client) step(ctx context.Context) error {
	c.mu.Lock()
	until, breaks := c.timeline.clock+Period, c.timeline.breaks
	c.mu.Unlock()
	if err := c.control(ctx, wire.Control{Pause: true, Steps: int(Period / physicsStep)}); err != nil {
		return err
	}
	for news := true; ctx.Err() == nil; news = c.await(ctx) {
		c.mu.Lock()
		t := &c.timeline
		done := c.ready != nil || t.breaks != breaks || t.idle && (t.clock >= until || !news)
		c.mu.Unlock()
		if done {
			break
		}
	}
	return nil
}

// create adds the first absent robot to the world.
func (c *Client) create(ctx context.Context) error {
	c.mu.Lock()
	r, release := c.absent[0], Harmonic
	if c.types == Fortress.MessageTypes() {
		release = Fortress
	}
	sdf, err := robotSDF(release, c.mission.Robot, r.Name, r.framed)
	c.mu.Unlock()
	if err != nil {
		return err
	}
	if err := c.call(ctx, "create", wire.Factory(sdf)); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.absent = slices.Delete(c.absent, 0, 1)
	return nil
}

// restore puts every robot back where the latest frame had it. The world is
// paused meanwhile, since one's old place may be another's starting place.
func (c *Client) restore(ctx context.Context) error {
	c.mu.Lock()
	breaks := c.timeline.breaks
	var poses []wire.Message
	for _, k := range c.timeline.tracks {
		poses = append(poses, wire.NamedPose(k.Name, wire.Pose{X: k.framed.Position.X, Y: k.framed.Position.Y, Yaw: k.framed.Heading}))
	}
	c.mu.Unlock()
	if err := c.control(ctx, wire.Control{Pause: true}); err != nil {
		return err
	}
	for _, pose := range poses {
		if err := c.call(ctx, "set_pose", pose); err != nil {
			return err
		}
	}
	if err := c.control(ctx, wire.Control{Pause: c.options.Lockstep}); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.timeline.breaks == breaks {
		c.timeline.restored()
	}
	return nil
}

func (c *Client) control(ctx context.Context, request wire.Control) error {
	return c.call(ctx, "control", request.Encode())
}

// call uses one of the world's services, which all answer with a Boolean.
func (c *Client) call(ctx context.Context, service string, request wire.Message) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	name := worldTopic(c.mission, service)
	reply, err := c.node.Call(ctx, name, request)
	if err == nil && !wire.ReadBoolean(reply) {
		return fmt.Errorf("%s answered false", name)
	}
	return err
}
