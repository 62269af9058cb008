package gazebo

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestTailKeepsTheCauseOfACrash(t *testing.T) {
	const cause = "could not connect to display :7"
	printed := strings.Repeat("loading\n", 1000) + cause + "\nStack trace (most recent call last):\n" + strings.Repeat("#9 Object\n", 1000)
	var output tail
	for _, r := range []io.Reader{strings.NewReader(printed), iotest.OneByteReader(strings.NewReader(printed))} {
		output.reset()
		must(io.Copy(&output, r))
		if got := output.String(); !strings.HasSuffix(got, cause) || len(got) > 2000 {
			t.Errorf("kept %q", got)
		}
	}
	output.reset()
	fmt.Fprint(&output, "started again")
	if got := output.String(); got != "started again" {
		t.Errorf("after a reset, kept %q", got)
	}
}
