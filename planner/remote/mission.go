package remote

import (
	"errors"
	"slices"

	"muster/planner/mission"
)

// Mission is a mission as plain data, which encoding/gob can carry. A mission
// file would not do: a replan's mission has placeholders and repeated task
// names, which no file may have.
type Mission struct {
	Models      []*mission.Model
	Stages      []stage // the mission itself, and then those of its past
	Past        []frame
	Fingerprint string
}

// stage is a mission without its past, and with its agents' models by number.
type stage struct {
	Mission mission.Mission
	ModelOf []int
}

type frame struct {
	Stage  int
	States []int
}

// Pack returns a mission as plain data. It shares memory with m.
func Pack(m *mission.Mission) *Mission {
	p := &Mission{Fingerprint: m.Fingerprint()}
	models, stages := map[*mission.Model]int{}, map[*mission.Mission]int{}
	add := func(m *mission.Mission) int {
		if _, ok := stages[m]; ok {
			return stages[m]
		}
		s := stage{Mission: *m}
		s.Mission.Agents, s.Mission.Past = slices.Clone(m.Agents), nil
		for i, a := range m.Agents {
			if _, ok := models[a.Model]; !ok {
				models[a.Model], p.Models = len(p.Models), append(p.Models, a.Model)
			}
			s.ModelOf, s.Mission.Agents[i].Model = append(s.ModelOf, models[a.Model]), nil
		}
		stages[m], p.Stages = len(p.Stages), append(p.Stages, s)
		return stages[m]
	}
	add(m)
	for _, f := range m.Past {
		p.Past = append(p.Past, frame{add(f.Mission), f.States})
	}
	return p
}

var errDamaged = errors.New("the mission is not what the planner sent; run the same release of muster on both")

// Unpack returns the mission, and uses up p. Call it on a decoded copy.
func (p *Mission) Unpack() (*mission.Mission, error) {
	if len(p.Stages) == 0 {
		return nil, errDamaged
	}
	for _, s := range p.Stages {
		if len(s.ModelOf) != len(s.Mission.Agents) {
			return nil, errDamaged
		}
		for i, model := range s.ModelOf {
			if model < 0 || model >= len(p.Models) {
				return nil, errDamaged
			}
			s.Mission.Agents[i].Model = p.Models[model]
		}
	}
	m := &p.Stages[0].Mission
	for _, f := range p.Past {
		if f.Stage <= 0 || f.Stage >= len(p.Stages) {
			return nil, errDamaged
		}
		m.Past = append(m.Past, mission.Frame{Mission: &p.Stages[f.Stage].Mission, States: f.States})
	}
	if m.Fingerprint() != p.Fingerprint {
		return nil, errDamaged
	}
	return m, nil
}
