//go:build browser

package viewer

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A user watches the rescue, blocks an area, sees the robots leave it, and then
// opens the files that the run left.
func TestBrowserReplansARealRun(t *testing.T) {
	folder := t.TempDir()
	record, html := filepath.Join(folder, "run.jsonl"), filepath.Join(folder, "run.html")
	url, stop := serving(t, muster(t, "run", "rescue", "--view", "--record", record, "--html", html))
	b := open(t, url)
	b.until(`muster.run.steps.length > 0 && muster.run.frames.length > 0`)
	b.click("#play")
	b.shows("#status", "Run paused")
	b.shows("header", "50 robots · 25 areas")
	b.shows("#certificate", "✓ Certified")

	b.page.MustElement("#find").MustInput("robot_07")
	b.shows("#inspector", "robot_07", "Obligations", "at every step from", "Policy at step", "Likeliest next")
	b.screenshot("rescue-robot")
	b.clickArea("r3c0")
	b.click("#block")
	b.shows("#replans", "Block r3c0", "Go on with the run")
	b.page.MustElement("#speed").MustSelect("64×")
	b.click("#play")
	b.shows("#replans", "✓ accepted")
	b.shows("#status", "Finished")
	b.shows("#inspector", "blocked", "No robot")
	if b.eval(`muster.run.steps.some((step) => step.checks.some((check) => check.due))`) != "true" {
		t.Error("no obligation was ever due: has the monitor's wording changed?")
	}
	outcome := b.eval(`document.getElementById("certificate").textContent`)
	b.screenshot("rescue-replanned")
	if printed, err := stop(); err != nil || !strings.Contains(printed, html) {
		t.Fatalf("%v, after printing:\n%s", err, printed)
	}

	url, stop = serving(t, muster(t, "replay", record))
	for _, url := range []string{url, "file://" + html} {
		again := open(t, url)
		again.until(`!muster.loading`)
		again.seek(1e6)
		again.shows("#certificate", outcome)
		again.shows("#replans", "Block r3c0")
	}
	if printed, err := stop(); err != nil {
		t.Errorf("%v, after printing:\n%s", err, printed)
	}
}

// BenchmarkFrame plays the first steps of real runs and reports the time from
// one frame to the next, which 60 Hz keeps above 16.7 ms, and the time that it
// takes to draw one to the last pixel.
func BenchmarkFrame(b *testing.B) {
	for _, robots := range []string{"50", "1000"} {
		b.Run(robots+" robots", func(b *testing.B) {
			tab := open(b, "file://"+rescuePage(b, robots))
			tab.until(`!muster.loading`)
			tab.page.MustSetViewport(1920, 1080, 1, false)
			tab.seek(20)
			tab.screenshot("rescue-" + robots)
			for unit, ms := range tab.page.MustEval(timeFrames).Map() {
				b.ReportMetric(ms.Num(), unit)
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

func rescuePage(t testing.TB, robots string) string {
	mission, html := filepath.Join(t.TempDir(), "rescue.yaml"), filepath.Join(t.TempDir(), "rescue.html")
	text, err := muster(t, "generate", "rescue", "--grow", "--robots", robots).Output()
	if err == nil {
		err = os.WriteFile(mission, text, 0o666)
	}
	if err == nil {
		text, err = muster(t, "run", mission, "--time-limit", "5s", "--html", html).CombinedOutput()
	}
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return html
}

// timeFrames reads a pixel back after each timed drawing, which makes the
// canvas finish what it has queued.
const timeFrames = `async () => {
	const frames = [], draws = [];
	muster.player.playing = true;
	for (let before = await new Promise(requestAnimationFrame); frames.length < 300; ) {
		const now = await new Promise(requestAnimationFrame);
		frames.push(now - before);
		before = now;
	}
	muster.player.playing = false;
	for (let k = 0; k < 100; k++) {
		const start = performance.now();
		muster.player.seek(20 + k / 5);
		muster.show();
		document.getElementById("fleet").getContext("2d").getImageData(0, 0, 1, 1);
		draws.push(performance.now() - start);
	}
	const quantile = (list, q) => list.sort((a, b) => a - b)[Math.floor(q * list.length)];
	return { "ms/frame": quantile(frames, 0.5), "p95-ms/frame": quantile(frames, 0.95), "ms/draw": quantile(draws, 0.5) };
}`
