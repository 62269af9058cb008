//go:build ros

package ros

import (
	"context"
	"fmt"
	"log/slog"

	"muster/msgs"
	"muster/nodes/internal/rcl"
)

// logHandler writes records to a node's ROS 2 log, as "message key=value ...".
// rcl filters them by `--log-level`.
type logHandler struct {
	node  *rcl.Node
	attrs string // already formatted
	group string // prefix of later keys
}

func (logHandler) Enabled(context.Context, slog.Level) bool { return true }

func (h logHandler) Handle(_ context.Context, r slog.Record) error {
	text := r.Message + h.attrs
	r.Attrs(func(a slog.Attr) bool {
		text += h.format(a)
		return true
	})
	h.node.Log(severity(r.Level), text)
	return nil
}

func (h logHandler) format(a slog.Attr) string {
	return fmt.Sprintf(" %s%s=%v", h.group, a.Key, a.Value.Resolve())
}

func (h logHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	for _, a := range attrs {
		h.attrs += h.format(a)
	}
	return h
}

func (h logHandler) WithGroup(name string) slog.Handler {
	h.group += name + "."
	return h
}

func severity(level slog.Level) uint8 {
	switch {
	case level >= slog.LevelError:
		return msgs.LogError
	case level >= slog.LevelWarn:
		return msgs.LogWarn
	case level >= slog.LevelInfo:
		return msgs.LogInfo
	}
	return msgs.LogDebug
}
