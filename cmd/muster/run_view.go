package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"muster/cmd/internal/cli"
	"muster/nodes/bus"
	"muster/nodes/view"
	"muster/planner/mission"
)

func init() {
	f := new(viewFlags)
	runExtensions = append(runExtensions, runExtension{flags: f.add, attach: f.attach})
}

// viewFlags adds the viewer to muster run.
type viewFlags struct {
	run     *pflag.FlagSet
	options view.Options
}

func (f *viewFlags) add(flags *pflag.FlagSet) {
	*f = viewFlags{run: flags}
	flags.BoolVar(&f.options.Serve, "view", false, "watch and steer the run in a browser")
	cli.ViewFlags(flags, &f.options)
}

func (f *viewFlags) attach(ctx context.Context, b *bus.Local, _ *mission.Mission) (after func() error, err error) {
	options, next := f.options, "The run goes on meanwhile."
	if options.Port != 0 && !options.Serve {
		return nil, errors.New("--port is the port of --view, which is missing")
	}
	if !options.Serve && options.Record == "" && options.HTML == "" {
		return nil, nil
	}
	if simulator, _ := f.run.GetString("sim"); simulator == "builtin" {
		options.SetSpeed, next = b.SetSpeed, "The run starts when you do."
	}
	v, err := view.Start(b, options)
	if err != nil {
		return nil, err
	}
	if options.Serve {
		fmt.Fprintf(os.Stderr, "Open %s in a browser. %s\n", v.URL(), next)
	}
	return func() error { return f.finish(ctx, v) }, nil
}

// finish saves the files and names them, and keeps a live page up until Ctrl-C.
func (f *viewFlags) finish(ctx context.Context, v *view.View) error {
	defer v.Close()
	if err := v.Finish(); err != nil {
		return err
	}
	out := os.Stderr
	if asJSON, _ := f.run.GetBool("json"); !asJSON {
		out = os.Stdout
		fmt.Fprintln(out)
	}
	cli.PrintSaved(out, f.options)
	if f.options.Serve && ctx.Err() == nil {
		fmt.Fprintf(os.Stderr, "The run is over. Its page stays at %s until Ctrl-C.\n", v.URL())
		<-ctx.Done()
	}
	return nil
}
