package gazebo

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"math"
	"strconv"
	"strings"
	"text/template"
	"time"

	"muster/planner/mission"
	"muster/planner/motion/diffdrive"
	"muster/planner/motion/place"
)

const (
	// Period is the simulated time between two poses of a robot.
	Period = 100 * time.Millisecond

	// physicsStep divides Period. The wheels are velocity constraints, which
	// stay stable at a step far longer than Gazebo's usual millisecond. The price
	// is that a wheel can sink up to g·step², 4 mm, and the robot then veers by
	// a few tenths of a radian a metre, which its driver corrects.
	physicsStep = 20 * time.Millisecond
)

// WorldOptions adjusts a world. The zero value is for Harmonic, in real time.
type WorldOptions struct {
	Release Release
	Speed   float64 // the most simulated seconds in a real one
}

//go:embed templates/*.sdf
var templateFiles embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"n":     numbers,
	"xml":   template.HTMLEscapeString,
	"topic": modelTopic,
	"list":  func(items ...any) []any { return items },
}).ParseFS(templateFiles, "templates/*.sdf"))

// World returns the SDF world of a mission: its building, a light, a camera,
// and a model named after each robot, in its starting place. The world frame
// is the map frame. It uses only Gazebo's stock systems and refers to no file.
func World(m *mission.Mission, options WorldOptions) ([]byte, error) {
	robots, err := startingRobots(m)
	if err != nil {
		return nil, err
	}
	names := dialects[options.Release].forTemplates()
	models := make([]robotModel, len(robots))
	for i, r := range robots {
		models[i] = robotModel{names, newBody(m.Robot), r.name, r.pose}
	}
	return render("world.sdf", map[string]any{
		"Names": names, "Name": worldName(m), "Sun": sunName, "Building": buildingName,
		"Step": physicsStep.Seconds(), "Speed": cmp.Or(options.Speed, 1),
		"Camera": camera(m.Map), "Boxes": building(m), "Robots": models,
	})
}

// placed is a robot and where it is.
type placed struct {
	name string
	pose diffdrive.Pose
}

// startingRobots lists the agents that are on the map.
func startingRobots(m *mission.Mission) ([]placed, error) {
	if m.Map == nil {
		return nil, errors.New("the mission has no map, so there is nothing to put in a Gazebo world")
	}
	starts, err := place.Starts(m)
	if err != nil {
		return nil, err
	}
	var robots []placed
	for i, agent := range m.Agents {
		if !agent.Model.OnMap() {
			continue
		}
		if err := checkModelName(agent.Name); err != nil {
			return nil, err
		}
		robots = append(robots, placed{agent.Name, starts[i]})
	}
	return robots, nil
}

// camera returns the pose, as x y z roll pitch yaw, from which the whole map
// is in view from the south, with its top row farthest.
func camera(m *mission.Map) []float64 {
	const (
		pitch = 1.0  // radians below the horizon: steep enough to see over the walls
		back  = 1.0  // map sides from the point looked at, for a view 90° wide and 60° high
		aim   = 0.38 // of the way up the map, since its near half looks larger
	)
	width, height := float64(m.Cols)*m.Cell, float64(m.Rows)*m.Cell
	distance := back * max(height, 0.75*width)
	return []float64{width / 2, aim*height - distance*math.Cos(pitch), distance * math.Sin(pitch), 0, pitch, math.Pi / 2}
}

func (d dialect) forTemplates() map[string]string {
	return map[string]string{"Library": d.library, "Namespace": d.namespace, "GUI": d.gui}
}

func render(name string, data any) ([]byte, error) {
	var text bytes.Buffer
	err := templates.ExecuteTemplate(&text, name, data)
	return text.Bytes(), err
}

// numbers writes floats and lists of them, parted by spaces. Seven digits hide
// the last bits, in which processors differ.
func numbers(items ...any) string {
	var words []string
	for _, item := range items {
		values, ok := item.([]float64)
		if !ok {
			values = []float64{item.(float64)}
		}
		for _, v := range values {
			v = math.Round(v*1e12)/1e12 + 0 // neither 1e-17 nor -0
			words = append(words, strconv.FormatFloat(v, 'g', 7, 64))
		}
	}
	return strings.Join(words, " ")
}
