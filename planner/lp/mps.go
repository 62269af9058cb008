package lp

import (
	"context"
	"fmt"
	"io"

	"muster/planner/lp/internal/linear"
	"muster/planner/mission"
)

// WriteMPS writes the program of o.Method in free MPS format, with no symmetries
// merged. It minimises the negated reward. Of the other options it heeds
// Unreduced.
func WriteMPS(ctx context.Context, w io.Writer, m *mission.Mission, o Options) error {
	if err := o.complete(); err != nil {
		return err
	}
	d, err := design(m, o)
	if err != nil {
		return err
	}
	if !d.Fits(buildLimit) {
		instead := "a smaller mission"
		if o.Unreduced && o.Method != Joint {
			instead += ", or the reduced program"
		}
		return &TooLargeError{o.Method, d.Size.Variables, instead, d.Size, buildLimit}
	}
	p, err := d.Build(ctx)
	if err != nil {
		return err
	}
	form := "in full"
	if d.Reduced {
		form = "reduced"
	}
	return linear.WriteMPS(w, &p.Whole().Program,
		fmt.Sprintf("The program of %s, %s, for the mission %+q.", o.Method, form, m.Name),
		"Its minimum is the reward negated.")
}
