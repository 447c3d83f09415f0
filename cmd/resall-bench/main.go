package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"github.com/resall/resall"
)

var errUsage = errors.New("usage: resall-bench race|prove|verify|steps|worth [flags] [name ...]")

// A bench is one run of the command.
type bench struct {
	out   io.Writer
	peers []peer

	limit time.Duration
	names []string
	seed  uint64

	dir         string // race, prove, steps and worth
	jobs, seeds int
	quick       bool // race
	count       int  // verify
	save        string
	effort      float64 // worth
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return
	}
	fmt.Fprintln(os.Stderr, err)
	if errors.Is(err, errUsage) {
		os.Exit(2)
	}
	os.Exit(1)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	if len(args) == 0 {
		return errUsage
	}
	b := &bench{out: stdout, jobs: 1, seeds: 1, count: 1}
	flags := flag.NewFlagSet("resall-bench "+args[0], flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.DurationVar(&b.limit, "limit", 30*time.Second, "time limit of each solve, and of each form for a peer")
	flags.Uint64Var(&b.seed, "seed", 1, "first seed")
	caseFlags := func(jobs, seeds int) {
		flags.StringVar(&b.dir, "dir", "", "folder of JSON problems, in place of the seeded families")
		flags.IntVar(&b.jobs, "jobs", jobs, "jobs in each seeded case")
		flags.IntVar(&b.seeds, "seeds", seeds, "cases from each family")
	}
	var mode func(context.Context) error
	switch args[0] {
	case "race":
		mode = b.race
		caseFlags(2000, 1)
		flags.BoolVar(&b.quick, "quick", false,
			"stop a peer within 1% of the library's cost, which can flatter the library")
	case "prove":
		mode = b.prove
		caseFlags(60, 1)
	case "steps":
		mode = b.steps
		caseFlags(2000, 1)
	case "worth":
		mode = b.worth
		caseFlags(400, 3)
		flags.Float64Var(&b.effort, "effort", 1, "effort of each solve")
	case "verify":
		mode = b.verify
		flags.IntVar(&b.count, "count", 500, "problems to draw")
		flags.StringVar(&b.save, "save", "faults", "folder for the problems that show a fault")
	default:
		return errUsage
	}
	if err := flags.Parse(args[1:]); err != nil {
		return errors.Join(err, errUsage)
	}
	if b.limit <= 0 || min(b.jobs, b.seeds, b.count) < 1 || b.jobs > resall.MaxIntervals {
		return fmt.Errorf("-limit and the counts must be positive, and -jobs at most %d\n%w",
			resall.MaxIntervals, errUsage)
	}
	b.names = flags.Args()
	b.peers = installedPeers()
	if len(b.peers) == 0 && args[0] != "steps" && args[0] != "worth" {
		return errors.New("none of cbc, highs and scip is on PATH; on Debian, install coinor-cbc")
	}
	return mode(ctx)
}
