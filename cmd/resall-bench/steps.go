package main

import (
	"cmp"
	"context"
	"fmt"
	"text/tabwriter"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/solver"
)

// steps prints where the solver's work goes on each case, and what it gains.
func (b *bench) steps(ctx context.Context) error {
	return b.eachCase(func(name string, p resall.Problem) error {
		var stats solver.Stats
		r, err := b.runLibrary(ctx, p, instrument.Stats(&stats))
		if err != nil {
			return err
		}
		w := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
		table := fmt.Sprintf("%s: cost %.2f, gap %.2f%%, %.2f s\n", name, r.Cost, 100*r.Gap(), r.seconds)
		table += "  form\trelaxation\tstep\truns\twork\tsaved\traised\n"
		for _, s := range stats.Steps {
			table += fmt.Sprintf("  %s\t%s\t%s\t%d\t%.1f\t%.2f\t%.2f\n",
				cmp.Or(s.Form, "as it is"), s.Relaxation, s.Name, s.Runs, float64(s.Work)/1e6, s.Saved, s.Raised)
		}
		if _, err := fmt.Fprintln(w, table); err != nil {
			return err
		}
		return w.Flush()
	})
}
