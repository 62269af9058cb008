package main

import (
	"github.com/spf13/cobra"

	"muster/planner/study"
)

func init() { register(generateCommand) }

func generateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "generate STUDY",
		Short:   "Print one of the paper's three case studies as a mission of any size",
		Example: "  muster generate rescue --robots 1000 > rescue-1000.yaml",
		Args:    cobra.MatchAll(cobra.NoArgs, cobra.ExactArgs(1)),
		Run:     func(*cobra.Command, []string) {}, // so that Args refuses anything but a study
	}
	cmd.AddCommand(generateRescueCommand(), generateCropsCommand(), generatePatrolCommand())
	return cmd
}

func generateRescueCommand() *cobra.Command {
	rescue := study.DefaultRescue()
	cmd := studyCommand("rescue", "Robots search a collapsed building and cover each other", &rescue)
	flags := cmd.Flags()
	flags.IntVar(&rescue.Robots, "robots", rescue.Robots, "size of the fleet")
	flags.IntVar(&rescue.Neighbors, "neighbors", rescue.Neighbors, "neighbours of each robot, in a random graph")
	flags.Float64Var(&rescue.Slip, "slip", rescue.Slip, "chance that a move fails")
	flags.Float64Var(&rescue.Probability, "probability", rescue.Probability, "probability required of each robot")
	flags.Uint64Var(&rescue.Seed, "seed", rescue.Seed, "seed of the graph")
	flags.BoolVar(&rescue.Grow, "grow", rescue.Grow, "repeat the 25-area map for every 50 robots, so that a run has room")
	return cmd
}

func generateCropsCommand() *cobra.Command {
	crops := study.DefaultCrops()
	cmd := studyCommand("crops", "Fields are cultivated or left fallow while a disease spreads", &crops)
	flags := cmd.Flags()
	flags.IntVar(&crops.Fields, "fields", crops.Fields, "number of fields")
	flags.Float64Var(&crops.Outbreak, "outbreak", crops.Outbreak, "chance of infection with no infected neighbour (ε)")
	flags.Float64Var(&crops.Spread, "spread", crops.Spread, "chance of infection from each infected neighbour (p)")
	flags.Float64Var(&crops.Recovery, "recovery", crops.Recovery, "chance that a fallow field recovers (ξ)")
	flags.Float64Var(&crops.Probability, "probability", crops.Probability, "probability required of every second field (λ)")
	return cmd
}

func generatePatrolCommand() *cobra.Command {
	patrol := study.DefaultPatrol()
	cmd := studyCommand("patrol", "Officers watch a city's intersections", &patrol)
	flags := cmd.Flags()
	flags.IntVar(&patrol.Officers, "officers", patrol.Officers, "number of officers")
	flags.IntVar(&patrol.Window, "window", patrol.Window, "side of each officer's square window, in intersections")
	flags.Float64Var(&patrol.Slip, "slip", patrol.Slip, "chance that a move fails")
	flags.Float64Var(&patrol.Probability, "probability", patrol.Probability, "probability required for each critical intersection")
	flags.Uint64Var(&patrol.Seed, "seed", patrol.Seed, "seed of the city, unless it has the paper's size")
	return cmd
}

func studyCommand(name, short string, parameters interface{ YAML() ([]byte, error) }) *cobra.Command {
	return withUsage(&cobra.Command{
		Use:   name,
		Short: short,
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			text, err := parameters.YAML()
			if err != nil {
				return err
			}
			if wantJSON(cmd) {
				return printJSON(cmd, map[string]string{"mission": string(text)})
			}
			_, err = cmd.OutOrStdout().Write(text)
			return err
		},
	})
}
