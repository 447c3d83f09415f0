package acceptance

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

func TestADeadlineDoesNotHideAProofThatThereIsNoPlan(t *testing.T) {
	t.Parallel()
	const days = 6
	p := resall.Problem{Kind: resall.Curve, Share: 1, Levels: []resall.Level{{End: days, Demand: 5}}}
	for day := range days {
		p.Limits = append(p.Limits, resall.Limit{Resources: []int{2 * day, 2*day + 1}, Bound: float64(8 - day)})
		p.Resources = append(p.Resources, resall.Resource{Start: int64(day), End: int64(day) + 1, Capacity: 1, Cost: 2}, resall.Resource{Start: int64(day), End: int64(day) + 1, Capacity: 1, Cost: 3})
	}
	proven, hurried := false, 0
	fixture.AtEachLook(func(ctx context.Context, ended func() bool) {
		_, err := resall.Solve(ctx, p, resall.WithWorkers(1))
		var e *resall.InfeasibleError
		switch {
		case !errors.As(err, &e) && (proven || !errors.Is(err, context.Canceled)):
			t.Fatalf("got %v, and less time gave a proof: %v", err, proven)
		case e != nil && !slices.Contains(e.Limits, 4) && !slices.Contains(e.Limits, 5):
			t.Fatalf("the limits %v leave a plan", e.Limits)
		case e != nil && ended():
			hurried++
		}
		proven = e != nil
	})
	if hurried == 0 {
		t.Error("no deadline fell within the explanation")
	}
}

// Whenever the context ends, the answer is an error that wraps it or a valid plan,
// and no bound is above a cost that is known to be possible.
func TestSolveStopsAtAnyPoint(t *testing.T) {
	goroutines := runtime.NumGoroutine()
	problems := append(searched(), fixture.Workload(resall.Full, 300, 100, 20), leasedCurve(200, 0.9), withShiftRules(fixture.Leased(rand.New(rand.NewPCG(8, 8)), resall.Partial, 250, 9)))
	for _, p := range problems {
		whole := solved(t, p, resall.WithEffort(testEffort()))
		failed, interrupted := 0, 0
		for looks, ended := int64(0), true; ended; looks += 1 + looks/int64(fixture.Trials(3)) {
			ctx := &fixture.Countdown{Context: t.Context()}
			ctx.Left.Store(looks)
			s, err := resall.Solve(ctx, p, resall.WithEffort(testEffort()))
			ended = ctx.Left.Load() < 0
			if err != nil {
				failed++
				if !errors.Is(err, context.Canceled) || interrupted > 0 {
					t.Fatalf("%s after %d looks: %v", p.Kind, looks, err)
				}
				continue
			}
			checkLean(t, p, s)
			if s.Status == resall.Interrupted {
				interrupted++
			} else if !fixture.AtMostPrice(s.Cost, whole.Cost) {
				t.Fatalf("%s after %d looks: %v at %v, and %v when left alone", p.Kind, looks, s.Status, s.Cost, whole.Cost)
			}
			if !fixture.AtMostPrice(s.LowerBound, whole.Cost) || s.Factor != 0 && !fixture.AtMostPrice(s.Cost, s.Factor*whole.Cost) {
				t.Fatalf("%s after %d looks: bound %v and factor %v, but a plan costs %v", p.Kind, looks, s.LowerBound, s.Factor, whole.Cost)
			}
		}
		if failed == 0 || interrupted == 0 {
			t.Errorf("%s: %d errors and %d interrupted plans", p.Kind, failed, interrupted)
		}
	}
	checkGoroutines(t, goroutines)
}

// checkGoroutines allows finished goroutines the turns that they need to exit.
func checkGoroutines(t *testing.T, most int) {
	t.Helper()
	for turns := 0; runtime.NumGoroutine() > most; turns++ {
		if turns == 1000 {
			t.Fatalf("%d goroutines are left, of %d", runtime.NumGoroutine(), most)
		}
		time.Sleep(time.Millisecond)
	}
}

func TestSolveHonoursATimeLimit(t *testing.T) {
	t.Parallel()
	// With a target gap of 0, only the limit or a proof can end the call, and no proof of this size is in sight.
	p := fixture.Workload(resall.Partial, 3000, 1200, 10)
	s, err := resall.Solve(t.Context(), p, resall.WithTargetGap(0), resall.WithTimeLimit(50*time.Millisecond))
	if !errors.Is(err, context.DeadlineExceeded) && (err != nil || s.Status == resall.Feasible || resall.Check(p, s) != nil) {
		t.Errorf("got %v, %v", s.Status, err)
	}
}

func TestSolvePassesOnAPanicInProgress(t *testing.T) {
	goroutines := runtime.NumGoroutine()
	for at := range 5 {
		func() {
			reports := 0
			defer func() {
				// A solve may need only a few reports, but always makes the first.
				if got := recover(); got != at && (got != nil || reports > at || at == 0) {
					t.Errorf("recovered %v from report %d", got, at)
				}
			}()
			solved(t, searched()[1], resall.WithProgress(func(resall.Progress) {
				reports++
				if reports > at {
					panic(at)
				}
			}))
		}()
	}
	checkGoroutines(t, goroutines)
}
