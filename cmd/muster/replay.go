package main

import (
	"os"

	"github.com/spf13/cobra"

	"muster/cmd/internal/cli"
	"muster/nodes/view"
	"muster/sim/recording"
	"muster/sim/viewer"
)

func init() { register(replayCommand) }

func replayCommand() *cobra.Command {
	var options view.Options
	cmd := &cobra.Command{
		Use:   "replay RECORDING",
		Short: "Play a recorded run in the browser, or save it as one HTML file",
		Long: "Replay serves a recording from `muster run --record` on loopback, until Ctrl-C.\n" +
			"With --html it writes a page that plays it without muster, and exits.",
		Example: "  muster run rescue --record rescue.jsonl\n  muster replay rescue.jsonl\n  muster replay rescue.jsonl --html rescue.html",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			feed, err := loadRecording(cmd, args[0])
			if err != nil {
				return err
			}
			if options.HTML == "" {
				return serveReplay(cmd, feed, options.Port)
			}
			if err := view.SavePage(options.HTML, feed); err != nil {
				return err
			}
			if wantJSON(cmd) {
				return printJSON(cmd, map[string]string{"html": options.HTML})
			}
			cli.PrintSaved(cmd.OutOrStdout(), options)
			return nil
		},
	}
	cli.PageFlags(cmd.Flags(), &options)
	cmd.MarkFlagsMutuallyExclusive("html", "port")
	return cmd
}

func loadRecording(cmd *cobra.Command, path string) (*viewer.Feed, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	feed := new(viewer.Feed)
	defer feed.Close()
	finished, err := recording.Copy(feed, path, file)
	if err == nil && !finished {
		logf(cmd, "warning: %s ends before the mission does; playing what there is", path)
	}
	return feed, err
}

func serveReplay(cmd *cobra.Command, feed *viewer.Feed, port int) error {
	server, err := viewer.Serve(port, feed, viewer.Controls{})
	if err != nil {
		return err
	}
	defer server.Close()
	if !wantJSON(cmd) {
		logf(cmd, "Open %s in a browser. Ctrl-C ends the replay.", server.URL())
	} else if err := printJSON(cmd, map[string]string{"url": server.URL()}); err != nil {
		return err
	}
	<-cmd.Context().Done()
	return nil
}
