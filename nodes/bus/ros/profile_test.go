package ros

import (
	"bytes"
	"os"
	"testing"

	"muster/launch/config"
)

func TestTheProfileIsOfferedUnlessTheUserHasOne(t *testing.T) {
	for _, own := range []string{"", "own.xml"} {
		t.Setenv(profileVariables[0], own)
		t.Setenv(profileVariables[1], "")
		withdraw, err := offerProfile()
		if err != nil {
			t.Fatal(err)
		}
		path := os.Getenv(profileVariables[1])
		if text, _ := os.ReadFile(path); bytes.Equal(text, config.FastDDS) != (own == "") {
			t.Errorf("with %q of the user's, Fast DDS is given %q", own, path)
		}
		withdraw()
		if _, err := os.Stat(path); err == nil || os.Getenv(profileVariables[0]) != own {
			t.Errorf("with %q of the user's, %q is left behind", own, path)
		}
	}
}
