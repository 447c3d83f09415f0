package acceptance

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/solver/tuning"
)

// searched returns problems that the first exact search does not finish, so that
// every kind of round runs on them.
func searched() []resall.Problem {
	rng := rand.New(rand.NewPCG(5, 5))
	return []resall.Problem{fixture.Leased(rng, resall.Partial, 500, 14), fixture.Workload(resall.PrizeCollecting, 500, 200, 10)}
}

// inParts cuts a problem of a few hundred jobs into regions and blocks, as a large one is.
var inParts = tuning.Tuning{RegionColumns: 130, ReducedColumns: 100, BlockColumns: 250}

func TestSolveIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	problems := append(searched(), withShiftRules(fixture.Leased(rand.New(rand.NewPCG(8, 8)), resall.Partial, 250, 9)))
	for i, p := range append(problems, problems...) {
		var tuning resall.Option
		if i >= len(problems) {
			tuning = instrument.Tuning(inParts)
		}
		var want resall.Solution
		for _, cores := range []int{1, 8} {
			runtime.GOMAXPROCS(cores)
			s := solved(t, p, resall.WithEffort(testEffort()), tuning)
			if cores == 1 {
				want = s
			}
			if diff := cmp.Diff(want, s); diff != "" {
				t.Fatalf("%s on %d cores:\n%.2000s", p.Kind, cores, diff)
			}
		}
		if diff := cmp.Diff(want, solved(t, p, resall.WithEffort(testEffort()), resall.WithWorkers(1), tuning)); diff != "" {
			t.Fatalf("%s on one worker:\n%.2000s", p.Kind, diff)
		}
	}
}

func TestSolveGainsByEffort(t *testing.T) {
	for _, p := range searched() {
		var all []resall.Solution
		for _, effort := range []float64{1e-9, 0.03, 0.1, 0.2} {
			all = append(all, solved(t, p, resall.WithEffort(effort)))
		}
		for i, s := range all[1:] {
			if s.Cost > all[i].Cost || s.LowerBound < all[i].LowerBound {
				t.Errorf("%s: more effort turned %v..%v into %v..%v", p.Kind, all[i].LowerBound, all[i].Cost, s.LowerBound, s.Cost)
			}
		}
		if first, last := all[0].Gap(), all[len(all)-1].Gap(); last > first/2 {
			t.Errorf("%s: the gap only went from %v to %v", p.Kind, first, last)
		}
	}
}

func TestSolveStopsAtTheTargetGap(t *testing.T) {
	p := searched()[1]
	var reports []resall.Progress
	s := solved(t, p, resall.WithTargetGap(0.08), resall.WithProgress(func(now resall.Progress) { reports = append(reports, now) }))
	if s.Status != resall.Feasible || s.Gap() > 0.08 || s.Gap() < 0.01 {
		t.Errorf("got %v with a gap of %v", s.Status, s.Gap())
	}
	for i, now := range reports[1:] {
		was := reports[i]
		if now.Cost > was.Cost || now.LowerBound < was.LowerBound || now.Elapsed < was.Elapsed || now.Cost == was.Cost && now.LowerBound == was.LowerBound {
			t.Errorf("progress went from %+v to %+v", was, now)
		}
	}
	if last := reports[len(reports)-1]; !fixture.AtMostPrice(last.Cost, s.Cost) || !fixture.AtMostPrice(s.Cost, last.Cost) || last.LowerBound != s.LowerBound {
		t.Errorf("the last report is %+v, and the answer %v..%v", last, s.LowerBound, s.Cost)
	}
}

func TestSolveProvesWithATargetGapOfZero(t *testing.T) {
	p := fixture.Workload(resall.Partial, 120, 50, 10)
	if s := solved(t, p, resall.WithEffort(1e-9)); s.Status != resall.Feasible {
		t.Fatal("the problem is too easy for this test")
	}
	if s := solved(t, p, resall.WithEffort(1e-9), resall.WithTargetGap(0)); s.Status != resall.Optimal {
		t.Errorf("got %v with a gap of %v", s.Status, s.Gap())
	}
}

