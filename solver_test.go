package resall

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
	"github.com/resall/resall/internal/solver/tuning"
)

// searched returns problems that the first exact search does not finish, so that
// every kind of round runs on them.
func searched() []Problem {
	rng := rand.New(rand.NewPCG(5, 5))
	return []Problem{leased(rng, Partial, 500, 14), workload(PrizeCollecting, 500, 200, 10)}
}

// inParts cuts a problem of a few hundred jobs into regions and blocks, as a large one is.
var inParts = tuning.Tuning{RegionColumns: 130, ReducedColumns: 100, BlockColumns: 250}

func TestSolveIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	problems := append(searched(), withShiftRules(leased(rand.New(rand.NewPCG(8, 8)), Partial, 250, 9)))
	for i, p := range append(problems, problems...) {
		var tuning Option
		if i >= len(problems) {
			tuning = WithTuning(inParts)
		}
		var want Solution
		for _, cores := range []int{1, 8} {
			runtime.GOMAXPROCS(cores)
			s := solved(t, p, WithEffort(testEffort()), tuning)
			if cores == 1 {
				want = s
			}
			if diff := cmp.Diff(want, s); diff != "" {
				t.Fatalf("%s on %d cores:\n%.2000s", p.Kind, cores, diff)
			}
		}
		if diff := cmp.Diff(want, solved(t, p, WithEffort(testEffort()), WithWorkers(1), tuning)); diff != "" {
			t.Fatalf("%s on one worker:\n%.2000s", p.Kind, diff)
		}
	}
}

