package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"muster/planner/input"
	"muster/planner/lint"
	"muster/planner/mission"
)

func init() { register(checkCommand) }

func checkCommand() *cobra.Command {
	var expand bool
	cmd := &cobra.Command{
		Use:   "check MISSION",
		Short: "Validate a mission, read its tasks back and warn of traps",
		Long: "Check validates a mission without planning. It reads each formula back in plain\n" +
			"words and warns of what is valid but unlikely to be meant. Warnings do not\n" +
			"change the exit status.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			m, err := loadMission(cmd, args[0])
			if err != nil {
				return err
			}
			if expand {
				return printExpanded(cmd, m)
			}
			return check(cmd, args[0], m)
		},
	}
	cmd.Flags().BoolVar(&expand, "expand", false, "print the mission with its shorthands, anchors and defaults written out")
	return cmd
}

func printExpanded(cmd *cobra.Command, m *mission.Mission) error {
	text, err := m.Marshal()
	if err != nil {
		return err
	}
	return printText(cmd, "mission", text)
}

// printText prints a file's text or, with --json, an object that holds it.
func printText(cmd *cobra.Command, key string, text []byte) error {
	if wantJSON(cmd) {
		return printJSON(cmd, map[string]string{key: string(text)})
	}
	_, err := cmd.OutOrStdout().Write(text)
	return err
}

// checkObject is what check prints with --json.
type checkObject struct {
	Mission     string        `json:"mission"`
	Fingerprint string        `json:"fingerprint"`
	Horizon     int           `json:"horizon"`
	Agents      int           `json:"agents"`
	Edges       int           `json:"edges"`
	Areas       int           `json:"areas"`
	Tasks       []checkedTask `json:"tasks"`
	Warnings    []string      `json:"warnings"`
}

type checkedTask struct {
	Task     string   `json:"task"`
	Agents   []string `json:"agents"`
	Required float64  `json:"required"`
	Formula  string   `json:"formula"`
	Reading  string   `json:"reading"`
}

func check(cmd *cobra.Command, file string, m *mission.Mission) error {
	traps, err := unlessInterrupted(cmd, func() ([]lint.Warning, error) { return lint.Mission(m) })
	if err != nil {
		return err
	}
	report := checkObject{
		Mission: m.Name, Fingerprint: m.Fingerprint(), Horizon: m.Horizon, Agents: len(m.Agents), Edges: len(m.Edges),
		Tasks: []checkedTask{}, Warnings: append([]string{}, m.Warnings...),
	}
	if m.Map != nil {
		report.Areas = len(m.Map.Areas)
	}
	for _, t := range m.Tasks {
		checked := checkedTask{Task: t.Name, Required: t.Probability, Formula: t.Formula.String(), Reading: t.Formula.Explain()}
		for _, agent := range t.Agents {
			checked.Agents = append(checked.Agents, m.Agents[agent].Name)
		}
		report.Tasks = append(report.Tasks, checked)
	}
	for _, trap := range traps {
		at := cmp.Or(trap.Position, input.Position{File: file})
		report.Warnings = append(report.Warnings, at.String()+": "+trap.Message)
	}
	if wantJSON(cmd) {
		return printJSON(cmd, report)
	}
	report.print(cmd.OutOrStdout(), len(m.Warnings))
	return nil
}

// print leaves out the first warnings, which loading the mission has shown.
func (c checkObject) print(w io.Writer, shown int) {
	fmt.Fprintf(w, "%s: %s, %s, %s, steps 0 to %d\n",
		c.Mission, plural(c.Agents, "agent"), plural(c.Edges, "edge"), plural(c.Areas, "area"), c.Horizon)
	for _, t := range c.Tasks {
		who := strings.Join(t.Agents, ", ")
		if len(t.Agents) > 3 {
			who = plural(len(t.Agents), "agent")
		}
		if len(t.Agents) > 1 {
			who = "each of " + who
		}
		fmt.Fprintf(w, "\n%s: %s\n  For %s, with probability at least %v:\n", t.Task, t.Formula, who, t.Required)
		printIndented(w, "    ", t.Reading)
	}
	fmt.Fprintln(w)
	for _, warning := range c.Warnings[shown:] {
		fmt.Fprintln(w, "warning:", warning)
	}
	fmt.Fprintf(w, "The mission is valid, with %s.\n", plural(len(c.Warnings), "warning"))
}
