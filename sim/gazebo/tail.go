package gazebo

import (
	"bytes"
	"strings"
	"sync"
)

// stackTrace starts what Gazebo prints as it crashes, which is long enough to
// push the cause out of sight.
const stackTrace = "Stack trace (most recent call last)"

// tail keeps the end of what Gazebo has printed, up to any stack trace.
type tail struct {
	mu      sync.Mutex
	text    []byte
	crashed bool
}

func (t *tail) Write(p []byte) (int, error) {
	const keep = 2000
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.crashed {
		t.text, _, t.crashed = bytes.Cut(append(t.text, p...), []byte(stackTrace))
		t.text = t.text[max(0, len(t.text)-keep):]
	}
	return len(p), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return strings.TrimSpace(string(t.text))
}

func (t *tail) reset() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text, t.crashed = nil, false
}
