package main

import (
	"bytes"
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	files, err := generate(os.DirFS("../.."))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range files {
		if got, _ := os.ReadFile("../../" + name); !bytes.Equal(got, want) {
			t.Errorf("%s is out of date: run `go generate ./msgs`", name)
		}
	}
}

func generateFrom(text string) (string, error) {
	files, err := generate(fstest.MapFS{"msg/Sample.msg": {Data: []byte(text)}})
	return strings.Join(strings.Fields(string(files["muster_gen.go"])), " "), err
}

func TestDeclarations(t *testing.T) {
	for text, want := range map[string]string{
		"# About.\n\nbool a":             "// About. type Sample struct",
		"int16 robot_id # Which.":        "// Which. RobotID int16",
		"string<=8[<=3] names":           `d.Length("names", 4, 3)) for i := range m.Names { m.Names[i] = d.String("names", 8)`,
		"float32[2] pair":                "Pair [2]float32",
		"geometry_msgs/Pose[] poses":     `d.Length("poses", 56, 0)`,
		"byte[] blob":                    `d.Bytes("blob", 0)`,
		"uint8 NOT_YET = 2":              "SampleNotYet uint8 = 2",
		"string TOPIC='/a'":              `SampleTopic string = "/a"`,
		"float64 gain 0.5":               "default to 0.5",
		"# Nothing but a comment here\n": "e.Uint8(0)",
	} {
		if got, err := generateFrom(text); err != nil || !strings.Contains(got, want) {
			t.Errorf("%q: want %q in\n%s\n(error: %v)", text, want, got, err)
		}
	}
}

func TestBadDefinitions(t *testing.T) {
	for text, want := range map[string]string{
		"bool a\nbool Bad":  "Sample.msg:2: cannot read",
		"Nothing a":         "unknown type Nothing",
		"nav_msgs/Header a": "unknown type Header",
		"Header a":          "write std_msgs/Header",
		"Sample[] a":        "contains itself",
		"Time T=1":          "needs a built-in type",
	} {
		if _, err := generateFrom(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
	}
}
