package main

import (
	"fmt"
	"strings"

	"gopkg.in/yaml.v3"

	"muster/planner/study"
)

// ladder is a study at sizes whose full local programs grow.
type ladder struct {
	study string
	rungs []rung
}

type rung interface {
	fmt.Stringer
	YAML() ([]byte, error)
}

// Each rung's program is at least twice the last, so that a ladder ends within
// three times the limit. The top rungs are too large for muster to export.
var ladders = []ladder{
	{"rescue", []rung{corner{12}, corner{24}, corner{50}, corner{100}, corner{200}, corner{400}}},
	{"patrol", []rung{city{15, 3}, city{4, 4}, city{4, 5}, city{4, 6}, city{4, 7}}},
}

// city is the patrol study with some officers, each in a window of some side.
type city struct{ officers, window int }

func (c city) String() string {
	return fmt.Sprintf("%d officers, %d intersections each", c.officers, c.window*c.window)
}

func (c city) YAML() ([]byte, error) {
	patrol := study.DefaultPatrol()
	patrol.Officers, patrol.Window = c.officers, c.window
	return patrol.YAML()
}

// corner is the rescue study in the top left corner of its building. In the
// whole building, even four robots make a program of over 100 million variables.
type corner struct{ robots int }

// cornerSide is the smallest that has a red area, a green and blue one, and others.
const cornerSide = 2

func (c corner) String() string {
	return fmt.Sprintf("%d robots, %d areas", c.robots, cornerSide*cornerSide)
}

func (c corner) YAML() ([]byte, error) {
	rescue := study.DefaultRescue()
	rescue.Robots = c.robots
	text, err := rescue.YAML()
	if err != nil {
		return nil, err
	}
	var file struct {
		Map struct {
			Grid []string
			Rest map[string]any `yaml:",inline"`
		}
		Agents []struct{ Name, Start string }
		Rest   map[string]any `yaml:",inline"`
	}
	if err := yaml.Unmarshal(text, &file); err != nil {
		return nil, err
	}
	var red []string
	file.Map.Grid = file.Map.Grid[:cornerSide]
	for row, line := range file.Map.Grid {
		symbols := strings.Fields(line)[:cornerSide]
		file.Map.Grid[row] = strings.Join(symbols, " ")
		for column, symbol := range symbols {
			if symbol == "R" {
				red = append(red, fmt.Sprintf("r%dc%d", row, column))
			}
		}
	}
	for i := range file.Agents {
		file.Agents[i].Start = red[i%len(red)]
	}
	return yaml.Marshal(file)
}
