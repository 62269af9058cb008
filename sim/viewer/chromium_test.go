//go:build browser

package viewer

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"
)

// patience is long, so that tests pass on a loaded machine.
const patience = 3 * time.Minute

var browser *rod.Browser

// TestMain starts one Chromium for all tests: $CHROMIUM, or the one on the path.
func TestMain(m *testing.M) {
	path, found := os.LookupEnv("CHROMIUM")
	if !found {
		path, found = launcher.LookPath()
	}
	if !found {
		fmt.Fprintln(os.Stderr, "these tests need Chromium: apt-get install chromium, or set CHROMIUM")
		os.Exit(1)
	}
	chromium := launcher.New().Bin(path).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("disable-component-update")
	browser = rod.New().ControlURL(chromium.MustLaunch()).NoDefaultDevice().MustConnect()
	defer chromium.Cleanup()
	defer browser.MustClose()
	m.Run()
}

// tab is an open page. A script error or a breach of its security policy fails the test.
type tab struct {
	testing.TB
	page *rod.Page
}

func open(t testing.TB, url string) *tab {
	fail := func(problem any) { t.Helper(); t.Fatal(problem) }
	page := browser.MustPage().WithPanic(fail)
	page.MustSetViewport(1280, 800, 1, false)
	var mu sync.Mutex
	var problems []string
	note := func(text string) { mu.Lock(); problems = append(problems, text); mu.Unlock() }
	go page.Context(t.Context()).EachEvent(
		func(e *proto.RuntimeExceptionThrown) { note(e.ExceptionDetails.Exception.Description) },
		func(e *proto.LogEntryAdded) {
			if e.Entry.Source == proto.LogLogEntrySourceSecurity {
				note(e.Entry.Text)
			}
		},
	)()
	t.Cleanup(func() {
		_ = page.Close()
		mu.Lock()
		defer mu.Unlock()
		if len(problems) > 0 {
			t.Errorf("the page reported %d problems, first: %s", len(problems), problems[0])
		}
	})
	b := &tab{t, page.Timeout(patience)}
	b.page.MustNavigate(url)
	b.until(`window.muster?.stage?.camera.plan`)
	return b
}

// eval returns the value of an expression, as text.
func (b *tab) eval(expression string) string {
	b.Helper()
	return b.page.MustEval(`async () => String(await (` + expression + `))`).Str()
}

// until waits for an expression to be true.
func (b *tab) until(expression string) {
	b.Helper()
	for deadline := time.Now().Add(patience / 2); b.eval(`Boolean(`+expression+`)`) != "true"; time.Sleep(30 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatalf("never true: %s\nthe page says:\n%s", expression, b.eval(`document.body.innerText`))
		}
	}
}

// shows waits until an element's text has each of the parts.
func (b *tab) shows(selector string, parts ...string) {
	b.Helper()
	for _, part := range parts {
		b.until(fmt.Sprintf(`document.querySelector(%q).textContent.includes(%q)`, selector, part))
	}
}

// settle waits until the page has drawn what was last done.
func (b *tab) settle() {
	b.eval(`new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))`)
}

func (b *tab) click(selector string) {
	b.Helper()
	b.clickAt(selector, `[box.width / 2, box.height / 2]`)
}

// clickAt clicks with the mouse at an expression's [x, y] inside an element's box.
func (b *tab) clickAt(selector, point string) {
	b.Helper()
	b.settle()
	at := b.page.MustEval(`(selector) => {
		const box = document.querySelector(selector).getBoundingClientRect(), [x, y] = `+point+`;
		return [box.left + x, box.top + y];
	}`, selector).Arr()
	b.page.Mouse.MustMoveTo(at[0].Num(), at[1].Num()).MustClick(proto.InputMouseButtonLeft)
	b.settle()
}

func (b *tab) clickRobot(k int) {
	b.clickAt("#fleet", fmt.Sprintf(`[muster.stage.fleet.xs[%d], muster.stage.fleet.ys[%[1]d]]`, k))
}

// clickArea clicks near an area's top edge, where no robot parks.
func (b *tab) clickArea(name string) {
	b.clickAt("#fleet", fmt.Sprintf(`(([x, y, side]) => [x + side / 2, y + 2])(muster.stage.camera.square(muster.stage.camera.plan.areaNamed.get(%q).centre))`, name))
}

// seek pauses at a time.
func (b *tab) seek(seconds float64) {
	b.eval(fmt.Sprintf(`(muster.player.playing = false, muster.player.seek(%g))`, seconds))
	b.settle()
}

func (b *tab) screenshot(name string) {
	if folder := os.Getenv("SCREENSHOTS"); folder != "" {
		b.settle()
		b.page.MustScreenshot(filepath.Join(folder, name+".png"))
	}
}

// muster returns a command of the program that $MUSTER names.
func muster(t testing.TB, args ...string) *exec.Cmd {
	program := os.Getenv("MUSTER")
	if program == "" {
		t.Fatal("set MUSTER to the built program, as `make test-viewer` does")
	}
	return exec.CommandContext(t.Context(), program, args...)
}

// serving starts a command, and returns the address that it prints. stop sends
// it Ctrl-C and returns all that it printed.
func serving(t testing.TB, cmd *exec.Cmd) (url string, stop func() (string, error)) {
	out, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	var printed strings.Builder
	lines, address := bufio.NewScanner(out), regexp.MustCompile(`http://127\.0\.0\.1:\d+/\w+/`)
	for url == "" && lines.Scan() {
		fmt.Fprintln(&printed, lines.Text())
		url = address.FindString(lines.Text())
	}
	if url == "" {
		t.Fatalf("%v printed no address:\n%s", cmd.Wait(), &printed)
	}
	return url, func() (string, error) {
		_ = cmd.Process.Signal(os.Interrupt) // Wait says how it ended
		for lines.Scan() {
			fmt.Fprintln(&printed, lines.Text())
		}
		return printed.String(), cmd.Wait()
	}
}
