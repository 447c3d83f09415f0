package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"text/tabwriter"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/solver/tuning"
)

// A yield is what one solve achieved, and the work that it counted.
type yield struct {
	cost, bound float64
	work        int64
}

// A loss collects the solves of the solver without one technique, each compared with the whole solver's.
type loss struct {
	// These hold a percentage for each solve that has a plan. A rise in cost or in work is positive, and so is a fall
	// in the bound. The cost and the bound are measured against the whole solver's cost.
	cost, bound, work []float64

	changed int // the solves whose cost, bound or work differs at all
	cut     int // the solves that ended without a plan, or at the time limit
}

func (l *loss) add(whole, without yield) {
	scale := cmp.Or(whole.cost, 1)
	l.cost = append(l.cost, 100*(without.cost-whole.cost)/scale)
	l.bound = append(l.bound, 100*(whole.bound-without.bound)/scale)
	l.work = append(l.work, 100*float64(without.work-whole.work)/float64(max(whole.work, 1)))
	if without != whole {
		l.changed++
	}
}

// row returns the cells of the loss, with a tab after each.
func (l *loss) row() string {
	row := fmt.Sprintf("%d\t%d\t", l.changed, l.cut)
	for _, changes := range [][]float64{l.cost, l.bound, l.work} {
		if len(changes) == 0 {
			row += "-\t-\t"
			continue
		}
		var sum float64
		for _, change := range changes {
			sum += change
		}
		row += fmt.Sprintf("%+.3f\t%+.3f\t", sum/float64(len(changes)), slices.Max(changes))
	}
	return row
}

// errCut says that a solve cannot be compared with another, since it has no plan or its work depends on the clock.
var errCut = errors.New("the solve found no plan, or reached the time limit")

// solveWithout solves a problem with some techniques switched off.
func (b *bench) solveWithout(ctx context.Context, p resall.Problem, off tuning.Technique) (yield, error) {
	var units int64
	without := instrument.Tuning(tuning.Tuning{Without: off})
	r, err := b.runLibrary(ctx, p, without, instrument.Work(&units), resall.WithEffort(b.effort))
	planless := errors.Is(err, resall.ErrNoPlanFound) || errors.Is(err, context.DeadlineExceeded)
	if ctx.Err() == nil && (planless || r.Status == resall.Interrupted) {
		return yield{}, errCut
	}
	return yield{r.Cost, r.LowerBound, units}, err
}

// worth prints what the solver loses without each technique.
func (b *bench) worth(ctx context.Context) error {
	techniques := tuning.Techniques()
	losses, cases := make([]loss, len(techniques)), 0
	err := b.eachCase(func(name string, p resall.Problem) error {
		whole, err := b.solveWithout(ctx, p, 0)
		if errors.Is(err, errCut) {
			b.say(fmt.Sprintf("%s is left out: %v", name, err))
			return nil
		}
		if err != nil {
			return err
		}
		cases++
		for i, technique := range techniques {
			without, err := b.solveWithout(ctx, p, technique)
			switch {
			case errors.Is(err, errCut):
				losses[i].cut++
			case err != nil:
				return fmt.Errorf("without %v: %w", technique, err)
			default:
				losses[i].add(whole, without)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	b.say(fmt.Sprintf("percent lost without each technique, over %d cases at an effort of %v", cases, b.effort))
	table := "without\tchanged\tcut\tcost mean\tworst\tbound mean\tworst\twork mean\tworst\t\n"
	for i, technique := range techniques {
		table += fmt.Sprintf("%v\t%s\n", technique, losses[i].row())
	}
	w := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	if _, err := fmt.Fprint(w, table); err != nil {
		return err
	}
	return w.Flush()
}
