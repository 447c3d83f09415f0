package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/report"
	"github.com/resall/resall/internal/input/memory"
)

// The exit statuses.
const (
	planned = iota
	failed
	badInput
	infeasible
)

// patience is how long a run takes before its progress is shown.
const patience = 400 * time.Millisecond

// A console is where a run reads and writes.
type console struct {
	in       io.Reader
	out, log io.Writer
	terminal bool          // whether log is a terminal
	patience time.Duration // how long to wait before progress is shown there
}

func (c console) warn(text string) { _, _ = fmt.Fprintln(c.log, "resall: "+report.Printable(text)) }

func (c console) printAccount(account *read.Account) {
	_, _ = io.WriteString(c.log, report.Facts(account))
	for _, notice := range account.Notices {
		c.warn(notice)
	}
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends the program
	// Garbage is collected in time, so that what fits in memory does not fail for the garbage beside it.
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), memory.Available()/5*4))
	c := console{in: os.Stdin, out: os.Stdout, log: os.Stderr, terminal: isTerminal(os.Stderr), patience: patience}
	os.Exit(run(ctx, os.Args[1:], c))
}

func isTerminal(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// run carries out a command line, and returns the exit status.
func run(ctx context.Context, args []string, c console) int {
	o, err := parseArgs(args, c.out)
	if err == nil {
		err = plan(ctx, o, c)
	}
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return planned
	}
	c.warn(strings.TrimPrefix(err.Error(), "resall: "))
	var usage usageError
	switch {
	case errors.Is(err, resall.ErrInfeasible):
		return infeasible
	case errors.As(err, &usage), read.IsFault(err), errors.Is(err, resall.ErrInvalid):
		return badInput
	}
	return failed
}
