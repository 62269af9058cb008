//go:build browser && animation

package viewer

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// TestAnimation takes the frames of docs/rescue.gif, for `make animation`: the
// rescue, in which one area is blocked part way.
func TestAnimation(t *testing.T) {
	const (
		frames      = 140
		from, every = 4.0, 0.053 // steps
		selectAt    = 18         // frames
		deselectAt  = 46
		script      = "[{step: 6, id: collapse, block: [r3c0]}]"
	)
	requests, html := filepath.Join(t.TempDir(), "requests.yaml"), filepath.Join(t.TempDir(), "run.html")
	if err := os.WriteFile(requests, []byte(script), 0o666); err != nil {
		t.Fatal(err)
	}
	printed, err := muster(t, "run", "rescue", "--seed", "2", "--requests", requests, "--html", html).CombinedOutput()
	if t.Logf("%s", printed); err != nil {
		t.Fatal(err)
	}
	b := open(t, "file://"+html)
	b.page = b.page.CancelTimeout()
	b.until(`!muster.loading`)
	b.page.MustSetViewport(1060, 720, 1, false)
	b.page.MustElement("#speed").MustSelect("8×")
	b.eval(`(document.activeElement.blur(), muster.player.advance = () => {})`) // it looks to be playing, and time is ours
	for k := range frames {
		switch k {
		case selectAt:
			b.eval(`document.querySelector("[name=graph]").click()`) // its moving lines would double the file's size
			b.eval(`muster.select({ agent: "robot_03" })`)
		case deselectAt:
			b.eval(`muster.select({})`)
		}
		b.eval(fmt.Sprintf(`muster.player.seek(%g * muster.run.plans[0].step_seconds)`, from+float64(k)*every))
		b.screenshot(fmt.Sprintf("%03d", k))
	}
}
