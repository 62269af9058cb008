package main

import (
	"errors"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
	"muster/planner"
	"muster/planner/certify"
	"muster/planner/input"
	"muster/planner/plan"
)

// rulesMethod is the method of a plan that was made from a rules file.
const rulesMethod = "rules"

func init() { register(verifyCommand) }

func verifyCommand() *cobra.Command {
	var (
		seed   uint64
		output string
	)
	cmd := &cobra.Command{
		Use:   "verify MISSION PLAN_OR_RULES",
		Short: "Work out afresh what given policies achieve",
		Long: "Verify certifies the policies in a plan or a rules file. It does not trust the\n" +
			"certificate stored in a plan. It exits with 1 if a task is not certified.",
		Example: "  muster verify mission.yaml plan.json\n  muster verify mission.yaml rules.json -o plan.json",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cli.CheckOutput(output, args...); err != nil {
				return err
			}
			p, err := verify(cmd, args[0], args[1], seed)
			if err != nil {
				return err
			}
			return deliver(cmd, p, output)
		},
	}
	cmd.Flags().Uint64Var(&seed, "seed", 0, "picks the runs, where tasks have to be sampled")
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the policies with their new certificate to this `PLAN` file")
	return cmd
}

func verify(cmd *cobra.Command, missionArgument, path string, seed uint64) (*plan.Plan, error) {
	m, err := loadMission(cmd, missionArgument)
	if err != nil {
		return nil, err
	}
	p, err := loadPolicies(cmd, path, m)
	if err != nil {
		return nil, err
	}
	if p.Certificate == nil {
		for _, warning := range p.Notes {
			logf(cmd, "warning: %s", warning)
		}
		p.Method, p.Seed, p.Notes = rulesMethod, seed, nil
	}
	p.Certificate, err = planner.Verify(cmd.Context(), m, p.Policies, seed)
	if errors.Is(err, certify.ErrPolicy) {
		err = input.Position{File: path}.Errorf("%w", err)
	}
	return p, err
}

// deliver saves a plan if there is a path for it, and reports on it either way.
func deliver(cmd *cobra.Command, p *plan.Plan, path string) error {
	var saveErr error
	if path != "" {
		if saveErr = plan.Save(path, p); saveErr == nil && p.Certificate.Certified {
			logf(cmd, "wrote %s", path)
		} else if saveErr == nil {
			logf(cmd, "wrote %s, marked as not certified", path)
		}
	}
	runs := breakingRuns(cmd, p)
	if wantJSON(cmd) {
		if err := printJSON(cmd, newPlanObject(p, runs)); err != nil {
			return err
		}
	} else {
		printPlan(cmd.OutOrStdout(), p)
		for _, run := range runs {
			run.print(cmd.OutOrStdout())
		}
	}
	if saveErr == nil && !p.Certificate.Certified {
		return errNotMet
	}
	return saveErr
}
