package bus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"
)

var (
	numbers = Topic[int]{Name: "/numbers"}
	latest  = Topic[int]{Name: "/latest", Delivery: Latched}
)

func advance(t *testing.T, l *Local, d time.Duration) {
	t.Helper()
	if err := l.Advance(d); err != nil {
		t.Fatal(err)
	}
}

func collect(n Node, topic Topic[int]) *[]int {
	got := new([]int)
	topic.Subscribe(n, func(x *int) { *got = append(*got, *x) })
	return got
}

func expect[T comparable](t *testing.T, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMessagesAreCopiedAndNeverDeliveredInsideAHandler(t *testing.T) {
	l := NewLocal(Options{})
	n := l.Node("n")
	publish := numbers.Publisher(n)
	numbers.Subscribe(n, func(x *int) {
		if echo := *x * 10; *x < 10 {
			publish(&echo)
		}
	})
	got := collect(n, numbers)
	for x := 1; x <= 2; x++ {
		publish(&x)
	}
	advance(t, l, 0)
	expect(t, *got, 1, 2, 10, 20)
}

func TestALateSubscriberGetsTheLastMessageOfEachLivingPublisher(t *testing.T) {
	l := NewLocal(Options{})
	for k, name := range []string{"a", "b", "c"} {
		publish := latest.Publisher(l.Node(name))
		publish(new(-1))
		publish(&k)
	}
	l.Kill("b")
	got := collect(l.Node("late"), latest)
	advance(t, l, 0)
	expect(t, *got, 0, 2)
}

func TestTimersFireInOrderAndSurviveJumps(t *testing.T) {
	l := NewLocal(Options{})
	n := l.Node("n")
	var fired []string
	note := func(name string) func() { return func() { fired = append(fired, fmt.Sprint(name, n.Now())) } }
	n.Every(2*time.Second, note("a"))
	n.After(4*time.Second, note("b"))
	n.After(time.Second, note("stopped"))()
	advance(t, l, 5*time.Second)
	l.SetTime(61 * time.Second)
	advance(t, l, time.Second)
	l.SetTime(0)
	advance(t, l, 2*time.Second)
	expect(t, fired, "a2s", "a4s", "b4s", "a1m1s", "a1m2s", "a2s")
}

func TestWorkTakesTheSameSimulatedTimeHoweverLongItRuns(t *testing.T) {
	l := NewLocal(Options{WorkTime: time.Minute})
	n := l.Node("n")
	var done []time.Duration
	n.Go(func(context.Context) { time.Sleep(20 * time.Millisecond) }, func() { done = append(done, n.Now()) })
	advance(t, l, time.Hour)
	expect(t, done, time.Minute)
}

func TestRunReturnsWhileWorkIsUnderWay(t *testing.T) {
	l := NewLocal(Options{})
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan struct{})
	l.Node("n").Go(func(work context.Context) {
		cancel()
		<-work.Done()
		close(ended)
	}, func() { t.Error("done was called") })
	if err := errors.Join(l.Run(ctx), l.Close()); err != nil {
		t.Fatal(err)
	}
	<-ended
}

func TestAnExternalClockSkipsNoTimerWhenItsTicksPileUp(t *testing.T) {
	l := NewLocal(Options{External: true})
	n, ticks := l.Node("n"), 0
	n.Every(time.Second, func() { ticks++ })
	stopped := errors.New("stopped")
	go func() {
		for k := range 101 {
			l.Post(func() { l.SetTime(time.Duration(k) * time.Second) })
		}
		l.Post(func() { n.Fail(stopped) })
	}()
	if err := l.Run(context.Background()); !errors.Is(err, stopped) || ticks != 100 {
		t.Errorf("%d ticks, then %v", ticks, err)
	}
}

func TestAPausedClockStandsStill(t *testing.T) {
	l := NewLocal(Options{})
	l.Node("n").Every(time.Second, func() {})
	l.SetSpeed(0)
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Millisecond)
	defer cancel()
	if err := l.Run(ctx); err != nil || l.Now() != 0 {
		t.Errorf("at %v: %v", l.Now(), err)
	}
	l.SetSpeed(100)
	began := time.Now()
	if advance(t, l, 3*time.Second); time.Since(began) < 30*time.Millisecond {
		t.Errorf("three seconds passed in %v", time.Since(began))
	}
}

func TestClosingLetsANodeSpeakOnceMoreAndKillingDoesNot(t *testing.T) {
	l := NewLocal(Options{})
	got := collect(l.Node("listener"), numbers)
	for k, name := range []string{"killed", "closed"} {
		n := l.Node(name)
		publish := numbers.Publisher(n)
		n.OnClose(func() { publish(&k) })
	}
	l.Kill("killed")
	if err := l.Close(); err != nil {
		t.Fatal(err)
	}
	expect(t, *got, 1)
}

func TestTheNetworkDelaysAndLoses(t *testing.T) {
	l := NewLocal(Options{})
	far, cut := collect(l.Node("far"), numbers), collect(l.Node("cut"), numbers)
	l.SetNetwork(func(_, to, _ string) (time.Duration, bool) { return time.Second, to == "cut" })
	numbers.Publisher(l.Node("n"))(new(7))
	advance(t, l, time.Second-1)
	expect(t, *far)
	advance(t, l, 1)
	expect(t, *far, 7)
	expect(t, *cut)
}

func TestOneTopicCannotCarryTwoTypes(t *testing.T) {
	l := NewLocal(Options{})
	numbers.Publisher(l.Node("a"))
	Topic[string]{Name: numbers.Name}.Subscribe(l.Node("b"), func(*string) {})
	if err := l.Advance(0); err == nil {
		t.Error("no error")
	}
}

// stream returns a bus on which 50 nodes each send themselves a message of the
// size of an odometry once a second.
func stream() *Local {
	l := NewLocal(Options{})
	for k := range 50 {
		topic, n, message := Topic[[90]float64]{Name: fmt.Sprint(k)}, l.Node(fmt.Sprint(k)), new([90]float64)
		publish := topic.Publisher(n)
		topic.Subscribe(n, func(*[90]float64) {})
		n.Every(time.Second, func() { publish(message) })
	}
	return l
}

func TestASteadyStreamAllocatesNothing(t *testing.T) {
	l := stream()
	if allocations := testing.AllocsPerRun(10, func() { _ = l.Advance(time.Second) }); allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func BenchmarkTimerAndMessage(b *testing.B) {
	l := stream()
	for b.Loop() {
		_ = l.Advance(time.Second)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(50*b.N), "ns/message")
}
