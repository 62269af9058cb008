package viewer

import (
	"context"
	"sync"
	"time"
)

const (
	// maxSpeed is the most that a page may ask for, in times real time.
	maxSpeed = 1000

	// maxCatchUp is how much lost real time a run may make up in a burst.
	maxCatchUp = 100 * time.Millisecond
)

// Pacer holds a simulation to the speed that the page asks for. The zero
// value is paused, so a run waits for its first page.
type Pacer struct {
	mu      sync.Mutex
	speed   float64       // times real time
	reached time.Duration // the simulated time last let through
	at      time.Time     // when that was due
	changed signal
}

func (p *Pacer) setSpeed(speed float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if speed != p.speed {
		p.speed, p.at = speed, time.Now()
		p.changed.raise()
	}
}

// Wait returns when the simulation may go on to the time now, or ctx is done.
func (p *Pacer) Wait(ctx context.Context, now time.Duration) {
	for ctx.Err() == nil {
		due, changed := p.admit(now)
		if changed == nil {
			return
		}
		select {
		case <-due:
		case <-changed:
		case <-ctx.Done():
		}
	}
}

// admit lets now through and returns nil channels, or returns what to wait for.
func (p *Pacer) admit(now time.Duration) (<-chan time.Time, <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.speed == 0 {
		return nil, p.changed.next()
	}
	due := p.at.Add(time.Duration(float64(now-p.reached) / p.speed))
	early := time.Until(due)
	if early > 0 {
		return time.After(early), p.changed.next()
	}
	p.reached, p.at = now, due.Add(max(0, -early-maxCatchUp))
	return nil, nil
}
