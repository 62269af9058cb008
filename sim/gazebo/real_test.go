//go:build gazebo

package gazebo

import (
	"testing"

	"muster/planner/mission"
)

func TestClientInGazebo(t *testing.T) {
	installed, err := Find(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Log(installed)
	runScenarios(t, func(m *mission.Mission, options ServerOptions) func() { return must(installed.Start(m, options)).Stop })
}
