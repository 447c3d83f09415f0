package acceptance

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/solver/tuning"
)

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

// The least effort leaves gaps of about 30% on these problems, and the last has to be well under half of that.
func TestSolveGainsByEffort(t *testing.T) {
	t.Parallel()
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
		if first, last := all[0].Gap(), all[len(all)-1].Gap(); last > 0.05 {
			t.Errorf("%s: the gap only went from %v to %v", p.Kind, first, last)
		}
	}
}

func TestSolveStopsAtTheTargetGap(t *testing.T) {
	t.Parallel()
	p := searched()[1]
	var reports []resall.Progress
	var units, further int64
	record := resall.WithProgress(func(now resall.Progress) { reports = append(reports, now) })
	s := solved(t, p, resall.WithTargetGap(0.08), record, instrument.Work(&units))
	if s.Gap() > 0.08 || s.Status == resall.Interrupted {
		t.Errorf("got %v with a gap of %v", s.Status, s.Gap())
	}
	// It stopped because of the target if a target just below its gap takes more work.
	if s.Status != resall.Optimal {
		solved(t, p, resall.WithTargetGap(0.99*s.Gap()), instrument.Work(&further))
		if further <= units {
			t.Errorf("a gap of %v took %d units, and a lower target %d", s.Gap(), units, further)
		}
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
	t.Parallel()
	// Without the other techniques, the effort is spent long before there is a proof.
	onlyBranching := instrument.Tuning(tuning.Tuning{Without: ^tuning.Branching})
	p := fixture.Workload(resall.Partial, 120, 50, 10)
	for _, techniques := range []resall.Option{nil, onlyBranching} {
		if s := solved(t, p, resall.WithEffort(1e-9), resall.WithTargetGap(0), techniques); s.Status != resall.Optimal {
			t.Errorf("got %v with a gap of %v", s.Status, s.Gap())
		}
	}
}

func TestSolveFollowsItsSeed(t *testing.T) {
	t.Parallel()
	p := searched()[1]
	solve := func(seed uint64) (s resall.Solution, units int64) {
		s = solved(t, p, resall.WithEffort(0.01), resall.WithSeed(seed), instrument.Work(&units))
		return s, units
	}
	first, firstWork := solve(7)
	if again, work := solve(7); !cmp.Equal(first, again) || work != firstWork {
		t.Error("one seed gave two searches")
	}
	// Two searches may well end at the same plan, but not after the same work, unless a proof came before any draw.
	if other, work := solve(8); cmp.Equal(first, other) && work == firstWork && first.Status != resall.Optimal {
		t.Error("two seeds gave the same search")
	}
}

func TestSolveIsSafeOnSharedSlices(t *testing.T) {
	t.Parallel()
	p := fixture.Leased(rand.New(rand.NewPCG(6, 6)), resall.Partial, 150, 8)
	jobs, resources := slices.Clone(p.Jobs), slices.Clone(p.Resources)
	warm := solved(t, p, resall.WithTargetGap(0.5))
	opts := []resall.Option{resall.WithEffort(testEffort() / 10), resall.WithWarmStart(warm)}
	want := solved(t, p, opts...)
	var wg sync.WaitGroup
	for range 16 {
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
