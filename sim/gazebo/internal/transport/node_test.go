package transport

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"muster/sim/gazebo/internal/wire"
)

// private returns a configuration on loopback that no other test shares.
func private(t *testing.T) Config {
	t.Setenv("GZ_IP", "127.0.0.1")
	t.Setenv("GZ_PARTITION", "test-"+rand.Text())
	config, err := FromEnv("")
	if err != nil {
		t.Fatal(err)
	}
	return config
}

func open(t *testing.T, config Config) *Node {
	n, err := Open(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(n.Close)
	return n
}

// patient returns a context that outlasts any load on the machine.
func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func awaitSubscriber(ctx context.Context, t *testing.T, n *Node, topic string) {
	for !n.Subscribed(topic) {
		if ctx.Err() != nil {
			t.Fatalf("nobody subscribed to %s", topic)
		}
		time.Sleep(time.Millisecond)
	}
}

func TestSubscriberFollowsPublishersThatComeAndGo(t *testing.T) {
	ctx, config := patient(t), private(t)
	received := make(chan Message, 10)
	open(t, config).Subscribe("/news", func(m Message) { received <- m })
	for _, text := range []string{"first", strings.Repeat("long ", 10000)} {
		publisher := open(t, config)
		publisher.Advertise("/news", "gz.msgs.StringMsg")
		publisher.Advertise("/news_too", "gz.msgs.StringMsg")
		awaitSubscriber(ctx, t, publisher, "/news")
		publisher.Publish(Message{Topic: "/news_too", Data: []byte("unwanted")}, Message{Topic: "/news", Data: []byte(text)})
		publisher.Close() // at once: the message must have left
		select {
		case m := <-received:
			if m.Topic != "/news" || m.Type != "gz.msgs.StringMsg" || string(m.Data) != text || m.Sender != endpoint(publisher.publisher) {
				t.Errorf("got %d bytes of %s on %s from %s", len(m.Data), m.Type, m.Topic, m.Sender)
			}
		case <-ctx.Done():
			t.Fatal("no message came")
		}
	}
}

func TestCallReachesItsOwnPartitionAndARestartedProvider(t *testing.T) {
	ctx, config := patient(t), private(t)
	serve := func(config Config, name string) *Node {
		n := open(t, config)
		n.Serve("/greet", "request", "reply", func(request []byte) []byte { return append(request, name...) })
		return n
	}
	serve(private(t), "a stranger")
	caller := open(t, config)
	brief, cancel := context.WithTimeout(ctx, 200*time.Millisecond)
	defer cancel()
	if reply, err := caller.Call(brief, "/greet", nil); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("with no provider: %q, %v", reply, err)
	}
	for _, name := range []string{"one", "two"} {
		provider := serve(config, name)
		reply, err := caller.Call(ctx, "/greet", []byte("from "))
		if err != nil { // the first call may go to the provider that has gone
			reply, err = caller.Call(ctx, "/greet", []byte("from "))
		}
		if string(reply) != "from "+name {
			t.Errorf("reply %q, %v", reply, err)
		}
		provider.Close()
	}
}

// The peer is Gazebo's own client, which parses the request from text and prints the reply.
func TestServiceAnswersGazeboTransport(t *testing.T) {
	peers := map[string]string{} // program -> prefix of message types
	debian, _ := filepath.Glob("/usr/libexec/ignition/transport*/ign-transport-service")
	for _, program := range debian {
		peers[program] = "ignition.msgs."
	}
	if program, err := exec.LookPath("gz-transport-service"); err == nil {
		peers[program] = "gz.msgs."
	}
	if len(peers) == 0 {
		missing := t.Skip
		if os.Getenv("CI") != "" {
			missing = t.Fatal
		}
		missing("install ignition-transport-cli")
	}
	for program, types := range peers {
		t.Run(filepath.Base(program), func(t *testing.T) {
			ctx, config := patient(t), private(t)
			open(t, config).Serve("/control", types+"WorldControl", types+"Boolean", func(request []byte) []byte {
				return wire.Boolean(wire.ReadControl(request) == wire.Control{Pause: true, Steps: 5, Reset: true})
			})
			var output []byte
			for !strings.Contains(string(output), "data: true") { // under load the peer can lose its request
				if ctx.Err() != nil {
					t.Fatalf("the peer printed %q", output)
				}
				cmd := exec.CommandContext(ctx, program, "-s", "/control", "--reqtype", types+"WorldControl", "--reptype", types+"Boolean",
					"--timeout", "5000", "--req", "pause: true multi_step: 5 reset { all: true }")
				cmd.Env = append(os.Environ(), config.Env()...)
				output, _ = cmd.CombinedOutput()
			}
		})
	}
}

func TestFromEnv(t *testing.T) {
	for _, name := range []string{"GZ_IP", "IGN_IP", "GZ_PARTITION", "IGN_PARTITION"} {
		t.Setenv(name, "")
	}
	if c, err := FromEnv("given"); err != nil || !c.IP.IsLoopback() || c.qualify("/clock") != "@/given@/clock" {
		t.Errorf("by default: %+v, %v", c, err)
	}
	t.Setenv("IGN_PARTITION", "/users/")
	if c, _ := FromEnv("given"); c.qualify("/clock") != "@/users@/clock" {
		t.Errorf("with IGN_PARTITION: %+v", c)
	}
	for name, value := range map[string]string{"GZ_IP": "localhost", "GZ_PARTITION": "a b", "GZ_DISCOVERY_MSG_PORT": "70000"} {
		t.Run(name, func(t *testing.T) {
			t.Setenv(name, value)
			if _, err := FromEnv(""); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("error %v does not name the variable", err)
			}
		})
	}
}

func FuzzAnnouncement(f *testing.F) {
	f.Add(announcement{kind: advertise, process: "p", name: "@/a@/b", address: "tcp://127.0.0.1:1", messageType: "t"}.encode())
	f.Add(announcement{kind: advertise, process: "p", name: "@/a@/b", socket: "s", requestType: "q", replyType: "r"}.encode())
	f.Add(announcement{kind: seek, process: "p", name: "@/a@/b"}.encode())
	f.Add([]byte{9, 0, 1})
	f.Fuzz(func(t *testing.T, datagram []byte) {
		first, ok := decodeAnnouncement(datagram)
		if !ok || len(datagram) > 1000 {
			return
		}
		second, ok := decodeAnnouncement(first.encode())
		if !ok || second.kind != first.kind || second.process != first.process || !bytes.Equal(second.encode(), first.encode()) {
			t.Errorf("%+v came back as %+v", first, second)
		}
	})
}
