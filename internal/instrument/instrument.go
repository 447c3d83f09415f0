// Package instrument makes options that look inside a call of the library, or change how its solver works. They are for
// this module's tests and for resall-bench. A program that imports the library cannot make them.
package instrument

import (
	"context"
	"slices"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/solver/tuning"
)

// An option is a [resall.Option] by its nil field. The library knows it by its Attach method, and calls only that.
type option struct {
	resall.Option
	attach func(*auto.Instruments)
}

// Attach sets what the option is for.
func (o option) Attach(to *auto.Instruments) { o.attach(to) }

// Stats has the call record where its work goes, and what that gains.
func Stats(stats *solver.Stats) resall.Option {
	return option{attach: func(to *auto.Instruments) { to.Stats = stats }}
}

// Work has the call set units to all the work that it has counted.
func Work(units *int64) resall.Option {
	return option{attach: func(to *auto.Instruments) { to.Work = units }}
}

// Tuning switches techniques of the solver off, or changes its sizes.
func Tuning(t tuning.Tuning) resall.Option {
	return option{attach: func(to *auto.Instruments) { to.Tuning = t }}
}

// Encoding has pools translated in a given way.
func Encoding(e lanes.Encoding) resall.Option {
	return option{attach: func(to *auto.Instruments) { to.Encoding = e }}
}

// Witness has every bound, reduction and pruned node checked against a valid Solution of the problem. It calls fail for
// each that would rule that plan out.
func Witness(p resall.Problem, known resall.Solution, fail func(message string)) resall.Option {
	w := &auto.Witness{Fail: fail}
	w.Copies, w.Served = make([]int64, len(p.Resources)), slices.Repeat([]bool{true}, len(p.Jobs))
	for _, b := range known.Purchases {
		w.Copies[b.Resource] = b.Copies
	}
	for _, j := range known.Dropped {
		w.Served[j] = false
	}
	return option{attach: func(to *auto.Instruments) { to.Witness = w }}
}

// Compressed returns the instance of a problem, for tests of what comes after compression. The error is that of a
// problem that is not valid or too large.
func Compressed(p resall.Problem) (in *instance.Instance, err error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	observe := func(compressed *instance.Instance) {
		in = compressed
		cancel()
	}
	_, err = resall.Solve(ctx, p, option{attach: func(to *auto.Instruments) { to.Observe = observe }})
	if in == nil {
		return nil, err
	}
	return in, nil
}
