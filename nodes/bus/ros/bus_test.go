//go:build ros

package ros

import (
	"context"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"muster/msgs"
	"muster/nodes/bus"
	"muster/nodes/internal/rcl"
)

var chatter = bus.Topic[msgs.String]{Name: "/r1/chatter"}

func open(t *testing.T, args ...string) *Bus {
	t.Setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
	t.Setenv("ROS_LOG_DIR", t.TempDir())
	b, err := Open("muster/test", append([]string{"--ros-args"}, args...))
	must(t, err)
	t.Cleanup(func() { must(t, b.Close()) })
	return b
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func runUntil(t *testing.T, b *Bus, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); must(t, b.turn()) {
		if time.Now().After(deadline) {
			t.Fatal("timed out")
		}
	}
}

// outsider is a node that the bus knows nothing of, like one in another process.
type outsider struct {
	t *testing.T
	*rcl.Node
}

func newOutsider(t *testing.T, b *Bus) outsider {
	n, err := b.context.NewNode("outsider", "/")
	must(t, err)
	return outsider{t, n}
}

func (o outsider) sender(topic string, like msgs.Message) func(data []byte) {
	p, err := o.NewPublisher(topic, like.TypeName(), rcl.QoS{Depth: 10, Reliable: true})
	must(o.t, err)
	return func(data []byte) { must(o.t, p.Publish(data)) }
}

// receiver returns a function that reads the next message into m, if there is one.
func (o outsider) receiver(topic string, m msgs.Message, latched bool) func() bool {
	s, err := o.NewSubscription(topic, m.TypeName(), rcl.QoS{Depth: 100, Reliable: true, Latched: latched})
	must(o.t, err)
	return func() bool {
		data, err := s.Take()
		must(o.t, err)
		return len(data) > 0 && msgs.Unmarshal(data, m) == nil
	}
}

func encoded(t *testing.T, m msgs.Message) []byte {
	data, err := msgs.Marshal(m)
	must(t, err)
	return data
}

func TestEachMessageArrivesOnceAndMalformedOnesNever(t *testing.T) {
	b := open(t)
	var heard []string
	chatter.Subscribe(b.Node("r1/listener"), func(m *msgs.String) { heard = append(heard, m.Data) })
	publish := chatter.Publisher(b.Node("r1/talker"))
	o := newOutsider(t, b)
	var got msgs.String
	receive, send := o.receiver(chatter.Name, &got, false), o.sender(chatter.Name, &got)

	publish(&msgs.String{Data: "inside"})
	runUntil(t, b, receive)
	send([]byte{0, 1, 0, 0, 255, 255, 255, 127})
	send(encoded(t, &msgs.String{Data: "outside"}))
	runUntil(t, b, func() bool { return slices.Contains(heard, "outside") })
	if got.Data != "inside" || !slices.Equal(heard, []string{"inside", "outside"}) {
		t.Errorf("the outsider got %q and the listener %q", got.Data, heard)
	}
}

func TestLatchedMessageReachesALateSubscriber(t *testing.T) {
	b := open(t)
	publish := bus.Topic[msgs.String]{Name: "/late", Delivery: bus.Latched}.Publisher(b.Node("talker"))
	publish(&msgs.String{Data: "old"})
	publish(&msgs.String{Data: "new"})
	var got msgs.String
	runUntil(t, b, newOutsider(t, b).receiver("/late", &got, true))
	if got.Data != "new" {
		t.Errorf("got %q", got.Data)
	}
}

func TestNamespaceMovesTheFleetAndRulesRemapTopics(t *testing.T) {
	b := open(t, "-r", "__ns:=/site", "-r", "talker:__node:=speaker", "-r", "speaker:chatter:=/elsewhere")
	talker := b.Node("r1/talker")
	if name := talker.(*node).host.Name(); name != "/site/r1/speaker" {
		t.Errorf("the node is %s", name)
	}
	chatter.Publisher(talker)
	chatter.Subscribe(b.Node("r1/listener"), func(*msgs.String) {})
	clockTopic.Publisher(talker)
	for _, topic := range []string{"/elsewhere", "/site/r1/chatter", "/clock"} {
		if b.routes[topic] == nil {
			t.Errorf("%s is not among %v", topic, b.routes)
		}
	}
}

