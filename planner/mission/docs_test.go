package mission_test

import (
	"os"
	"regexp"
	"testing"

	"muster/internal/missiontest"
)

func TestDocumentedMissionsLoad(t *testing.T) {
	page, err := os.ReadFile("../../docs/missions.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllSubmatch(page, -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no mission")
	}
	for _, block := range blocks {
		roundTrip(t, missiontest.Parse(t, string(block[1])))
	}
}
