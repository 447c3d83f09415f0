package main

import (
	"context"
	"runtime"
	"time"

	"github.com/resall/resall"
)

// A libraryRun is one solve by the library, whose plan has passed the checker.
type libraryRun struct {
	resall.Solution
	trail     trail
	peakBound float64 // the greatest lower bound that it claimed at any time
	seconds   float64
}

func (b *bench) runLibrary(ctx context.Context, p resall.Problem, opts ...resall.Option) (libraryRun, error) {
	var r libraryRun
	record := resall.WithProgress(func(at resall.Progress) {
		r.trail = append(r.trail, mark{at.Elapsed.Seconds(), at.Cost})
		r.peakBound = max(r.peakBound, at.LowerBound)
	})
	runtime.GC() // so that no solve pays for the garbage of the one before
	began := time.Now()
	s, err := resall.Solve(ctx, p, append([]resall.Option{record, resall.WithTimeLimit(b.limit)}, opts...)...)
	if err != nil {
		return r, err
	}
	r.Solution = s
	r.seconds = time.Since(began).Seconds()
	r.peakBound = max(r.peakBound, s.LowerBound)
	r.trail = append(r.trail, mark{r.seconds, s.Cost})
	if err := ctx.Err(); err != nil {
		return r, err
	}
	return r, resall.Check(p, s)
}

// runOneAndAll solves a problem with one worker, and then with all.
func (b *bench) runOneAndAll(ctx context.Context, p resall.Problem, opt resall.Option) (runs [2]libraryRun, err error) {
	for i, workers := range []int{1, runtime.GOMAXPROCS(0)} {
		runs[i], err = b.runLibrary(ctx, p, opt, resall.WithWorkers(workers))
		if err != nil {
			break
		}
	}
	return runs, err
}
