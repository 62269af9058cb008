package viewer

import (
	"context"
	"io"
	"sync"
)

// Feed holds a recording in memory while it grows, for any number of pages to
// follow. A slow page never holds up the writer. The zero value is empty and
// ready for use.
type Feed struct {
	mu     sync.Mutex
	data   []byte // only appended to, so a slice of it stays valid
	closed bool
	grown  chan struct{} // nil while nobody waits
}

// Write appends to the recording. It never fails.
func (f *Feed) Write(p []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.data = append(f.data, p...)
	f.wake()
	return len(p), nil
}

// Close tells the pages that nothing more will come.
func (f *Feed) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.closed = true
	f.wake()
}

// state returns the recording so far, and a channel that is closed when it
// changes, or nil if it never will.
func (f *Feed) state() ([]byte, <-chan struct{}) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return f.data, nil
	}
	if f.grown == nil {
		f.grown = make(chan struct{})
	}
	return f.data, f.grown
}

// follow copies the recording to w from its start, flushing whenever it has
// caught up, until the feed is closed.
func (f *Feed) follow(ctx context.Context, w io.Writer, flush func() error) error {
	for sent := 0; ; {
		data, grown := f.state()
		if _, err := w.Write(data[sent:]); err != nil {
			return err
		}
		if err := flush(); err != nil || grown == nil {
			return err
		}
		sent = len(data)
		select {
		case <-grown:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (f *Feed) wake() {
	if f.grown != nil {
		close(f.grown)
		f.grown = nil
	}
}
