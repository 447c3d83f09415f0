package work

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

// spendAll spends a unit at a time until m stops, or until it is clear that m will not.
func spendAll(m *Meter) {
	for range 20 * PollInterval {
		if !m.Spend(1) {
			return
		}
	}
}

func TestWorkIsCountedBeyond32Bits(t *testing.T) {
	m := NewMeter(t.Context())
	for range 4 {
		if !m.Spend(math.MaxInt32) {
			t.Fatal(m.Err())
		}
	}
	if m.Work() != 4*math.MaxInt32 {
		t.Errorf("the work is %d", m.Work())
	}
}

func TestCancellationIsSeenAtTheNextPoll(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	m, polled := NewMeter(ctx), NewMeter(ctx)
	m.Spend(5)
	polled.Spend(5)
	cancel()
	spendAll(m)
	if m.Work() != 5+PollInterval || !errors.Is(m.Err(), context.Canceled) || m.Spend(0) {
		t.Errorf("it stopped after %d units with %v", m.Work(), m.Err())
	}
	polled.Poll()
	if !errors.Is(polled.Err(), context.Canceled) {
		t.Errorf("Poll saw %v", polled.Err())
	}
	if NewMeter(ctx).Spend(0) || NewMeter(ctx).Within(100).Spend(0) {
		t.Error("a new meter goes on though its context has ended")
	}
}

func TestWithinStopsOnlyItsOwnMeter(t *testing.T) {
	for _, units := range []int64{0, 1, PollInterval, 3*PollInterval + 7} {
		parent := NewMeter(t.Context())
		parent.Spend(9)
		m := parent.Within(units)
		spendAll(m)
		if m.Work() <= units || m.Work() > units+PollInterval || !errors.Is(m.Err(), errSpent) {
			t.Errorf("with %d units it stopped after %d with %v", units, m.Work(), m.Err())
		}
		if parent.Work() != 9 || parent.Err() != nil {
			t.Errorf("the parent has %d units and %v", parent.Work(), parent.Err())
		}
	}
}

func TestEachRunsEveryTaskOnceAndAddsUpTheirWork(t *testing.T) {
	for _, workers := range []int{0, 1, 3, 100} {
		for _, n := range []int{0, 1, 20} {
			m := NewMeter(t.Context())
			m.Spend(7)
			runs := make([]atomic.Int32, n)
			m.Each(workers, n, func(i int, own *Meter) {
				runs[i].Add(1)
				own.Spend(i + 1)
			})
			for i := range runs {
				if runs[i].Load() != 1 {
					t.Errorf("%d workers ran task %d of %d %d times", workers, i, n, runs[i].Load())
				}
			}
			if want := int64(7 + n*(n+1)/2); m.Work() != want || m.Err() != nil {
				t.Errorf("%d workers counted %d units, want %d: %v", workers, m.Work(), want, m.Err())
			}
		}
	}
}

// Each task waits for all the others, so the test ends only if they run together.
func TestEachRunsTasksSideBySide(t *testing.T) {
	var started sync.WaitGroup
	started.Add(3)
	NewMeter(t.Context()).Each(3, 3, func(int, *Meter) {
		started.Done()
		started.Wait()
	})
}

func TestEachGivesEveryTaskTheWorkThatIsLeft(t *testing.T) {
	for _, workers := range []int{1, 3} {
		m := NewMeter(t.Context()).Within(100)
		m.Spend(40)
		goesOn := make([]bool, 3)
		m.Each(workers, 3, func(i int, own *Meter) { goesOn[i] = own.Spend([]int{60, 61, 60}[i]) })
		if !slices.Equal(goesOn, []bool{true, false, true}) || !errors.Is(m.Err(), errSpent) {
			t.Errorf("with %d workers the tasks go on %v, and the error is %v", workers, goesOn, m.Err())
		}
	}
}

func TestALimitOnTablesPassesToTasks(t *testing.T) {
	m := NewMeter(t.Context())
	if got := m.TableBytes(1 << 40); got != 1<<40 {
		t.Errorf("without a limit a table has %d bytes", got)
	}
	m.LimitTables(3200)
	m.Each(1, 1, func(_ int, own *Meter) {
		if large, small := own.TableBytes(1<<40), own.TableBytes(99); large != 100 || small != 99 {
			t.Errorf("the tables have %d and %d bytes, want 100 and 99", large, small)
		}
	})
}

func TestResizedClearsAndReusesMemory(t *testing.T) {
	for n := range 8 {
		old := []int{1, 2, 3, 4}
		got := Resized(old[:1], n)
		if !slices.Equal(got, make([]int, n)) {
			t.Errorf("%d values are %v", n, got)
		}
		if reused := &got[:1][0] == &old[0]; reused != (n <= len(old)) {
			t.Errorf("for %d values, reuse is %t", n, reused)
		}
	}
}

func TestATaskCanBeAllowedMoreAndItsWorkAbsorbed(t *testing.T) {
	parent := NewMeter(t.Context()).Within(5 * PollInterval)
	task := parent.Within(PollInterval)
	task.Allow(3 * PollInterval)
	if !task.Spend(2*PollInterval) || task.Left() != PollInterval {
		t.Errorf("the task has %d left: %v", task.Left(), task.Err())
	}
	spendAll(task)
	parent.Absorb(task.Work())
	if task.Err() == nil || parent.Err() != nil || parent.Work() != task.Work() {
		t.Errorf("the task ended with %v, and its parent with %v at %d", task.Err(), parent.Err(), parent.Work())
	}
	if parent.Absorb(task.Work()); parent.Err() == nil {
		t.Error("the parent has not seen its own limit")
	}
}
