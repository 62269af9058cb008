package viewer

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"io"
	"io/fs"
	"net/http"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// commands collects what a server passes on.
type commands struct {
	requests chan Request
	speeds   chan float64
}

func newCommands() (commands, Controls) {
	c := commands{make(chan Request, 100), make(chan float64, 100)}
	return c, Controls{
		Replan:   func(r Request) (string, error) { c.requests <- r; return "id-1", nil },
		SetSpeed: func(speed float64) { c.speeds <- speed },
	}
}

func serve(t testing.TB, feed *Feed, controls Controls) *Server {
	s, err := Serve(0, feed, controls)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func (s *Server) origin() string { return "http://" + s.address.String() }

// send makes a request. The host is only the header: it always goes to url.
func send(t *testing.T, method, url, host, origin, body string) (status int, reply string) {
	r, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	if r.Host = host; origin != "" {
		r.Header.Set("Origin", origin)
	}
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

func TestCommandsComeOnlyFromThePage(t *testing.T) {
	got, controls := newCommands()
	s := serve(t, new(Feed), controls)
	const block = `{"block":["r0c0"]}`
	for _, c := range []struct {
		name, method, url, host, origin, body string
		want                                  int
	}{
		{"another site", "POST", s.URL() + "replan", "", "http://site.test", block, 403},
		{"another port", "POST", s.URL() + "replan", "", "http://127.0.0.1:1", block, 403},
		{"a file", "POST", s.URL() + "speed", "", "null", "1", 403},
		{"no origin", "POST", s.URL() + "replan", "", "", block, 403},
		{"a rebound name", "POST", s.URL() + "replan", "site.test", "http://site.test", block, 403},
		{"reading by a rebound name", "GET", s.URL(), "site.test", "", "", 403},
		{"no key", "GET", s.origin() + "/", "", "", "", 403},
		{"a wrong key", "POST", s.origin() + "/guess/replan", "", s.origin(), block, 403},
		{"a link", "GET", s.URL() + "replan", "", "", "", 405},
		{"not JSON", "POST", s.URL() + "replan", "", s.origin(), "block=r0c0", 400},
		{"an unknown key", "POST", s.URL() + "replan", "", s.origin(), `{"remove_robots":["a"]}`, 400},
		{"no change", "POST", s.URL() + "replan", "", s.origin(), `{}`, 400},
		{"oversized", "POST", s.URL() + "replan", "", s.origin(), `{"block":["` + strings.Repeat("a", maxCommand) + `"]}`, 400},
		{"backwards", "POST", s.URL() + "speed", "", s.origin(), "-1", 400},
		{"too fast", "POST", s.URL() + "speed", "", s.origin(), "1e9", 400},
	} {
		if status, reply := send(t, c.method, c.url, c.host, c.origin, c.body); status != c.want || strings.Contains(reply, s.key) {
			t.Errorf("%s: status %d, want %d: %s", c.name, status, c.want, reply)
		}
	}
	if len(got.requests)+len(got.speeds) > 0 {
		t.Fatal("a refused command was carried out")
	}

	if status, id := send(t, "POST", s.URL()+"replan", "", s.origin(), block); status != 200 || id != "id-1" {
		t.Fatalf("the page's own request: %d %s", status, id)
	}
	if r := <-got.requests; !reflect.DeepEqual(r, Request{Block: []string{"r0c0"}}) {
		t.Errorf("passed on %+v", r)
	}
	if status, _ := send(t, "POST", s.URL()+"speed", "localhost:9000", "http://localhost:9000", "0"); status != 200 || <-got.speeds != 0 {
		t.Errorf("a pause through a tunnel: status %d", status)
	}
}

func TestAFinishedRunTakesNoRequest(t *testing.T) {
	_, controls := newCommands()
	feed := new(Feed)
	feed.Close()
	for want, s := range map[int]*Server{400: serve(t, feed, controls), 404: serve(t, feed, Controls{})} {
		if status, reply := send(t, "POST", s.URL()+"replan", "", s.origin(), `{"block":["r0c0"]}`); status != want {
			t.Errorf("status %d, want %d: %s", status, want, reply)
		}
	}
}

func TestALatePageGetsThePastAndThenFollows(t *testing.T) {
	feed := new(Feed)
	_, _ = io.WriteString(feed, "one\n")
	response, err := http.Get(serve(t, feed, Controls{}).URL() + "recording")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	in := bufio.NewReader(response.Body)
	if line, err := in.ReadString('\n'); line != "one\n" {
		t.Fatalf("got %q, %v", line, err)
	}
	_, _ = io.WriteString(feed, "two\n")
	feed.Close()
	if rest, err := io.ReadAll(in); string(rest) != "two\n" || err != nil {
		t.Errorf("got %q, %v", rest, err)
	}
}

func TestSavedPageHoldsTheRecordingAndNeedsNoNetwork(t *testing.T) {
	const text = `{"name":"</script><img src=x>"}` + "\n"
	feed, html := new(Feed), new(strings.Builder)
	if err := feed.WriteHTML(html); err == nil {
		t.Error("an empty feed was saved")
	}
	_, _ = io.WriteString(feed, text)
	if err := feed.WriteHTML(html); err != nil || !strings.HasPrefix(html.String(), Magic) {
		t.Fatalf("error %v, or the page does not begin with Magic", err)
	}
	before, after := page()
	packed, _ := base64.StdEncoding.DecodeString(strings.TrimSuffix(strings.TrimPrefix(html.String(), before), after))
	unpacked, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := io.ReadAll(unpacked); string(got) != text || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if found := regexp.MustCompile(`https?://[^'"]*`).FindAllString(before+after, -1); !slices.Equal(found, []string{"http://www.w3.org/2000/svg"}) {
		t.Errorf("the page names %v", found)
	}
}

func TestEveryScriptIsInThePage(t *testing.T) {
	files, _ := fs.Glob(pageFiles, "page/*.js")
	for _, file := range files {
		if !slices.Contains(scripts, path.Base(file)) {
			t.Errorf("%s is not in scripts", file)
		}
	}
}
