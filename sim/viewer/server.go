package viewer

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"
)

const (
	maxCommand  = 64 << 10 // bytes
	maxSpeed    = 1000     // times real time
	readTimeout = 10 * time.Second
)

// Request is a change to the mission that the user asks for on the page.
type Request struct {
	Block   []string            `json:"block"`
	Unblock []string            `json:"unblock"`
	Relabel map[string][]string `json:"relabel"` // an area's name -> all its new labels
}

// Controls is what a page may do besides look. Either field may be nil.
type Controls struct {
	// Replan sends a request to the planner and returns its id. The answer
	// reaches the page in the recording.
	Replan func(Request) (id string, err error)

	// SetSpeed runs a simulation at a multiple of real time, 0 for a pause.
	// Without it the page's pause and speed change only the picture.
	SetSpeed func(float64)
}

// Server serves the page on loopback. Its address holds a random key, without
// which it answers nothing, and it takes commands only from its own origin.
type Server struct {
	feed     *Feed
	controls Controls
	key      string
	address  net.Addr
	http     http.Server
}

// Serve starts a server on a port of 127.0.0.1, or on a free one if port is 0.
func Serve(port int, feed *Feed, controls Controls) (*Server, error) {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, fmt.Errorf("cannot serve the viewer: %w", err)
	}
	s := &Server{feed: feed, controls: controls, key: strings.ToLower(rand.Text()), address: listener.Addr()}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{key}/{$}", s.servePage)
	routes.HandleFunc("GET /{key}/recording", s.serveRecording)
	routes.HandleFunc("GET /{key}/run.html", s.serveSaved)
	if controls.Replan != nil {
		routes.HandleFunc("POST /{key}/replan", command(s.replan))
	}
	if controls.SetSpeed != nil {
		routes.HandleFunc("POST /{key}/speed", command(s.speed))
	}
	s.http.Handler, s.http.ReadHeaderTimeout = s.guard(routes), readTimeout
	go func() { _ = s.http.Serve(listener) }() // it returns only after Close
	return s, nil
}

// URL returns the page's address.
func (s *Server) URL() string { return fmt.Sprintf("http://%s/%s/", s.address, s.key) }

// Close stops the server. Open pages keep what they have.
func (s *Server) Close() error { return s.http.Close() }

// guard turns away other users of the machine, who lack the key; other sites,
// whose origin differs; and other sites' names that resolve to loopback.
func (s *Server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Cache-Control", "no-store")
		h.Set("Content-Security-Policy", "frame-ancestors 'none'")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		key, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		switch {
		case !loopback(r.Host):
			http.Error(w, "the viewer answers on loopback only", http.StatusForbidden)
		case subtle.ConstantTimeCompare([]byte(key), []byte(s.key)) != 1:
			http.Error(w, "open the whole address that muster printed", http.StatusForbidden)
		case r.Method == http.MethodPost && r.Header.Get("Origin") != "http://"+r.Host:
			http.Error(w, "the viewer takes commands only from its own page", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// loopback allows any port, so that the page works through `ssh -L`.
func loopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return host == "localhost" || net.ParseIP(host).IsLoopback()
}

func (s *Server) servePage(w http.ResponseWriter, _ *http.Request) {
	before, after := page()
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = io.WriteString(w, before+after)
}

func (s *Server) serveSaved(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Disposition", "attachment")
	_ = s.feed.WriteHTML(w) // the page offers this only once there is a recording
}

func (s *Server) serveRecording(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/jsonl")
	w.Header().Set("Muster-Replan", strconv.FormatBool(s.controls.Replan != nil))
	w.Header().Set("Muster-Paced", strconv.FormatBool(s.controls.SetSpeed != nil))
	_ = s.feed.follow(r.Context(), w, http.NewResponseController(w).Flush) // it fails when the page is closed
}

// command serves a function of a JSON body, and sends back its text or error.
func command[T any](do func(T) (string, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body T
		var reply string
		decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxCommand))
		decoder.DisallowUnknownFields()
		err := decoder.Decode(&body)
		if err == nil {
			reply, err = do(body)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		_, _ = io.WriteString(w, reply)
	}
}

func (s *Server) replan(r Request) (string, error) {
	if len(r.Block)+len(r.Unblock)+len(r.Relabel) == 0 {
		return "", errors.New("the request changes nothing")
	}
	if _, grown := s.feed.state(); grown == nil {
		return "", errors.New("the run is over")
	}
	return s.controls.Replan(r)
}

func (s *Server) speed(speed float64) (string, error) {
	if speed != 0 && (speed < 1.0/maxSpeed || speed > maxSpeed) {
		return "", fmt.Errorf("the speed must be 0, or from 1/%d to %[1]d", maxSpeed)
	}
	s.controls.SetSpeed(speed)
	return "", nil
}
