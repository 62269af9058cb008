package gazebo

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"muster/planner/mission"
	"muster/planner/motion/geom"
	"muster/planner/motion/place"
	"muster/planner/motion/terrain"
)

// awkward has a wall, concave rubble, and names that XML and topics do not take as they are.
const awkward = `
version: 1
name: Tom & Jerry's <site>
horizon: 1
map:
  cell: 3
  grid: ["A # .", ". . B"]
  legend: {A: {labels: [dock, hot]}, B: {labels: [hot]}}
  obstacles: [[[3.5, 0.5], [5.5, 0.5], [5.5, 2], [5, 2], [5, 1], [4, 1], [4, 2], [3.5, 2]]]
agents:
- {name: "zoé <1>", start: r0c0}
- {name: "zoé_<1>", start: r0c0}
- {name: "a/b@c", start: r1c2}
`

// document is what the tests read back from SDF.
type document struct {
	World struct {
		Name   string  `xml:"name,attr"`
		Models []model `xml:"model"`
	} `xml:"world"`
	Model model `xml:"model"`
}

type model struct {
	Name       string  `xml:"name,attr"`
	Pose       floats  `xml:"pose"`
	Collisions []shape `xml:"link>collision"`
	Visuals    []shape `xml:"link>visual"`
	Plugins    []struct {
		Commands string `xml:"topic"`
		Odometry string `xml:"odom_topic"`
	} `xml:"plugin"`
}

type shape struct {
	Name   string `xml:"name,attr"`
	Pose   floats `xml:"pose"`
	Size   floats `xml:"geometry>box>size"`
	Colour string `xml:"material>diffuse"`
}

type floats [6]float64

func (f *floats) UnmarshalText(text []byte) error {
	for i, word := range strings.Fields(string(text)) {
		if _, err := fmt.Sscan(word, &f[i]); err != nil {
			return err
		}
	}
	return nil
}

