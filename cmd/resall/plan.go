package main

import (
	"context"
	"errors"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/pose"
	"github.com/resall/resall/cmd/resall/internal/report"
)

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
	model, err := readModel(ctx, o, c)
	if err != nil {
		return err
	}
	results, err := solve(ctx, &model, o, c)
	if err != nil {
		return err
	}
	if ctx.Err() != nil {
		ctx = context.WithoutCancel(ctx) // This Ctrl-C asked for the plan, and a second one ends the program.
	}
	var files []report.File
	err = interruptibly(ctx, func() (err error) {
		files, err = report.Write(ctx, c.out, results, o.reporting())
		return err
	})
	if err != nil {
		return err
	}
	for _, f := range files {
		if err := save(f.Name, f.Content); err != nil {
			return err
		}
	}
	return nil
}

// solve answers the question of the flags, and shows its progress on a terminal.
func solve(ctx context.Context, model *pose.Model, o *options, c console) ([]pose.Result, error) {
	status := newStatusLine(c)
	defer status.close()
	opts := []resall.Option{resall.WithEffort(o.effort), resall.WithProgress(status.showSearch)}
	if o.limit > 0 {
		opts = append(opts, resall.WithTimeLimit(o.limit))
	}
	results, err := model.Solve(ctx, opts...)
	var impossible *resall.InfeasibleError
	if errors.As(err, &impossible) {
		return nil, report.Infeasibility(impossible, model)
	}
	return results, err
}
