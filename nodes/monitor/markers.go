package monitor

import (
	"hash/fnv"
	"strings"

	"muster/msgs"
	"muster/nodes/topics"
	"muster/planner/mission"
)

var (
	plain   = msgs.ColorRGBA{R: 0.85, G: 0.85, B: 0.85, A: 1}
	dark    = msgs.ColorRGBA{R: 0.15, G: 0.15, B: 0.15, A: 1}
	alarmed = msgs.ColorRGBA{R: 1, G: 0.55, A: 1}

	// named colours a label that is the name of a colour.
	named = map[string]msgs.ColorRGBA{
		"red": {R: 0.9, G: 0.45, B: 0.4}, "green": {R: 0.45, G: 0.8, B: 0.5},
		"blue": {R: 0.45, G: 0.6, B: 0.95}, "yellow": {R: 0.95, G: 0.85, B: 0.4},
	}
)

// markers draws the whole scene, so that any one message is a full picture.
func (m *monitor) markers() *msgs.MarkerArray {
	mn := m.run.Course.Mission()
	if mn.Map == nil {
		return &msgs.MarkerArray{}
	}
	all := append(areaMarkers(mn.Map), rubbleMarker(mn.Map))
	if m.options.Position != nil {
		all = append(all, m.robotMarkers(mn)...)
	}
	return &msgs.MarkerArray{Markers: all}
}

// marker returns a marker in the map frame. Its stamp is zero, which RViz takes
// to mean the latest transform.
func marker(namespace string, id int, kind int32, scale msgs.Vector3) msgs.Marker {
	return msgs.Marker{
		Header: msgs.Header{FrameID: topics.MapFrame}, Ns: namespace, ID: int32(id), Type: kind,
		Pose: msgs.Pose{Orientation: msgs.QuaternionFromYaw(0)}, Scale: scale, Color: dark,
	}
}

func point(p mission.Point, z float64) msgs.Point { return msgs.Point{X: p.X, Y: p.Y, Z: z} }

func areaMarkers(mp *mission.Map) []msgs.Marker {
	const thickness = 0.02
	all := []msgs.Marker{marker("areas", 0, msgs.MarkerCubeList, msgs.Vector3{X: 0.98 * mp.Cell, Y: 0.98 * mp.Cell, Z: thickness})}
	for k, a := range mp.Areas {
		all[0].Points, all[0].Colors = append(all[0].Points, point(mp.Centre(k), -thickness)), append(all[0].Colors, areaColour(&a))
		text := marker("labels", k, msgs.MarkerTextViewFacing, msgs.Vector3{Z: mp.Cell / 10})
		text.Pose.Position, text.Text = point(mp.Centre(k), mp.Cell/10), strings.Join(append([]string{a.Name}, a.Labels...), "\n")
		if a.Blocked {
			text.Text += "\nblocked"
		}
		all = append(all, text)
	}
	return all
}

// areaColour mixes the colours of an area's labels.
func areaColour(a *mission.Area) msgs.ColorRGBA {
	if a.Blocked {
		return msgs.ColorRGBA{R: 0.4, G: 0.4, B: 0.4, A: 1}
	}
	if len(a.Labels) == 0 {
		return plain
	}
	mix, share := msgs.ColorRGBA{A: 1}, 1/float32(len(a.Labels))
	for _, label := range a.Labels {
		c, ok := named[label]
		if !ok {
			hash := fnv.New32a()
			hash.Write([]byte(label))
			pastel := func(shift int) float32 { return 0.5 + float32(hash.Sum32()>>shift&0xff)/512 }
			c = msgs.ColorRGBA{R: pastel(0), G: pastel(8), B: pastel(16)}
		}
		mix.R, mix.G, mix.B = mix.R+share*c.R, mix.G+share*c.G, mix.B+share*c.B
	}
	return mix
}

func rubbleMarker(mp *mission.Map) msgs.Marker {
	outline := marker("rubble", 0, msgs.MarkerLineList, msgs.Vector3{X: mp.Cell / 60})
	for _, polygon := range mp.Obstacles {
		for k, p := range polygon {
			outline.Points = append(outline.Points, point(p, 0), point(polygon[(k+1)%len(polygon)], 0))
		}
	}
	return deleteIfEmpty(outline)
}

// robotMarkers draws the robots, in orange where a task is broken, and a line
// from each that is moving to its goal area.
func (m *monitor) robotMarkers(mn *mission.Mission) []msgs.Marker {
	broken := map[string]bool{}
	if m.progress != nil {
		for _, t := range m.progress.Tasks {
			broken[t.Agent] = broken[t.Agent] || t.State == msgs.TaskStateBroken
		}
	}
	centres := map[string]mission.Point{}
	for k, a := range mn.Map.Areas {
		centres[a.Name] = mn.Map.Centre(k)
	}
	size := 2 * mn.Robot.Radius
	bodies := marker("robots", 0, msgs.MarkerSphereList, msgs.Vector3{X: size, Y: size, Z: size})
	goals := marker("goals", 0, msgs.MarkerLineList, msgs.Vector3{X: size / 10})
	for _, a := range mn.Agents {
		p, fresh := m.options.Position(a.Name)
		if !fresh {
			continue
		}
		colour := dark
		if broken[a.Name] {
			colour = alarmed
		}
		bodies.Points, bodies.Colors = append(bodies.Points, point(p, size/2)), append(bodies.Colors, colour)
		if steps := m.run.Ledger.History[a.Name]; len(steps) > 0 && len(steps) <= mn.Horizon {
			if goal, ok := centres[steps[len(steps)-1].Action]; ok && mn.Map.AreaAt(goal) != mn.Map.AreaAt(p) {
				goals.Points = append(goals.Points, point(p, size/2), point(goal, size/2))
			}
		}
	}
	return []msgs.Marker{deleteIfEmpty(bodies), deleteIfEmpty(goals)}
}

// deleteIfEmpty turns a list without points, which RViz calls an error, into
// the removal of the marker.
func deleteIfEmpty(list msgs.Marker) msgs.Marker {
	if len(list.Points) == 0 {
		list.Action = msgs.MarkerDelete
	}
	return list
}
