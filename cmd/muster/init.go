package main

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
	"muster/planner/input"
	"muster/planner/mission"
	"muster/worlds"
)

//go:embed starter.yaml
var starterMission []byte

func init() {
	register(initCommand)
	register(schemaCommand)
}

func initCommand() *cobra.Command {
	var example string
	cmd := &cobra.Command{
		Use:     "init [FILE]",
		Short:   "Write a short, commented mission to start from",
		Long:    "Init writes a mission to FILE: by default mission.yaml, and - for standard\noutput. It never overwrites a file.",
		Example: "  muster init\n  muster init my-rescue.yaml --from rescue",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			path, text := append(args, "mission.yaml")[0], starterMission
			if example != "" {
				if text, err = worlds.Files.ReadFile(example + ".yaml"); err != nil {
					return input.Unknown("example", example, cli.Examples())
				}
			}
			if path == "-" {
				return printText(cmd, "mission", text)
			}
			if err := createFile(path, text); err != nil {
				return err
			}
			logf(cmd, "wrote %[1]s; next:\n  muster check %[1]s\n  muster run %[1]s", path)
			if wantJSON(cmd) {
				return printJSON(cmd, map[string]string{"file": path})
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&example, "from", "", "copy this built-in `EXAMPLE` instead")
	completeFlag(cmd, "from", cli.Examples()...)
	return cmd
}

// createFile writes a file that must not exist yet, whole or not at all.
func createFile(path string, text []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already and is left as it is; give another name", path)
	} else if err != nil {
		return err
	}
	_, err = file.Write(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of mission files, for editors",
		Long: "Schema prints the JSON Schema of mission files. Save it, and start a mission with\n\n" +
			"  # yaml-language-server: $schema=mission.schema.json\n\nto get completion and checks in editors that use that language server.",
		Example: "  muster schema > mission.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), mission.Schema())
			return err
		},
	}
}
