package mission

// Anywhere is the Within of a robot that may use the whole map.
var Anywhere = [2]int{-1, -1}

// DefaultRobot is the body of a mission that describes none: a small indoor
// differential-drive robot.
var DefaultRobot = Robot{Radius: 0.15, MaxSpeed: 1, MaxAcceleration: 2, MaxTurnRate: 3, MaxTurnAcceleration: 8}

// DefaultStepSeconds lets the default robot cross a crowded area of 4 m.
const DefaultStepSeconds = 20

type robotKind struct {
	within [2]int
	slip   float64
}

// Model returns the model of a robot whose moves fail with probability slip.
// It keeps within a rectangle, given by its top-left and bottom-right square as
// indices into Grid (a corner may be a wall), or may go [Anywhere]. Equal
// arguments give the same Model, so the map must not change afterwards.
//
// Choices that enter a blocked area are barred. Inside one, all are barred but
// those on a shortest way out, or staying if there is no way out.
func (m *Map) Model(within [2]int, slip float64) *Model {
	if within == [2]int{0, len(m.Grid) - 1} {
		within = Anywhere
	}
	kind := robotKind{within, slip}
	known, ok := m.models.Load(kind)
	if !ok {
		known, _ = m.models.LoadOrStore(kind, m.newModel(within, slip))
	}
	return known.(*Model)
}

// rectangle returns the first and last row and column of a robot's Within.
func (m *Map) rectangle(within [2]int) (top, left, bottom, right int) {
	if within == Anywhere {
		return 0, 0, m.Rows - 1, m.Cols - 1
	}
	return within[0] / m.Cols, within[0] % m.Cols, within[1] / m.Cols, within[1] % m.Cols
}

func (m *Map) newModel(within [2]int, slip float64) *Model {
	top, left, bottom, right := m.rectangle(within)
	model, stateOf := &Model{}, map[int]int{}
	for row := top; row <= bottom; row++ {
		for col := left; col <= right; col++ {
			if area := m.At(row, col); area >= 0 {
				a := &m.Areas[area]
				stateOf[area] = len(model.States)
				model.States = append(model.States, State{Name: a.Name, Labels: a.Labels, Values: a.Values, Area: area})
				model.Actions = append(model.Actions, a.Name)
			}
		}
	}
	for s := range model.States {
		state := &model.States[s]
		reward := m.Areas[state.Area].Reward
		state.Choices = append(make([]Choice, 0, 5), move(s, s, 0, reward))
		for _, area := range m.Adjacent(state.Area) {
			if goal, ok := stateOf[area]; ok {
				state.Choices = append(state.Choices, move(s, goal, slip, reward))
			}
		}
	}
	m.bar(model)
	return model
}

func move(from, goal int, slip, reward float64) Choice {
	to := []Outcome{{goal, 1 - slip}, {from, slip}}
	switch slip {
	case 0:
		to = to[:1]
	case 1:
		to = to[1:]
	}
	return Choice{Action: goal, Rows: []Row{{To: to, Reward: reward}}}
}

// bar marks the choices that enter or linger in a blocked area.
func (m *Map) bar(model *Model) {
	depth := make([]int, len(model.States)) // moves to the nearest open area, or -1
	var queue []int
	for s := range model.States {
		if m.Areas[model.States[s].Area].Blocked {
			depth[s] = -1
		} else {
			queue = append(queue, s)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, c := range model.States[queue[0]].Choices {
			if depth[c.Action] < 0 {
				depth[c.Action] = depth[queue[0]] + 1
				queue = append(queue, c.Action)
			}
		}
	}
	for s := range model.States {
		for k := range model.States[s].Choices {
			c := &model.States[s].Choices[k]
			if depth[s] < 0 {
				c.Barred = c.Action != s
			} else {
				c.Barred = depth[c.Action] > max(depth[s]-1, 0)
			}
		}
	}
}
