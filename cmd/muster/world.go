package main

import (
	"github.com/spf13/cobra"

	bridge "muster/nodes/bridge/gazebo"
	"muster/sim/gazebo"
)

func init() { register(worldCommand) }

func worldCommand() *cobra.Command {
	var releaseName string
	var rosGz bool
	cmd := &cobra.Command{
		Use:   "world MISSION",
		Short: "Print a mission's Gazebo world",
		Long: "World prints the SDF world of a mission with a map: its areas, walls and rubble,\n" +
			"and a model named after each robot. It needs nothing but Gazebo's stock systems.",
		Example: "  muster world rescue > rescue.sdf\n  gz sim -r rescue.sdf",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			release, err := chooseRelease(cmd, releaseName)
			if err != nil {
				return err
			}
			m, err := loadMission(cmd, args[0])
			if err != nil {
				return err
			}
			key := "sdf"
			text, err := gazebo.World(m, gazebo.WorldOptions{Release: release})
			if err == nil && rosGz {
				key = "ros_gz_bridge"
				text, err = bridge.RosGzConfig(m, release)
			}
			if err != nil {
				return err
			}
			if wantJSON(cmd) {
				return printJSON(cmd, map[string]string{"gazebo": release.String(), key: string(text)})
			}
			_, err = cmd.OutOrStdout().Write(text)
			return err
		},
	}
	cmd.Flags().StringVar(&releaseName, "gazebo", "", "`release` to write for: harmonic (and later) or fortress (default: the one installed, or harmonic)")
	cmd.Flags().BoolVar(&rosGz, "ros-gz-bridge", false, "print ros_gz_bridge's configuration for the world instead")
	completeFlag(cmd, "gazebo", gazebo.Harmonic.String(), gazebo.Fortress.String())
	return cmd
}

func chooseRelease(cmd *cobra.Command, name string) (gazebo.Release, error) {
	if name != "" {
		return gazebo.ParseRelease(name)
	}
	if installed, err := gazebo.Find(cmd.Context()); err == nil {
		return installed.Release, nil
	}
	return gazebo.Harmonic, nil
}
