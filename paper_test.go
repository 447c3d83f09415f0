package resall

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/resall/resall/internal/work"
)

func TestPaperRefusesInputOutsideItsTheorems(t *testing.T) {
	for name, change := range map[string]func(*Problem){
		"demand":    func(p *Problem) { p.Jobs[1].Demand = 2 },
		"required":  func(p *Problem) { p.Jobs[1].Required = true },
		"MinCopies": func(p *Problem) { p.Resources[0].MinCopies = 1 },
		"MaxCopies": func(p *Problem) { p.Resources[0].MaxCopies = 9 },
	} {
		for _, kind := range []Kind{Partial, Mountain} {
			for k := range 3 {
				p := Problem{Kind: kind, K: k, Jobs: []Job{{End: 1}, {End: 2}}, Resources: []Resource{{End: 2, Capacity: 1}}}
				change(&p)
				_, err := Solve(context.Background(), p, WithMethod(Paper))
				factor := paperFactor(work.NewMeter(context.Background()), compressed(t, p))
				if e := (*UnsupportedError)(nil); !errors.As(err, &e) || e.TooLarge || factor != 0 {
					t.Errorf("%s, %s, k = %d: got %v and a factor of %v", name, kind, k, err, factor)
				}
			}
		}
	}
}

// twoPaperMountains returns a range of two mountains of a number of jobs each.
func twoPaperMountains(jobs int) Problem {
	p := paperMountain(jobs, 50)
	p.Kind, p.K = Partial, jobs
	const shift = 1 << 20
	for _, j := range p.Jobs {
		p.Jobs = append(p.Jobs, Job{Start: j.Start + shift, End: j.End + shift})
	}
	p.Resources = append(p.Resources, Resource{Start: shift / 2, End: 2 * shift, Capacity: 1, Cost: shift})
	return p
}

// withLongLeases adds resources that span most of the jobs, but not all, which
// is the worst case for the SLRA table.
func withLongLeases(p Problem) Problem {
	var horizon int64
	for _, j := range p.Jobs {
		horizon = max(horizon, j.End)
	}
	for _, start := range []int64{0, horizon / 20} {
		p.Resources = append(p.Resources, Resource{Start: start, End: start + horizon*19/20, Capacity: 1, Cost: 200})
	}
	return p
}

func TestPaperRefusesLargeInputBeforeAllocating(t *testing.T) {
	for name, p := range map[string]Problem{
		"long leases":    withLongLeases(workload(Partial, 4000, 1600, 3)),
		"high mountains": twoPaperMountains(10_000),
		"one mountain":   paperMountain(100_000, 20_000),
	} {
		in, m := compressed(t, p), work.NewMeter(context.Background())
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := solvePaper(m, in, defaultPaperLimits(1))
		runtime.ReadMemStats(&after)
		if e := (*UnsupportedError)(nil); !errors.As(err, &e) || !e.TooLarge {
			t.Errorf("%s: got %v, want a refusal for size", name, err)
		}
		if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 32<<20 || m.Work() > 1e9 || paperFactor(m, in) == 0 {
			t.Errorf("%s: %d bytes, %d work and a factor of %v", name, bytes, m.Work(), paperFactor(m, in))
		}
		p.K = 0
		if checkedPaper(t, p).Cost != 0 {
			t.Errorf("%s: serving nothing has a cost", name)
		}
	}
}

// weeklyLeases returns unit jobs over a month, with hourly, daily and weekly leases.
func weeklyLeases(jobs int) Problem { return leased(rand.New(rand.NewPCG(1, 1)), Partial, jobs, 30) }

// tooLargeReason returns the reason of a refusal for size.
func tooLargeReason(t *testing.T, err error) string {
	t.Helper()
	var e *UnsupportedError
	if !errors.As(err, &e) || !e.TooLarge {
		t.Fatalf("got %v, want a refusal for size", err)
	}
	return e.Reason
}

func TestCallerPaperLimitsReplaceTheCaps(t *testing.T) {
	timed, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	for _, c := range []struct{ got, want paperLimits }{
		{callerPaperLimits(t.Context(), 0, 3), defaultPaperLimits(3)},
		{callerPaperLimits(t.Context(), 1000, 1), paperLimits{1000, paperSteps, 1}},
		{callerPaperLimits(timed, 0, 1), paperLimits{paperBytes, math.Inf(1), 1}},
		{callerPaperLimits(timed, math.MaxInt64, 1), paperLimits{math.MaxInt64, math.Inf(1), 1}},
	} {
		if c.got != c.want {
			t.Errorf("got %+v, want %+v", c.got, c.want)
		}
	}
}

func TestPaperKeepsToTheCallersMemoryLimit(t *testing.T) {
	p := weeklyLeases(1000)
	_, err := Solve(t.Context(), p, WithMethod(Paper), WithMemoryLimit(2e6))
	if reason := tooLargeReason(t, err); !errors.Is(err, ErrTooLarge) || !strings.Contains(reason, "its tables would take") {
		t.Errorf("got %v", err)
	}
	checkedPaper(t, p, WithMemoryLimit(100e6))
}

