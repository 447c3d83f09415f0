package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/resall/resall"
)

const (
	// denseBytes caps the dense program, which can be quadratic in the problem.
	denseBytes = 256 << 20
	// grace is how long a peer may overrun its time before it is interrupted, and
	// how long it then has to write its plan before it is killed.
	grace = 2 * time.Second
	// readPerByte is a generous time for a peer to read the program, which it may
	// do before it starts its clock.
	readPerByte = 200 * time.Nanosecond
	// logRounding is the relative error of a cost as a peer prints it.
	logRounding = 1e-5
	// noGoal is a goal that no plan meets.
	noGoal = -1
)

var errTooLarge = errors.New("the dense program is too large")

// An attempt is one peer on one form of the program.
type attempt struct {
	peer
	dense, cautious bool
	limit           time.Duration // as told to the peer, whose strategy depends on it
	cutoff          time.Duration // after which, and the grace, it is interrupted
	goal            float64       // a cost at which it is interrupted
}

// attempts lists every peer on both forms.
func (b *bench) attempts() []attempt {
	var list []attempt
	for _, p := range b.peers {
		for _, dense := range []bool{false, true} {
			list = append(list, attempt{peer: p, dense: dense, limit: b.limit, cutoff: b.limit, goal: noGoal})
		}
	}
	return list
}

func (a attempt) String() string {
	if a.dense {
		return a.name + "/dense"
	}
	return a.name + "/sparse"
}

// A peerRun is what came of an attempt. Its costs are in the problem's own prices.
type peerRun struct {
	label               string
	trail               trail
	cost                float64 // of the final plan, which has passed the checker; +Inf without one
	optimal, infeasible bool    // what the peer claims to have proven
	seconds             float64 // for how long the trail is known to be complete
}

// runPeers makes every attempt with the given goal. Once one is done, those after it
// get only as long, since they can no longer be the best. An attempt that fails is
// reported and left out, and it is an error if all do.
func (b *bench) runPeers(
	ctx context.Context, p resall.Problem, goal float64, done func(peerRun) float64,
) ([]peerRun, error) {
	var runs []peerRun
	soonest := b.limit.Seconds()
	for _, a := range b.attempts() {
		a.goal, a.cutoff = goal, time.Duration(soonest*float64(time.Second))
		r, err := a.run(ctx, p)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			b.say(fmt.Sprintf("  %v is left out: %v", a, err))
		default:
			runs = append(runs, r)
			soonest = min(soonest, done(r))
		}
	}
	if len(runs) == 0 {
		return nil, errors.New("every peer failed")
	}
	return runs, nil
}

func (a attempt) run(ctx context.Context, p resall.Problem) (r peerRun, err error) {
	dir, err := os.MkdirTemp("", "resall-bench")
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	model := &cappedBuffer{room: math.MaxInt}
	if a.dense {
		model.room = denseBytes
	}
	unit, err := resall.WriteLP(model, p, resall.LPOptions{Dense: a.dense})
	if err != nil {
		return r, err
	}
	if err := os.WriteFile(filepath.Join(dir, modelFile), model.text.Bytes(), 0o600); err != nil {
		return r, err
	}
	a.cutoff += time.Duration(model.text.Len()) * readPerByte
	r, stopped, err := a.execute(ctx, dir, unit)
	if err != nil {
		return r, err
	}
	answer, err := os.ReadFile(filepath.Join(dir, solutionFile))
	if err != nil && !stopped {
		return r, fmt.Errorf("no solution file: %w", err)
	}
	// CBC can mistake the end of its time for a proof.
	if !stopped && r.seconds < a.limit.Seconds() {
		r.optimal, r.infeasible = a.optimal.Match(answer), a.infeasible.Match(answer)
	}
	if a.hasPlan.Match(answer) {
		s := rebuild(p, model.text.String(), string(answer))
		if err := resall.Check(p, s); err != nil {
			return r, err
		}
		r.settle(s.Cost)
	}
	return r, nil
}

// settle ends the trail with the checked plan, and drops any cheaper cost that the
// log claimed and the peer did not deliver.
func (r *peerRun) settle(cost float64) {
	r.cost = cost
	r.trail = slices.DeleteFunc(r.trail, func(m mark) bool { return m.cost < cost*(1-logRounding) })
	for i, m := range r.trail {
		if m.cost <= cost*(1+logRounding) {
			r.trail[i].cost = cost
		}
	}
	r.trail = append(r.trail, mark{r.seconds, cost})
}

// execute runs the peer in dir and follows its log. It reports whether the peer had
// to be stopped.
func (a attempt) execute(ctx context.Context, dir string, unit float64) (r peerRun, stopped bool, err error) {
	args, options := a.command(a.limit, a.cautious)
	if err := os.WriteFile(filepath.Join(dir, optionsFile), []byte(options), 0o600); err != nil {
		return r, false, err
	}
	// On a pipe CBC holds its log back, and loses it when killed.
	args = append([]string{a.name}, args...)
	live := onPath("stdbuf")
	if live {
		args = append([]string{"stdbuf", "-oL"}, args...)
	}
	ctx, stop := context.WithTimeout(ctx, a.cutoff+grace)
	defer stop()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	log, sink := io.Pipe()
	cmd.Dir = dir
	cmd.Stdout, cmd.Stderr = sink, sink
	cmd.WaitDelay = grace
	began := time.Now()
	exit := make(chan error, 1)
	go func() { exit <- errors.Join(cmd.Run(), sink.Close()) }()
	r, lastLine := a.follow(log, unit, stop)
	err, stopped = <-exit, ctx.Err() != nil
	switch {
	case err != nil && !stopped:
		return r, false, fmt.Errorf("%w: %s", err, lastLine)
	case r.seconds > 0:
	case live || !stopped:
		r.seconds = time.Since(began).Seconds()
	case len(r.trail) > 0:
		r.seconds = r.trail[len(r.trail)-1].seconds
	}
	return r, stopped, nil
}

// follow reads a log to its end, and calls stop when it shows a plan that meets the goal.
func (a attempt) follow(log io.Reader, unit float64, stop func()) (r peerRun, lastLine string) {
	r = peerRun{label: a.String(), cost: math.Inf(1)}
	for lines := bufio.NewReader(log); ; {
		line, err := lines.ReadString('\n')
		lastLine = cmp.Or(strings.TrimSpace(line), lastLine)
		if m, ok := a.parseMark(line); ok {
			m.cost *= unit
			r.trail = append(r.trail, m)
			if m.cost <= a.goal {
				stop()
			}
		} else if seconds, ok := a.parseTotal(line); ok {
			r.seconds = seconds
		}
		if err != nil {
			return r, lastLine
		}
	}
}

// A cappedBuffer refuses to grow beyond its room.
type cappedBuffer struct {
	text bytes.Buffer
	room int
}

func (c *cappedBuffer) Write(b []byte) (int, error) {
	if len(b) > c.room-c.text.Len() {
		return 0, errTooLarge
	}
	return c.text.Write(b)
}