func TestSolveGainsByEffort(t *testing.T) {
	for _, p := range searched() {
		var all []Solution
		for _, effort := range []float64{1e-9, 0.03, 0.1, 0.2} {
			all = append(all, solved(t, p, WithEffort(effort)))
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
	var reports []Progress
	s := solved(t, p, WithTargetGap(0.08), WithProgress(func(now Progress) { reports = append(reports, now) }))
	if s.Status != Feasible || s.Gap() > 0.08 || s.Gap() < 0.01 {
		t.Errorf("got %v with a gap of %v", s.Status, s.Gap())
	}
	for i, now := range reports[1:] {
		was := reports[i]
		if now.Cost > was.Cost || now.LowerBound < was.LowerBound || now.Elapsed < was.Elapsed || now.Cost == was.Cost && now.LowerBound == was.LowerBound {
			t.Errorf("progress went from %+v to %+v", was, now)
		}
	}
	if last := reports[len(reports)-1]; !atMostPrice(last.Cost, s.Cost) || !atMostPrice(s.Cost, last.Cost) || last.LowerBound != s.LowerBound {
		t.Errorf("the last report is %+v, and the answer %v..%v", last, s.LowerBound, s.Cost)
	}
}

func TestSolveProvesWithATargetGapOfZero(t *testing.T) {
	p := workload(Partial, 120, 50, 10)
	if s := solved(t, p, WithEffort(1e-9)); s.Status != Feasible {
		t.Fatal("the problem is too easy for this test")
	}
	if s := solved(t, p, WithEffort(1e-9), WithTargetGap(0)); s.Status != Optimal {
		t.Errorf("got %v with a gap of %v", s.Status, s.Gap())
	}
}

func TestSolveFollowsItsSeed(t *testing.T) {
	p := searched()[1]
	plan := func(seed uint64) []Purchase { return solved(t, p, WithEffort(0.01), WithSeed(seed)).Purchases }
	if !cmp.Equal(plan(7), plan(7)) || cmp.Equal(plan(7), plan(8)) {
		t.Error("the plan does not follow the seed")
	}
}

// Whenever the context ends, the answer is an error that wraps it or a valid plan,
// and no bound is above a cost that is known to be possible.
func TestSolveStopsAtAnyPoint(t *testing.T) {
	goroutines := runtime.NumGoroutine()
	problems := append(searched(), workload(Full, 300, 100, 20), leasedCurve(200, 0.9), withShiftRules(leased(rand.New(rand.NewPCG(8, 8)), Partial, 250, 9)))
	for _, p := range problems {
		whole := solved(t, p, WithEffort(testEffort()))
		failed, interrupted := 0, 0
		for looks, ended := int64(0), true; ended; looks += 1 + looks/int64(trials(3)) {
			ctx := &countdown{Context: t.Context()}
			ctx.left.Store(looks)
			s, err := Solve(ctx, p, WithEffort(testEffort()))
			ended = ctx.left.Load() < 0
			if err != nil {
				failed++
				if !errors.Is(err, context.Canceled) || interrupted > 0 {
					t.Fatalf("%s after %d looks: %v", p.Kind, looks, err)
				}
				continue
			}
			checkLean(t, p, s)
			if s.Status == Interrupted {
				interrupted++
			} else if !atMostPrice(s.Cost, whole.Cost) {
				t.Fatalf("%s after %d looks: %v at %v, and %v when left alone", p.Kind, looks, s.Status, s.Cost, whole.Cost)
			}
			if !atMostPrice(s.LowerBound, whole.Cost) || s.Factor != 0 && !atMostPrice(s.Cost, s.Factor*whole.Cost) {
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
	p := workload(Partial, 3000, 1200, 10)
	s, err := Solve(t.Context(), p, WithTargetGap(0), WithTimeLimit(50*time.Millisecond))
	if !errors.Is(err, context.DeadlineExceeded) && (err != nil || s.Status != Interrupted || Check(p, s) != nil) {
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
			solved(t, searched()[1], WithProgress(func(Progress) {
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
	p := leased(rand.New(rand.NewPCG(6, 6)), Partial, 150, 8)
	jobs, resources := slices.Clone(p.Jobs), slices.Clone(p.Resources)
	warm := solved(t, p, WithTargetGap(0.5))
	opts := []Option{WithEffort(testEffort() / 10), WithWarmStart(warm)}
	want := solved(t, p, opts...)
	var wg sync.WaitGroup
	for range 64 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			if s, err := Solve(t.Context(), p, opts...); err != nil || !cmp.Equal(s, want) {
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
		earlier := solved(t, p, WithEffort(testEffort()))
		s := solved(t, p, WithWarmStart(earlier), WithTargetGap(1), WithSeed(1))
		if cold := solved(t, p, WithTargetGap(1), WithSeed(1)); !atMostPrice(s.Cost, earlier.Cost) || s.Cost >= cold.Cost {
			t.Errorf("%s: %v from a plan of %v, and %v without it", p.Kind, s.Cost, earlier.Cost, cold.Cost)
		}
	}
}

func TestWarmStartRepairsAChangedProblem(t *testing.T) {
	p := searched()[1]
	earlier := solved(t, p, WithEffort(0.5))
	p.Jobs = append(slices.Clone(p.Jobs[10:]), Job{Start: 100, End: 900, Demand: 3, Required: true})
	warm, cold := solved(t, p, WithWarmStart(earlier), WithEffort(1e-9)), solved(t, p, WithEffort(1e-9))
	if warm.Cost >= cold.Cost {
		t.Errorf("got %v with yesterday's plan, and %v without", warm.Cost, cold.Cost)
	}

	// The plan of another problem altogether does no harm.
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range trials(2000) {
		p := tinyProblem(rng, jobKinds[trial%4], shape{jobs: 6, resources: 4, horizon: 6, demand: 3, capacity: 4, limits: true, required: true})
		if s, err := Solve(t.Context(), p, WithWarmStart(earlier)); err == nil {
			checkLean(t, p, s)
			checkOptimal(t, p, s, optimum(p))
			earlier = s
		} else if !errors.Is(err, ErrInfeasible) {
			t.Fatal(err, fmt.Sprintf("\n%+v", p))
		}
	}
}
