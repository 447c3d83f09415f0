// Package work counts the work that an algorithm does, and watches for cancellation
// while it counts.
//
// Every limit in the solvers is a count of work and not a time, so a plan depends on
// neither the clock nor the number of cores. A unit is about one step of an inner loop,
// or three nanoseconds. The figures passed to [Meter.Spend] are such estimates of the
// steps that go with them.
//
// A call makes one meter with [NewMeter]. Its loops call [Meter.Spend] and give up when
// that reports false, and [Meter.Err] then says why. [Meter.Within] gives a task a limit of
// its own, and [Meter.Each] runs tasks side by side.
package work

import (
	"context"
	"errors"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
)

// PollInterval is the work between two polls of the context: well under a millisecond.
const PollInterval = 1 << 15

// A Meter counts the work of one goroutine and watches its context. It has stopped
// once it has seen the context end, or has seen its work pass the limit set by [Meter.Within].
type Meter struct {
	ctx  context.Context
	work int64
	poll int64 // the work at which to poll next
	most int64 // the work at which it stops
	err  error

	tableBytes int64 // the most for any one table that can be thinned
}

// NewMeter returns a meter that has counted nothing.
func NewMeter(ctx context.Context) *Meter {
	return &Meter{ctx: ctx, most: math.MaxInt64, tableBytes: math.MaxInt64}
}

// errSpent is the error of a meter that has counted all the work that it was allowed.
var errSpent = errors.New("the work allowed is spent")

// Within returns a new meter that watches the same context, and also stops at the first
// poll at which its work is above units. Its work does not pass to m.
func (m *Meter) Within(units int64) *Meter {
	return &Meter{ctx: m.ctx, most: units, tableBytes: m.tableBytes}
}

// Left returns the work that m may still count before it stops.
func (m *Meter) Left() int64 { return m.most - m.work }

// Allow lets a meter from [Meter.Within] count so much more work from now on, unless it has stopped.
func (m *Meter) Allow(units int64) { m.most = m.work + min(units, math.MaxInt64-m.work) }

// Absorb counts work that a meter from [Meter.Within] has done, and looks at the context.
func (m *Meter) Absorb(units int64) {
	m.work += units
	m.Poll()
}

// Capped runs a task on a meter that stops after some work, or where m would. That work passes to m, but the task's
// stop does not.
func (m *Meter) Capped(units int64, task func(m *Meter)) {
	own := m.Within(min(units, m.Left()))
	task(own)
	m.Absorb(own.Work())
}

// LimitTables limits the tables that can be thinned. Those of all the tasks that m counts
// then take about the given bytes together.
func (m *Meter) LimitTables(bytes int64) {
	const (
		tasks  = 4 // the tasks that may run at once
		kinds  = 4 // the kinds of table that a task may hold, one of each
		growth = 2 // the collector lets the heap grow to twice what is in use
	)
	m.tableBytes = bytes / (tasks * kinds * growth)
}

// TableBytes returns the size for a table that can be thinned: the usual one, or less under a limit on memory.
func (m *Meter) TableBytes(usual int64) int64 { return min(usual, m.tableBytes) }

// Work returns the units counted so far.
func (m *Meter) Work() int64 { return m.work }

// Err returns nil until m has stopped. It then returns the context's error, or one that
// says that the work allowed is spent.
func (m *Meter) Err() error { return m.err }

// Spend counts n units of work and reports whether the caller may go on.
func (m *Meter) Spend(n int) bool {
	m.work += int64(n)
	if m.work >= m.poll {
		m.Poll()
	}
	return m.err == nil
}

// Poll looks at the context now.
func (m *Meter) Poll() {
	if runtime.GOARCH == "wasm" {
		runtime.Gosched() // there is no preemption, so nothing else lets a timer end the context
	}
	m.poll = m.work + PollInterval
	if m.err == nil {
		m.err = m.ctx.Err()
	}
	if m.err == nil && m.work > m.most {
		m.err = errSpent
	}
}

// Each runs task(0), ..., task(n-1) on up to workers goroutines, the caller's
// among them, and returns when all have finished. Each task has a meter of its
// own, whose work and error pass to m.
func (m *Meter) Each(workers, n int, task func(i int, m *Meter)) {
	meters := make([]*Meter, n)
	var next atomic.Int64
	drain := func() {
		for {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			meters[i] = m.Within(m.most - m.work)
			task(i, meters[i])
		}
	}
	var wg sync.WaitGroup
	for range min(workers, n) - 1 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			drain()
		}()
	}
	drain()
	wg.Wait()
	for _, t := range meters {
		m.work += t.work
		if m.err == nil {
			m.err = t.err
		}
	}
}