func TestParameters(t *testing.T) {
	file := filepath.Join(t.TempDir(), "parameters.yaml")
	must(t, os.WriteFile(file, []byte(`
/**: {ros__parameters: {seed: 1, speed: 2.5}}
/r1/driver: {ros__parameters: {stamped: true}}
/r2/driver: {ros__parameters: {other: true}}
`), 0o644))
	got, err := open(t, "--params-file", file, "-p", "seed:=7", "-p", "plan:=a.json").Parameters("r1/driver")
	must(t, err)
	if want := map[string]any{"seed": int64(7), "speed": 2.5, "stamped": true, "plan": "a.json"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBadArgumentsAreAnError(t *testing.T) {
	if _, err := Open("muster/test", []string{"--ros-args", "-r", "nonsense"}); err == nil || !strings.Contains(err.Error(), "nonsense") {
		t.Errorf("error: %v", err)
	}
}

func TestLogReachesRosout(t *testing.T) {
	b := open(t, "--disable-stdout-logs")
	var got msgs.Log
	receive := newOutsider(t, b).receiver("/rosout", &got, true)
	b.Node("r1/driver").Log().With("agent", "r1").Warn("100% stale", "age", 2)
	runUntil(t, b, receive)
	if got.Name != "r1.driver" || got.Level != msgs.LogWarn || got.Msg != "100% stale agent=r1 age=2" {
		t.Errorf("got %+v", got)
	}
}

func TestSimulatedTimeSkipsNoTimerAndIsPublished(t *testing.T) {
	b := open(t)
	b.Simulate(1e6)
	n, ticks := b.Node("ticker"), 0
	var clock msgs.Clock
	receive := newOutsider(t, b).receiver("/clock", &clock, false)
	n.Every(time.Second, func() { ticks++ })
	runUntil(t, b, func() bool { return n.Now() >= 100*time.Second })
	if ticks != 100 || !receive() || clock.Clock.SinceZero() <= 0 {
		t.Errorf("%d ticks in %v; /clock read %v", ticks, n.Now(), clock.Clock)
	}
}

func TestSimulatedTimeIsRealDuringSlowWork(t *testing.T) {
	b := open(t)
	b.Simulate(1e6)
	n, began, done := b.Node("planner"), time.Now(), false
	n.Go(func(context.Context) { time.Sleep(50 * time.Millisecond) }, func() { done = true })
	runUntil(t, b, func() bool { return done })
	if n.Now() > time.Since(began) {
		t.Errorf("%v of work took %v of simulated time", time.Since(began), n.Now())
	}
	runUntil(t, b, func() bool { return n.Now() > 10*time.Minute })
}

func TestSetTimeFromAnotherGoroutineHolds(t *testing.T) {
	b := open(t)
	b.Simulate(0)
	n := b.Node("bridge")
	go b.Post(func() { b.SetTime(time.Hour) })
	runUntil(t, b, func() bool { return n.Now() == time.Hour })
}

func TestFollowClockWaitsForTheTime(t *testing.T) {
	b := open(t)
	send := newOutsider(t, b).sender("/clock", new(msgs.Clock))
	b.Post(func() { send(encoded(t, &msgs.Clock{Clock: msgs.Time{Sec: 42}})) })
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	must(t, b.FollowClock(ctx))
	if now := b.Node("late").Now(); now != 42*time.Second {
		t.Errorf("the time is %v", now)
	}
}

func TestClosingNodeHasTheLastWordAndLeaves(t *testing.T) {
	b := open(t)
	n := b.Node("r1/talker")
	publish := chatter.Publisher(n)
	chatter.Subscribe(n, func(*msgs.String) {})
	n.OnClose(func() { publish(&msgs.String{Data: "bye"}) })
	var got msgs.String
	receive := newOutsider(t, b).receiver(chatter.Name, &got, false)
	n.Go(func(context.Context) {}, n.Close)
	runUntil(t, b, receive)
	publish(&msgs.String{Data: "too late"})
	if receive() || got.Data != "bye" || len(b.hosts) != 1 || len(b.listeners) != 0 {
		t.Errorf("heard %q; %d nodes and %d subscriptions remain", got.Data, len(b.hosts), len(b.listeners))
	}
}
