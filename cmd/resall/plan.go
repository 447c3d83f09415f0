package main

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/resall/resall"
)

// A result is a plan with its measures.
type result struct {
	input
	plan  resall.Solution
	usage resall.Usage
	share float64 // that was asked for, on a frontier
}

// errInterrupted ends a run that Ctrl-C stopped while it had no plan to give.
var errInterrupted = errors.New("interrupted")

// interruptibly waits for some work, or until ctx ends. The work is then abandoned, and what it writes must not be
// touched. So Ctrl-C acts at once even on a read that blocks or in a long sort.
func interruptibly(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return errInterrupted
	}
}

// plan reads the input, solves it, and writes what the flags ask for.
func plan(ctx context.Context, o *options, c console) error {
	in, err := readInput(ctx, o, c)
	if err != nil {
		return err
	}
	status := newStatusLine(c)
	opts := []resall.Option{resall.WithEffort(o.effort), resall.WithProgress(status.showSearch)}
	if o.limit > 0 {
		opts = append(opts, resall.WithTimeLimit(o.limit))
	}
	results, err := solve(ctx, in, o, opts)
	status.close()
	if e := (*resall.InfeasibleError)(nil); errors.As(err, &e) {
		return infeasibility{e, in}
	} else if err != nil {
		return err
	}
	if ctx.Err() != nil {
		ctx = context.WithoutCancel(ctx) // this Ctrl-C asked for the plan, and a second one ends the program
	}
	var files []outputFile
	if err := interruptibly(ctx, func() (err error) {
		files, err = deliver(ctx, results, o, c.out)
		return err
	}); err != nil {
		return err
	}
	for _, f := range files {
		if err := save(f.name, f.content); err != nil {
			return err
		}
	}
	return nil
}

// readInput reads the files, says what it has read and is about to build, and builds that.
func readInput(ctx context.Context, o *options, c console) (input, error) {
	in := &reading{o: o, stdin: c.in, status: newStatusLine(c)}
	err := interruptibly(ctx, in.read)
	in.status.close()
	if errors.Is(err, errInterrupted) {
		return input{}, err
	}
	in.print(c)
	if err == nil {
		err = interruptibly(ctx, in.build)
	}
	if err != nil {
		return input{}, err
	}
	return in.input, nil
}

// deliver measures and prints the results, and returns the files that the flags ask for.
func deliver(ctx context.Context, results []result, o *options, out io.Writer) (files []outputFile, err error) {
	const rounding = 1e-9
	for i := range results {
		r := &results[i]
		r.usage, err = resall.Measure(ctx, r.Problem, r.plan) // which also checks the plan
		if err != nil {
			return nil, err
		}
		if math.Abs(r.usage.Saving) <= rounding*r.usage.OnDemandCost {
			r.usage.Saving = 0
		}
	}
	return write(results, o, out)
}

func solve(ctx context.Context, in input, o *options, opts []resall.Option) (results []result, err error) {
	r := result{input: in}
	switch {
	case o.frontier != nil:
		plans, err := in.Frontier(ctx, o.frontier, opts...)
		for i, s := range plans {
			r.Problem, r.plan, r.share = in.AtShare(o.frontier[i]), s, o.frontier[i]
			results = append(results, r)
		}
		return results, err
	case given(o.budget):
		r.Problem = in.AtShare(0)
		r.plan, err = in.SolveBudget(ctx, o.budget, opts...)
		return []result{r}, err
	case given(o.serve):
		r.Problem = in.AtShare(o.serve)
	}
	r.plan, err = resall.Solve(ctx, r.Problem, opts...)
	return []result{r}, err
}