func TestPaperRunsUntilADeadline(t *testing.T) {
	p := twoPaperMountains(5000)
	_, err := Solve(t.Context(), p, WithMethod(Paper))
	tooLargeReason(t, err)
	_, err = Solve(t.Context(), p, WithMethod(Paper), WithTimeLimit(300*time.Millisecond))
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want a run that ends at its deadline", err)
	}
}

func TestPaperRefusalNamesTheMemoryThatIsEnough(t *testing.T) {
	in := compressed(t, weeklyLeases(1000))
	solveWithin := func(bytes int64) (outcome, error) {
		return solvePaper(work.NewMeter(t.Context()), in, callerPaperLimits(t.Context(), bytes, 1))
	}
	_, err := solveWithin(2e6)
	reason := tooLargeReason(t, err)
	var megabytes int64
	if _, err := fmt.Sscanf(reason, "its tables would take %d MB, and the limit is 2 MB", &megabytes); err != nil {
		t.Fatalf("%v: %s", err, reason)
	}
	for _, part := range []string{"WithMemoryLimit", "longest resource", "largest peak", "dropped (100)"} {
		if !strings.Contains(reason, part) {
			t.Errorf("%q is not in %q", part, reason)
		}
	}
	_, err = solveWithin((megabytes - 1) * 1e6)
	tooLargeReason(t, err)
	want, _ := solveWithin(math.MaxInt64)
	if got, err := solveWithin((megabytes + 1) * 1e6); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the memory that was asked for gave another plan, or the error %v", err)
	}
}

func TestPaperForecastDecidesWhenTheWorstCaseIsTooSlow(t *testing.T) {
	in, m := compressed(t, weeklyLeases(1000)), work.NewMeter(t.Context())
	size := tableSize{limits: defaultPaperLimits(1)}
	jobs := in.jobSpans()
	solvers, windows := planRanges(m, &size, in, fewestRanges(m, jobs, len(in.load)).arrange(m, jobs))
	likely := forecastRanges(m, solvers, windows)
	if likely > size.steps/2 {
		t.Fatalf("the forecast is %g steps, and the worst case only %g", likely, size.steps)
	}
	want, _ := solvePaper(m, in, defaultPaperLimits(1))
	if got, err := solvePaper(m, in, paperLimits{paperBytes, likely, 1}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the forecast changed the plan, or gave the error %v", err)
	}
	_, err := solvePaper(m, in, paperLimits{paperBytes, likely / 2, 1})
	reason := tooLargeReason(t, err)
	for _, part := range []string{"about " + formatSteps(likely), "limit is " + formatSteps(likely/2), "deadline"} {
		if !strings.Contains(reason, part) {
			t.Errorf("%q is not in %q", part, reason)
		}
	}
	// The forecast can be stopped at any point, and is then no ground for a refusal.
	small := compressed(t, weeklyLeases(300))
	atEachLook(func(ctx context.Context, ended func() bool) {
		_, err := solvePaper(work.NewMeter(ctx), small, paperLimits{paperBytes, 1, 1})
		if errors.Is(err, context.Canceled) != ended() {
			t.Fatalf("got %v, and the context has ended: %v", err, ended())
		}
	})
}

func TestPaperPlanIgnoresWorkers(t *testing.T) {
	p := workload(Partial, 2000, 800, 10)
	in := compressed(t, p)
	want := checkedPaper(t, p, WithWorkers(1))
	o, err := solvePaper(work.NewMeter(context.Background()), in, defaultPaperLimits(8))
	if err != nil || !reflect.DeepEqual(in.solution(o), want) {
		t.Errorf("eight workers gave another answer, or the error %v", err)
	}
}

