package resall_test

import (
	"errors"
	"runtime"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/work"
)

func TestAssignRefusesTooManyPlacements(t *testing.T) {
	p, s := fixture.ServingAll([]resall.Job{{End: 2}, {End: 2}}, []resall.Resource{{End: 1, Capacity: 2}, {Start: 1, End: 2, Capacity: 2}}, 1)
	if _, err := resall.AssignAtMost(work.NewMeter(t.Context()), p, s, 4); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	if _, err := resall.AssignAtMost(work.NewMeter(t.Context()), p, s, 3); !errors.Is(err, resall.ErrInvalid) {
		t.Errorf("past the limit: %v", err)
	}
}

func TestAssignRefusesBeforeItStores(t *testing.T) {
	const n, limit = 600, 300_000
	jobs, leases := slices.Repeat([]resall.Job{{End: n}}, n), make([]resall.Resource, n)
	for i := range leases {
		leases[i] = resall.Resource{Start: int64(i), End: int64(i) + 1, Capacity: n}
	}
	p, s := fixture.ServingAll(jobs, leases, 1)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := resall.AssignAtMost(work.NewMeter(t.Context()), p, s, limit)
	runtime.ReadMemStats(&after)
	if spent := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, resall.ErrInvalid) || spent > limit*8 {
		t.Errorf("%v after allocating %d bytes", err, spent)
	}
}

func TestReportsWorkWhenEverythingOverlaps(t *testing.T) {
	effort := func(n int) int64 {
		p, s := fixture.NestedReportPlan(n)
		m := work.NewMeter(t.Context())
		if _, err := resall.AssignAtMost(m, p, s, resall.MaxIntervals); err != nil {
			t.Fatal(err)
		}
		return m.Work()
	}
	if small, large := effort(1000), effort(10000); large > 12*small {
		t.Errorf("ten times the input takes the work from %d to %d", small, large)
	}
}