func TestSolveFollowsItsSeed(t *testing.T) {
	p := searched()[1]
	plan := func(seed uint64) []resall.Purchase {
		return solved(t, p, resall.WithEffort(0.01), resall.WithSeed(seed)).Purchases
	}
	if !cmp.Equal(plan(7), plan(7)) || cmp.Equal(plan(7), plan(8)) {
		t.Error("the plan does not follow the seed")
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
	// No exact search finishes this problem, so only the limit can end the call.
	p := fixture.Workload(resall.Partial, 3000, 1200, 10)
	s, err := resall.Solve(t.Context(), p, resall.WithTargetGap(0), resall.WithTimeLimit(50*time.Millisecond))
	if !errors.Is(err, context.DeadlineExceeded) && (err != nil || s.Status != resall.Interrupted || resall.Check(p, s) != nil) {
		t.Errorf("got %v, %v", s.Status, err)
	}
}

func TestSolvePassesOnAPanicInProgress(t *testing.T) {
	goroutines := runtime.NumGoroutine()
	for at := range 5 {
		func() {
			defer func() {
				if got := recover(); got != at {
					t.Errorf("recovered %v from report %d", got, at)
				}
			}()
			reports := 0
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

func TestSolveIsSafeOnSharedSlices(t *testing.T) {
	p := fixture.Leased(rand.New(rand.NewPCG(6, 6)), resall.Partial, 150, 8)
	jobs, resources := slices.Clone(p.Jobs), slices.Clone(p.Resources)
	warm := solved(t, p, resall.WithTargetGap(0.5))
	opts := []resall.Option{resall.WithEffort(testEffort() / 10), resall.WithWarmStart(warm)}
	want := solved(t, p, opts...)
	var wg sync.WaitGroup
	for range 64 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			if s, err := resall.Solve(t.Context(), p, opts...); err != nil || !cmp.Equal(s, want) {
				t.Errorf("a concurrent solve gave %v, %v", s, err)
			}
		}()
	}
	wg.Wait()
	if !slices.Equal(jobs, p.Jobs) || !slices.Equal(resources, p.Resources) {
		t.Error("the input was changed")
	}
}

func TestWarmStartIsNeverWorse(t *testing.T) {
	for _, p := range append(searched(), leasedCurve(200, 0.9)) {
		earlier := solved(t, p, resall.WithEffort(testEffort()))
		s := solved(t, p, resall.WithWarmStart(earlier), resall.WithTargetGap(1), resall.WithSeed(1))
		if cold := solved(t, p, resall.WithTargetGap(1), resall.WithSeed(1)); !fixture.AtMostPrice(s.Cost, earlier.Cost) || s.Cost >= cold.Cost {
			t.Errorf("%s: %v from a plan of %v, and %v without it", p.Kind, s.Cost, earlier.Cost, cold.Cost)
		}
	}
}

func TestWarmStartRepairsAChangedProblem(t *testing.T) {
	p := searched()[1]
	earlier := solved(t, p, resall.WithEffort(0.5))
	p.Jobs = append(slices.Clone(p.Jobs[10:]), resall.Job{Start: 100, End: 900, Demand: 3, Required: true})
	warm, cold := solved(t, p, resall.WithWarmStart(earlier), resall.WithEffort(1e-9)), solved(t, p, resall.WithEffort(1e-9))
	if warm.Cost >= cold.Cost {
		t.Errorf("got %v with yesterday's plan, and %v without", warm.Cost, cold.Cost)
	}

	// The plan of another problem altogether does no harm.
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range fixture.Trials(2000) {
		p := fixture.Tiny(rng, jobKinds[trial%4], fixture.Shape{Jobs: 6, Resources: 4, Horizon: 6, Demand: 3, Capacity: 4, Limits: true, Required: true})
		if s, err := resall.Solve(t.Context(), p, resall.WithWarmStart(earlier)); err == nil {
			checkLean(t, p, s)
			checkOptimal(t, p, s, fixture.Optimum(p))
			earlier = s
		} else if !errors.Is(err, resall.ErrInfeasible) {
			t.Fatal(err, fmt.Sprintf("\n%+v", p))
		}
	}
}