func TestPaperStopsAtAnyPoint(t *testing.T) {
	full := workload(Full, 600, 300, 10)
	full.Jobs[0].Demand = 40
	for name, c := range map[string]struct {
		p         Problem
		earlyPlan bool
	}{
		"full":     {full, true},
		"prize":    {workload(PrizeCollecting, 400, 100, 10), true},
		"mountain": {paperMountain(100, 40), true},
		"partial":  {withLongLeases(workload(Partial, 100, 40, 5)), false},
	} {
		in, plans := compressed(t, c.p), 0
		judge := func(m *work.Meter) {
			o, err := solvePaper(m, in, defaultPaperLimits(2))
			switch {
			case err != nil && (m.Err() == nil || !errors.Is(err, context.Canceled)):
				t.Fatalf("%s: %v", name, err)
			case err != nil:
				return
			case o.interrupted != (m.Err() != nil) || o.interrupted != (o.factor == 0):
				t.Fatalf("%s: interrupted is %v and the factor %v, after %v", name, o.interrupted, o.factor, m.Err())
			case o.interrupted:
				plans++
			}
			if err := Check(c.p, in.solution(o)); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
		}
		atEachLook(func(ctx context.Context, _ func() bool) { judge(work.NewMeter(ctx)) })
		// The looks are far apart, so also bring the first one to points between them.
		rng, effort := rand.New(rand.NewPCG(9, 1)), paperWork(t, c.p)
		for range 200 {
			ctx := &countdown{Context: context.Background()}
			ctx.left.Store(1 + rng.Int64N(2)*rng.Int64N(effort/work.PollInterval+8))
			m := work.NewMeter(ctx)
			m.Poll()
			m.Spend(work.PollInterval - 1 - int(rng.Int64N(1+effort>>rng.IntN(8))%work.PollInterval))
			judge(m)
		}
		if c.earlyPlan && plans == 0 {
			t.Errorf("%s: no interrupted call returned a plan", name)
		}
	}
}

func TestPaperLayersStopAtAnyPoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 2))
	jobs := workload(Partial, 5000, 0, 10).Jobs
	blanket := Resource{End: 2000, Capacity: 1, Cost: 1e4}
	smfc := SMFCProblem{drawSlotDemands(rng, 2000, 9), drawSlotResources(rng, 3000, 2000, 30), append(drawSlotResources(rng, 3000, 2000, 30), blanket)}
	lspc := LSPCProblem{drawSlotDemands(rng, 60, 9), drawSlotResources(rng, 200, 60, 1), append(drawSlotResources(rng, 200, 60, 9), blanket), 150}
	for name, call := range map[string]func(context.Context) (interrupted bool, err error){
		"Decompose": func(ctx context.Context) (bool, error) { _, err := Decompose(ctx, jobs); return false, err },
		"SolveLSPC": func(ctx context.Context) (bool, error) { _, err := SolveLSPC(ctx, lspc); return false, err },
		"SolveSMFC": func(ctx context.Context) (bool, error) {
			s, err := SolveSMFC(ctx, smfc)
			return s.Status == Interrupted, err
		},
	} {
		looks := atEachLook(func(ctx context.Context, ended func() bool) {
			interrupted, err := call(ctx)
			if stopped := interrupted || errors.Is(err, context.Canceled); stopped != ended() || !stopped && err != nil {
				t.Fatalf("%s: got %v, and the context has ended: %v", name, err, ended())
			}
		})
		if looks < 5 {
			t.Errorf("%s looked at its context only %d times", name, looks)
		}
	}
}

func BenchmarkPaperPartial(b *testing.B) {
	for _, c := range []struct {
		shape string
		jobs  []int
		draw  func(jobs int) Problem
	}{
		{"short-leases", []int{2000, 45_000}, func(n int) Problem { return workload(Partial, n, n*2/5, 10) }},
		{"long-leases", []int{1000, 2000}, func(n int) Problem { return withLongLeases(workload(Partial, n, n*2/5, 10)) }},
		{"weekly-leases", []int{3000, 10_000}, weeklyLeases},
		{"two-mountains", []int{2000}, func(n int) Problem { return twoPaperMountains(n / 2) }},
		{"one-mountain", []int{2000, 100_000}, func(n int) Problem { return paperMountain(n, 300) }},
	} {
		for _, n := range c.jobs {
			b.Run(fmt.Sprintf("%s/%d", c.shape, n), func(b *testing.B) { benchmarkPaper(b, c.draw(n)) })
		}
	}
}

func BenchmarkPaperFactor(b *testing.B) {
	for _, n := range []int{10, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			in := compressed(b, workload(Partial, n, n/10, min(n/4, 100)))
			for b.Loop() {
				if paperFactor(work.NewMeter(b.Context()), in) == 0 {
					b.Fatal("no factor")
				}
			}
		})
	}
}

// BenchmarkPaperDeafness reports the longest that a cancellation could go unseen.
func BenchmarkPaperDeafness(b *testing.B) {
	const n = 1_000_000
	for _, kind := range []Kind{Full, PrizeCollecting, Mountain, Partial} {
		b.Run(string(kind), func(b *testing.B) {
			p := workload(kind, n, n/10, 100)
			if kind == Mountain {
				p = paperMountain(n, n/10)
				p.K = n - 10
			}
			in := compressed(b, p)
			var longest []time.Duration
			for b.Loop() {
				ctx := &stopwatch{Context: b.Context(), last: time.Now()}
				_, err := solvePaper(work.NewMeter(ctx), in, defaultPaperLimits(1))
				if err != nil && !errors.Is(err, ErrUnsupported) {
					b.Fatal(err)
				}
				longest = append(longest, max(ctx.longest, time.Since(ctx.last)))
			}
			b.ReportMetric(slices.Max(longest).Seconds()*1000, "ms-deaf")
		})
	}
}
