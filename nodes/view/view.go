// Package view is the node that follows a run on the bus and turns it into a
// recording: for a live page, for a file, or both. It sends the page's replan
// requests to the planner, and publishes nothing else.
package view

import (
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/locate"
	"muster/nodes/topics"
	"muster/sim/viewer"
)

// NodeName is the name of the node on the bus.
const NodeName = "muster/viewer"

// Options says where a run goes.
type Options struct {
	Serve  bool   // a live page
	Port   int    // of the page; 0 for any
	Record string // a recording's path, or ""
	HTML   string // a saved page's path, or ""

	// SetSpeed, if not nil, lets the live page pause the run and set its speed.
	// The run then waits at step 0 until a page is opened.
	SetSpeed func(float64)

	// Ended, if not nil, is called when the run has no more to record.
	Ended func()

	Locate locate.Options
}

// View is a running view node.
type View struct {
	options  Options
	log      *slog.Logger
	recorder *recorder
	feed     viewer.Feed
	server   *viewer.Server
	file     *recordFile
	begun    bool
}

// Start adds a view node to a bus. It fails at once if a file cannot be written
// or the port is taken. Call Finish when the bus has stopped, then Close.
func Start(b bus.Bus, options Options) (*View, error) {
	v := &View{options: options}
	if err := v.openFiles(); err != nil {
		return nil, err
	}
	node := b.Node(NodeName)
	v.log = node.Log()
	v.recorder = newRecorder(node, writerFunc(v.write), options.Locate, v.ended)
	if !options.Serve {
		return v, nil
	}
	var err error
	if v.server, err = viewer.Serve(options.Port, &v.feed, v.controls(b, node)); err != nil {
		node.Close()
		return nil, err
	}
	return v, nil
}

// controls carries the page's commands over to the bus's goroutine.
func (v *View) controls(b bus.Bus, node bus.Node) viewer.Controls {
	publish := topics.Replan.Publisher(node)
	controls := viewer.Controls{Replan: func(r viewer.Request) (string, error) {
		request := requestMessage(r)
		b.Post(func() {
			v.recorder.asked[request.ID] = describeRequest(request)
			publish(request)
		})
		return request.ID, nil
	}}
	if v.options.SetSpeed != nil {
		controls.SetSpeed = func(speed float64) {
			b.Post(func() {
				if !v.recorder.over { // after that, no page could lift a pause
					v.options.SetSpeed(speed)
				}
			})
		}
	}
	return controls
}

func (v *View) openFiles() (err error) {
	record, page := v.options.Record, v.options.HTML
	if page != "" && filepath.Clean(page) == filepath.Clean(record) {
		return fmt.Errorf("%s: the recording and the page need a file each", page)
	}
	if page != "" {
		err = checkPage(page)
	}
	if record != "" && err == nil {
		v.file, err = newRecordFile(record)
	}
	return err
}

type writerFunc func([]byte)

func (f writerFunc) Write(p []byte) (int, error) {
	f(p)
	return len(p), nil
}

// write hands on whole lines. A full disk stops neither the run nor the page.
func (v *View) write(lines []byte) {
	if !v.begun && v.options.Serve && v.options.SetSpeed != nil {
		v.options.SetSpeed(0)
	}
	v.begun = true
	if v.options.Serve || v.options.HTML != "" {
		_, _ = v.feed.Write(lines) // it never fails
	}
	if v.file != nil {
		if err := v.file.append(lines); err != nil {
			v.log.Error("the recording stops here", "error", err)
		}
	}
}

// ended lets a run go on by itself once the page can no longer steer it.
func (v *View) ended() {
	v.feed.Close()
	if v.options.Serve && v.options.SetSpeed != nil {
		v.options.SetSpeed(math.Inf(1))
	}
	if v.options.Ended != nil {
		v.options.Ended()
	}
}

// URL returns the live page's address, or "" if there is none.
func (v *View) URL() string {
	if v.server == nil {
		return ""
	}
	return v.server.URL()
}

// Finish completes the files with what has been seen. The page stays up.
func (v *View) Finish() error {
	v.recorder.finish()
	err := v.recorder.err
	if v.file != nil {
		err = errors.Join(err, v.file.close())
	}
	if !v.begun && (v.options.Record != "" || v.options.HTML != "") {
		return errors.Join(err, errors.New("no run was seen, so nothing was saved"))
	}
	if v.options.HTML != "" {
		err = errors.Join(err, SavePage(v.options.HTML, &v.feed))
	}
	return err
}

// Close stops serving the page.
func (v *View) Close() error {
	if v.server == nil {
		return nil
	}
	return v.server.Close()
}

func requestMessage(r viewer.Request) *msgs.ReplanRequest {
	request := &msgs.ReplanRequest{ID: "view-" + strings.ToLower(rand.Text()[:8]), Block: r.Block, Unblock: r.Unblock}
	for _, area := range slices.Sorted(maps.Keys(r.Relabel)) {
		request.Relabel = append(request.Relabel, msgs.Relabel{Area: area, Labels: r.Relabel[area]})
	}
	return request
}
