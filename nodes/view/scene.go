package view

import (
	"muster/msgs"
	"muster/planner/certify"
	"muster/planner/mission"
	"muster/sim/recording"
)

// scene is one revision of a mission as the recording has it. Messages name
// things, and the scene turns those names into the recording's indices.
type scene struct {
	plan     recording.Plan
	mission  *mission.Mission
	revision uint32

	checks map[[2]string]int // by task and agent
	models map[*mission.Model]*vocabulary
}

// vocabulary is a model's states by name.
type vocabulary struct {
	states   map[string]int
	recorded []int // each state's index in the plan's States
}

// newScene describes a revision that is first seen at a step.
func newScene(m *mission.Mission, revision *msgs.Revision, step int) *scene {
	s := &scene{
		mission: m, revision: revision.Number,
		checks: map[[2]string]int{}, models: map[*mission.Model]*vocabulary{},
		plan: recording.Plan{
			Mission: m.Name, FirstStep: min(int(revision.Step), step), LastStep: m.Horizon,
			StepSeconds: m.StepSeconds, Radius: m.Robot.Radius,
		},
	}
	if m.Map != nil {
		s.addMap(m.Map)
	}
	for _, model := range m.Models() {
		s.addModel(model)
	}
	for i := range m.Agents {
		a := &m.Agents[i]
		s.plan.Agents = append(s.plan.Agents, recording.Agent{Name: a.Name, Robot: a.Model.OnMap()})
		s.plan.Slip = max(s.plan.Slip, a.Slip)
	}
	for _, edge := range m.Edges {
		s.plan.Edges = append(s.plan.Edges, [2]int{edge.A, edge.B})
	}
	for t, task := range m.Tasks {
		s.plan.Tasks = append(s.plan.Tasks, recording.Task{Name: task.Name, Formula: task.Formula.String(), Required: task.Probability})
		for _, i := range task.Agents {
			s.checks[[2]string{task.Name, m.Agents[i].Name}] = len(s.plan.Checks)
			s.plan.Checks = append(s.plan.Checks, recording.Check{Task: t, Agent: i, Uncovered: true})
		}
	}
	s.addCertificate(&revision.Certificate)
	return s
}

func (s *scene) addMap(m *mission.Map) {
	s.plan.Map = &recording.Map{Cell: m.Cell, Rows: m.Rows, Cols: m.Cols}
	for _, obstacle := range m.Obstacles {
		corners := make([][2]float64, len(obstacle))
		for k, p := range obstacle {
			corners[k] = [2]float64{p.X, p.Y}
		}
		s.plan.Map.Obstacles = append(s.plan.Map.Obstacles, corners)
	}
	for _, a := range m.Areas {
		s.plan.States = append(s.plan.States, recording.State{
			Name: a.Name, Labels: a.Labels, At: &[2]int{a.Row, a.Col}, Reward: a.Reward, Blocked: a.Blocked,
		})
	}
}

func (s *scene) addModel(model *mission.Model) {
	v := &vocabulary{states: map[string]int{}}
	for k, state := range model.States {
		index := state.Area
		if index < 0 {
			index = len(s.plan.States)
			s.plan.States = append(s.plan.States, recording.State{Name: state.Name, Labels: state.Labels})
		}
		v.states[state.Name], v.recorded = k, append(v.recorded, index)
	}
	s.models[model] = v
}

func (s *scene) addCertificate(c *msgs.Certificate) {
	s.plan.Certified, s.plan.Reward, s.plan.AllTasks = c.Certified, c.Reward, c.AllTasks.LowerBound
	if c.HasUpperBound {
		s.plan.UpperBound = new(c.UpperBound)
	}
	for _, t := range c.Tasks {
		if k, ok := s.checks[[2]string{t.Task, t.Agent}]; ok {
			check := &s.plan.Checks[k]
			check.LowerBound, check.Sampled, check.Uncovered = t.LowerBound, t.Evidence == string(certify.Sampled), false
		}
	}
}

// verdicts puts the monitor's task states in the order of the checks.
func (s *scene) verdicts(states []msgs.TaskState) []recording.Verdict {
	verdicts := make([]recording.Verdict, len(s.plan.Checks))
	for _, t := range states {
		if k, ok := s.checks[[2]string{t.Task, t.Agent}]; ok {
			verdicts[k] = recording.Verdict{
				Held: t.State == msgs.TaskStateHeld, Broken: t.State == msgs.TaskStateBroken,
				Owes: clip(t.Obligation), BrokenBefore: t.BrokenBefore,
			}
		}
	}
	return verdicts
}
