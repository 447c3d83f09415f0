package resall

import (
	"context"
	"sync"
	"sync/atomic"
)

// pollWork is the work between two looks at the context. A unit of work is
// about one step of an inner loop, so this is well under a millisecond.
const pollWork = 1 << 15

// A meter counts the work of one goroutine and watches its context. Every
// limit in the solvers is a count of work, so that plans do not depend on the
// clock.
type meter struct {
	ctx  context.Context
	work int64
	poll int64 // the work at which to look at ctx next
	err  error // set, for good, once ctx is seen to have ended
}

func newMeter(ctx context.Context) *meter { return &meter{ctx: ctx} }

// spend counts n units of work and reports whether the caller may go on.
func (m *meter) spend(n int) bool {
	m.work += int64(n)
	if m.work >= m.poll {
		m.look()
	}
	return m.err == nil
}

func (m *meter) look() {
	m.poll = m.work + pollWork
	if m.err == nil {
		m.err = m.ctx.Err()
	}
}

// stopped returns nil, or the error for a call whose context ended before it
// had an answer.
func (m *meter) stopped() error {
	if m.err == nil {
		return nil
	}
	return stoppedError(m.err)
}

// each runs task(0), ..., task(n-1) on up to workers goroutines, the caller's
// among them, and returns when all have finished. Each task has a meter of its
// own, whose work and error pass to m.
func (m *meter) each(workers, n int, task func(i int, m *meter)) {
	meters := make([]*meter, n)
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			meters[i] = newMeter(m.ctx)
			task(i, meters[i])
		}
	}
	var wg sync.WaitGroup
	for range min(workers, n) - 1 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			work()
		}()
	}
	work()
	wg.Wait()
	for _, t := range meters {
		m.work += t.work
		if m.err == nil {
			m.err = t.err
		}
	}
}