// dist returns the distance from a point on the ground to a box.
func (s shape) dist(p geom.Vec) float64 {
	local := p.Sub(geom.Vec{X: s.Pose[0], Y: s.Pose[1]}).Turn(geom.Direction(-s.Pose[5]))
	return math.Hypot(max(0, math.Abs(local.X)-s.Size[0]/2), max(0, math.Abs(local.Y)-s.Size[1]/2))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(text string) *mission.Mission { return must(mission.Parse("test.yaml", []byte(text))) }

func rescue() *mission.Mission { return must(mission.Load("../../worlds/rescue.yaml")) }

func read(sdf []byte) *document {
	d := new(document)
	return must(d, xml.Unmarshal(sdf, d))
}

func TestShippedWorldMatchesItsMission(t *testing.T) {
	if !bytes.Equal(must(os.ReadFile("../../worlds/rescue.sdf")), must(World(rescue(), WorldOptions{}))) {
		t.Error("worlds/rescue.sdf is out of date: run `make worlds`")
	}
}

func TestWorldsValidateWithSDFormat(t *testing.T) {
	check := func(sdf []byte) string {
		file := filepath.Join(t.TempDir(), "world.sdf")
		must(0, os.WriteFile(file, sdf, 0o600))
		output, _ := exec.CommandContext(t.Context(), "ign", "sdf", "--check", file).CombinedOutput()
		return string(output)
	}
	small := must(World(parse(awkward), WorldOptions{Release: Fortress}))
	if output := check(bytes.ReplaceAll(small, []byte("<parent>base_link"), []byte("<parent>nowhere"))); !strings.Contains(output, "nowhere") {
		missing := t.Skipf
		if os.Getenv("CI") != "" {
			missing = t.Fatalf
		}
		missing("`ign sdf` does not find a broken joint; install libsdformat-dev and ignition-tools\n%s", output)
	}
	for name, sdf := range map[string][]byte{"rescue": must(World(rescue(), WorldOptions{})), "awkward": small} {
		if output := check(sdf); !strings.Contains(output, "Valid.") || strings.Contains(output, "Warning") || strings.Contains(output, "Error") {
			t.Errorf("%s: %s", name, output)
		}
	}
}

func TestEachRobotIsAModelInItsStartingPlace(t *testing.T) {
	for _, m := range []*mission.Mission{rescue(), parse(awkward)} {
		robots, starts := read(must(World(m, WorldOptions{}))).World.Models[1:], must(place.Starts(m))
		if len(robots) != len(m.Agents) {
			t.Fatalf("%d models for %d robots", len(robots), len(m.Agents))
		}
		topics := map[string]bool{}
		for i, r := range robots {
			if r.Name != m.Agents[i].Name || starts[i].Position.Dist(geom.Vec{X: r.Pose[0], Y: r.Pose[1]}) > 1e-4 {
				t.Errorf("%s is the model %s at %v, not at %v", m.Agents[i].Name, r.Name, r.Pose, starts[i])
			}
			topic := r.Plugins[0].Commands
			if topic != CommandTopic(r.Name) || topics[topic] || !regexp.MustCompile(`^/model/[^/@~ ]+/cmd_vel$`).MatchString(topic) {
				t.Errorf("%s takes commands on %s", r.Name, topic)
			}
			topics[topic] = true
		}
	}
}

// From any free point, the nearest solid is as far in Gazebo as the drivers think.
func TestSolidsAreThoseThatDriversKnow(t *testing.T) {
	for _, m := range []*mission.Mission{rescue(), parse(awkward)} {
		solids, known := read(must(World(m, WorldOptions{}))).World.Models[0].Collisions[1:], terrain.New(m.Map)
		const stride = 0.13
		for x := stride; x < float64(m.Map.Cols)*m.Map.Cell; x += stride {
			for y := stride; y < float64(m.Map.Rows)*m.Map.Cell; y += stride {
				p, nearest := geom.Vec{X: x, Y: y}, known.Reach()
				for _, s := range solids {
					nearest = min(nearest, s.dist(p))
				}
				if want := known.Clearance(p); want > 0 && math.Abs(nearest-want) > faceThickness {
					t.Fatalf("%s: from %v a solid is %.3f m away, and for the drivers %.3f m", m.Name, p, nearest, want)
				}
			}
		}
	}
}

func TestAreasAreColouredByTheirLabels(t *testing.T) {
	for _, m := range []*mission.Mission{rescue(), parse(awkward)} {
		visuals := read(must(World(m, WorldOptions{}))).World.Models[0].Visuals
		labelOf := map[string]string{}
		for i, area := range m.Map.Areas {
			for k := range max(1, len(area.Labels)) {
				tile := visuals[slices.IndexFunc(visuals, func(s shape) bool { return s.Name == fmt.Sprintf("area_%s_%d_visual", area.Name, k) })]
				label := append(slices.Clone(area.Labels), "none")[k]
				if other, used := labelOf[tile.Colour]; used && other != label {
					t.Errorf("%s and %s are both %s", label, other, tile.Colour)
				}
				labelOf[tile.Colour] = label
				if m.Map.AreaAt(mission.Point{X: tile.Pose[0], Y: tile.Pose[1]}) != i {
					t.Errorf("%s lies at %v", tile.Name, tile.Pose)
				}
			}
		}
	}
}

func TestWorldUsesOneReleasesNamesAndNoOutsideFile(t *testing.T) {
	for release, foreign := range map[Release]string{Harmonic: `ignition`, Fortress: `gz-|gz::`} {
		if found := regexp.MustCompile(`<uri|<include|<mesh|http|` + foreign).Find(must(World(rescue(), WorldOptions{Release: release}))); found != nil {
			t.Errorf("the %s world contains %s", release, found)
		}
	}
}

func TestCameraSeesTheWholeMap(t *testing.T) {
	for _, size := range [][2]int{{5, 5}, {1, 2}, {1, 30}, {30, 1}} {
		m := &mission.Map{Cell: 4, Rows: size[0], Cols: size[1]}
		pose := camera(m)
		sin, cos := math.Sincos(pose[4])
		for _, corner := range (geom.Rect{Max: geom.Vec{X: 4 * float64(m.Cols), Y: 4 * float64(m.Rows)}}).Polygon() {
			north := corner.Y - pose[1]
			depth, up := north*cos+pose[2]*sin, north*sin-pose[2]*cos
			if math.Abs(corner.X-pose[0]) > depth || math.Abs(up) > depth*math.Tan(math.Pi/6) {
				t.Errorf("%v: %v is out of view", size, corner)
			}
		}
	}
}

func TestWorldRefusesWhatGazeboCannotHold(t *testing.T) {
	for want, m := range map[string]*mission.Mission{
		"no map":          must(mission.Load("../../worlds/crops.yaml")),
		`named "world"`:   parse(strings.Replace(awkward, "a/b@c", "world", 1)),
		`named "team::a"`: parse(strings.Replace(awkward, "a/b@c", "team::a", 1)),
	} {
		if _, err := World(m, WorldOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}
