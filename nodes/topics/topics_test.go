package topics

import "testing"

func TestEveryNameGivesAValidNamespace(t *testing.T) {
	for agent, want := range map[string]string{"robot_07": "robot_07", "zoé": "zou00e9", "007": "u003007", "a/b": "au002fb"} {
		if got := Odom(agent).Name; got != "/"+want+"/odom" {
			t.Errorf("%s has the topic %s", agent, got)
		}
	}
}
