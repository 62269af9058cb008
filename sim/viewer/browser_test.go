//go:build browser

package viewer

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"

	"muster/sim/recording"
)

func fixture(t testing.TB) string {
	data, err := os.ReadFile("../recording/testdata/version1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// openSaved opens a recording as a saved page.
func openSaved(t testing.TB, text string) *tab {
	feed := new(Feed)
	if _, err := recording.Copy(feed, "recording", strings.NewReader(text)); err != nil {
		t.Fatal(err)
	}
	file, err := os.Create(filepath.Join(t.TempDir(), "run.html"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if err := feed.WriteHTML(file); err != nil {
		t.Fatal(err)
	}
	b := open(t, "file://"+file.Name())
	b.until(`!muster.loading`)
	return b
}

func TestBrowserShowsTheCertificateBesideTheRun(t *testing.T) {
	b := openSaved(t, fixture(t))
	b.seek(0)
	b.shows("header", "hall", "3 agents · 3 areas · 1 task")
	b.shows("#legend", "red", "green", "blue", "rubble")
	b.shows("#certificate", "✓ Certified", "≥ 94.99%", "needs 90% each", "○ 2 open") // 0.949999 is rounded down

	b.clickRobot(0)
	b.shows("#inspector", "In r0c0", "going to r0c1", "F[0,1] green", "r0c1 (drawn)75%", "stay25%", "r0c1 → r0c2")
	b.screenshot("small")

	b.seek(2.5)
	if x := b.eval(`Math.round(muster.stage.fleet.xs[0] - muster.stage.camera.x(3))`); x != "0" {
		t.Errorf("half way between two poses, the robot is off by %s pixels", x)
	}

	b.seek(20) // the new plan lists the robots in another order, and the selection keeps to its name
	b.shows("#inspector", "In r0c1", "✕ broken")
	b.shows("#certificate", "✕ Not certified", "✕ ≥ 50%", "1 not covered", "✓ 1 held", "✕ 1 broken", "▲ 50%")
	b.shows("#replans", "Block r0c0", "✓ accepted")
	b.clickArea("r0c0")
	b.shows("#inspector", "Area r0c0", "blocked")
	if b.eval(`document.querySelector("#block")`) != "null" {
		t.Error("a saved page offers to replan")
	}
	b.screenshot("small-broken")
}

func TestBrowserPausesScrubsAndChangesSpeed(t *testing.T) {
	b := openSaved(t, fixture(t))
	b.seek(0)
	b.page.Keyboard.MustType(input.ArrowRight)
	b.shows("#step", "Step 1 of 2")
	b.click("#back")
	b.shows("#step", "Step 0 of 2")
	b.clickAt("#chart", `[box.width - 20, 10]`)
	b.shows("#step", "Step 2 of 2")
	b.shows("#status", "Finished")

	b.seek(0)
	b.page.MustElement("#speed").MustSelect("8×")
	if got := b.eval(`(muster.player.toggle(), muster.player.advance(0.5), muster.player.toggle(), muster.player.time)`); got != "4" {
		t.Errorf("half a second at 8 times real time reached %s s", got)
	}
	if b.settle(); b.eval(`muster.player.time`) != "4" {
		t.Error("time passes during a pause")
	}
	b.click("#play")
	b.shows("#status", "Finished")
}

func TestBrowserTreatsNamesAsText(t *testing.T) {
	const markup = `</script><img src=x onerror="window.ran=1">`
	quoted, _ := json.Marshal(markup)
	var renames []string
	for _, name := range []string{"hall", "a", "r0c0", "red", "cover", "F[0,1] green", "F[0,2] green", "Block r0c0", "best effort"} {
		renames = append(renames, `"`+name+`"`, string(quoted))
	}
	renames = append(renames, `"b"`, `"__proto__"`, `"blue"`, `"constructor"`)
	b := openSaved(t, strings.NewReplacer(renames...).Replace(fixture(t)))
	b.seek(0)
	b.clickRobot(0)
	for _, part := range []string{"h1", "#tip", "#legend", "#certificate", "#inspector h2", "#inspector code", "#replans"} {
		b.shows(part, markup)
	}
	b.page.MustElement("#find").MustInput("__proto__")
	b.shows("#inspector h2", "__proto__")
	if got := b.eval(`[window.ran, document.images.length]`); got != ",0" {
		t.Errorf("a name became markup: %s", got)
	}
}

// With colour taken away, each label must still have a pattern of its own.
func TestBrowserTellsLabelsApartWithoutColour(t *testing.T) {
	b := openSaved(t, fixture(t))
	b.seek(0)
	shapes := b.eval(`new Set([...document.querySelectorAll("#legend canvas")].map((canvas) => {
		const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
		const greys = Array.from({ length: data.length / 4 }, (_, k) => data[4 * k] + data[4 * k + 1] + data[4 * k + 2]);
		const middle = (Math.min(...greys) + Math.max(...greys)) / 2;
		return greys.map((grey) => Number(grey > middle)).join("");
	})).size`)
	if entries := b.eval(`document.querySelectorAll("#legend li").length`); shapes != entries {
		t.Errorf("%s entries of the legend have %s shapes", entries, shapes)
	}
}

func TestBrowserSteersALiveRun(t *testing.T) {
	start, rest, _ := strings.Cut(fixture(t), `{"t":12,"plan"`)
	got, controls := newCommands()
	feed := new(Feed)
	_, _ = io.WriteString(feed, start)
	server := serve(t, feed, controls)
	b := open(t, server.URL())
	wantSpeed := func(want float64, why string) {
		t.Helper()
		b.settle()
		b.eval(`muster.source.send("speed", 1000)`) // commands keep their order, so this comes last
		last := -1.0
		for speed := <-got.speeds; speed != 1000; speed = <-got.speeds {
			last = speed
		}
		if last != want {
			t.Errorf("%s: speed %g, want %g", why, last, want)
		}
	}
	b.until(`muster.player.time === 10`)
	wantSpeed(2, "on opening")
	b.click("#back")
	b.shows("#status", "Run paused")
	wantSpeed(0, "looking at the past")
	b.click("#live")
	wantSpeed(2, "back at the present")

	b.clickArea("r0c2")
	b.page.MustElement("#labels").MustSelectAllText().MustInput("red, hot").MustType(input.Enter)
	b.click("#block")
	b.shows("#replans", "Label r0c2: red, hot", "Block r0c2")
	for _, want := range []Request{{Relabel: map[string][]string{"r0c2": {"red", "hot"}}}, {Block: []string{"r0c2"}}} {
		if r := <-got.requests; !reflect.DeepEqual(r, want) {
			t.Errorf("sent %+v, want %+v", r, want)
		}
	}

	plan, _, _ := strings.Cut(rest, `{"t":20`)
	_, _ = io.WriteString(feed, `{"t":12,"plan"`+plan)
	b.shows("#certificate", "Not certified", "slower than the certificate assumes")
	b.clickArea("r0c0")
	b.shows("#block", "Unblock")

	server.Close()
	b.shows("#notice", "connection to muster was lost")
	b.shows("#status", "Cut short")
}
