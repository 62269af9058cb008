package cli

import (
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"muster/nodes/view"
)

// ViewFlags adds the flags that say where a watched run goes.
func ViewFlags(flags *pflag.FlagSet, options *view.Options) {
	flags.StringVar(&options.Record, "record", "", "record the run in this `FILE`, for muster replay")
	PageFlags(flags, options)
}

// PageFlags adds the flags that say where a page goes.
func PageFlags(flags *pflag.FlagSet, options *view.Options) {
	flags.StringVar(&options.HTML, "html", "", "save the run as one HTML `FILE` that plays it")
	flags.IntVar(&options.Port, "port", 0, "the page's port on 127.0.0.1 (default: any that is free)")
}

// PrintSaved names the files that a run was saved in, the page last.
func PrintSaved(w io.Writer, options view.Options) {
	if options.Record != "" {
		fmt.Fprintf(w, "To play the recording: muster replay %s\n", options.Record)
	}
	if options.HTML != "" {
		fmt.Fprintf(w, "To watch the run, open in a browser: %s\n", options.HTML)
	}
}
