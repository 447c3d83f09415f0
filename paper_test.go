package resall_test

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

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/paper/tablesize"
	"github.com/resall/resall/internal/work"
)

func TestPaperRefusesInputOutsideItsTheorems(t *testing.T) {
	for name, change := range map[string]func(*resall.Problem){
		"demand":    func(p *resall.Problem) { p.Jobs[1].Demand = 2 },
		"required":  func(p *resall.Problem) { p.Jobs[1].Required = true },
		"MinCopies": func(p *resall.Problem) { p.Resources[0].MinCopies = 1 },
		"MaxCopies": func(p *resall.Problem) { p.Resources[0].MaxCopies = 9 },
	} {
		for _, kind := range []resall.Kind{resall.Partial, resall.Mountain} {
			for k := range 3 {
				p := resall.Problem{Kind: kind, K: k, Jobs: []resall.Job{{End: 1}, {End: 2}}, Resources: []resall.Resource{{End: 2, Capacity: 1}}}
				change(&p)
				_, err := resall.Solve(context.Background(), p, resall.WithMethod(resall.Paper))
				factor := resall.PaperFactor(resall.Compressed(t, p))
				if e := (*resall.UnsupportedError)(nil); !errors.As(err, &e) || e.TooLarge || factor != 0 {
					t.Errorf("%s, %s, k = %d: got %v and a factor of %v", name, kind, k, err, factor)
				}
			}
		}
	}
}

// twoPaperMountains returns a range of two mountains of a number of jobs each.
func twoPaperMountains(jobs int) resall.Problem {
	p := paperMountain(jobs, 50)
	p.Kind, p.K = resall.Partial, jobs
	const shift = 1 << 20
	for _, j := range p.Jobs {
		p.Jobs = append(p.Jobs, resall.Job{Start: j.Start + shift, End: j.End + shift})
	}
	p.Resources = append(p.Resources, resall.Resource{Start: shift / 2, End: 2 * shift, Capacity: 1, Cost: shift})
	return p
}

// withLongLeases adds resources that span most of the jobs, but not all, which
// is the worst case for the SLRA table.
func withLongLeases(p resall.Problem) resall.Problem {
	var horizon int64
	for _, j := range p.Jobs {
		horizon = max(horizon, j.End)
	}
	for _, start := range []int64{0, horizon / 20} {
		p.Resources = append(p.Resources, resall.Resource{Start: start, End: start + horizon*19/20, Capacity: 1, Cost: 200})
	}
	return p
}

func TestPaperRefusesLargeInputBeforeAllocating(t *testing.T) {
	for name, p := range map[string]resall.Problem{
		"long leases":    withLongLeases(fixture.Workload(resall.Partial, 4000, 1600, 3)),
		"high mountains": twoPaperMountains(10_000),
		"one mountain":   paperMountain(100_000, 20_000),
	} {
		in, m := resall.Compressed(t, p), work.NewMeter(context.Background())
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := resall.SolvePaper(m, in, tablesize.DefaultLimits(1))
		runtime.ReadMemStats(&after)
		if e := (*resall.UnsupportedError)(nil); !errors.As(err, &e) || !e.TooLarge {
			t.Errorf("%s: got %v, want a refusal for size", name, err)
		}
		if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 32<<20 || m.Work() > 1e9 || resall.PaperFactor(in) == 0 {
			t.Errorf("%s: %d bytes, %d work and a factor of %v", name, bytes, m.Work(), resall.PaperFactor(in))
		}
		p.K = 0
		if fixture.CheckedPaper(t, p).Cost != 0 {
			t.Errorf("%s: serving nothing has a cost", name)
		}
	}
}

// weeklyLeases returns unit jobs over a month, with hourly, daily and weekly leases.
func weeklyLeases(jobs int) resall.Problem {
	return fixture.Leased(rand.New(rand.NewPCG(1, 1)), resall.Partial, jobs, 30)
}

// tooLargeReason returns the reason of a refusal for size.
func tooLargeReason(t *testing.T, err error) string {
	t.Helper()
	var e *resall.UnsupportedError
	if !errors.As(err, &e) || !e.TooLarge {
		t.Fatalf("got %v, want a refusal for size", err)
	}
	return e.Reason
}

func TestPaperKeepsToTheCallersMemoryLimit(t *testing.T) {
	p := weeklyLeases(1000)
	_, err := resall.Solve(t.Context(), p, resall.WithMethod(resall.Paper), resall.WithMemoryLimit(2e6))
	if reason := tooLargeReason(t, err); !errors.Is(err, resall.ErrTooLarge) || !strings.Contains(reason, "its tables would take") {
		t.Errorf("got %v", err)
	}
	fixture.CheckedPaper(t, p, resall.WithMemoryLimit(100e6))
}

func TestPaperRunsUntilADeadline(t *testing.T) {
	p := twoPaperMountains(5000)
	_, err := resall.Solve(t.Context(), p, resall.WithMethod(resall.Paper))
	tooLargeReason(t, err)
	_, err = resall.Solve(t.Context(), p, resall.WithMethod(resall.Paper), resall.WithTimeLimit(300*time.Millisecond))
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want a run that ends at its deadline", err)
	}
}

func TestPaperRefusalNamesTheMemoryThatIsEnough(t *testing.T) {
	in := resall.Compressed(t, weeklyLeases(1000))
	solveWithin := func(bytes int64) (instance.Outcome, error) {
		return resall.SolvePaper(work.NewMeter(t.Context()), in, tablesize.CallerLimits(false, bytes, 1))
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
	in, m := resall.Compressed(t, weeklyLeases(1000)), work.NewMeter(t.Context())
	within := func(steps float64) tablesize.Limits {
		limits := tablesize.DefaultLimits(1)
		limits.Steps = steps
		return limits
	}
	likely, worst := resall.Forecast(in)
	if likely > worst/2 {
		t.Fatalf("the forecast is %g steps, and the worst case only %g", likely, worst)
	}
	want, _ := resall.SolvePaper(m, in, tablesize.DefaultLimits(1))
	if got, err := resall.SolvePaper(m, in, within(likely)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the forecast changed the plan, or gave the error %v", err)
	}
	_, err := resall.SolvePaper(m, in, within(likely/2))
	reason := tooLargeReason(t, err)
	for _, part := range []string{fmt.Sprintf("about %.2g s", likely/1e9), fmt.Sprintf("limit is %.2g s", likely/2e9), "deadline"} {
		if !strings.Contains(reason, part) {
			t.Errorf("%q is not in %q", part, reason)
		}
	}
	// The forecast can be stopped at any point, and is then no ground for a refusal.
	small := resall.Compressed(t, weeklyLeases(300))
	fixture.AtEachLook(func(ctx context.Context, ended func() bool) {
		_, err := resall.SolvePaper(work.NewMeter(ctx), small, within(1))
		if errors.Is(err, context.Canceled) != ended() {
			t.Fatalf("got %v, and the context has ended: %v", err, ended())
		}
	})
}

func TestPaperPlanIgnoresWorkers(t *testing.T) {
	p := fixture.Workload(resall.Partial, 2000, 800, 10)
	in := resall.Compressed(t, p)
	want := fixture.CheckedPaper(t, p, resall.WithWorkers(1))
	o, err := resall.SolvePaper(work.NewMeter(context.Background()), in, tablesize.DefaultLimits(8))
	if err != nil || !reflect.DeepEqual(resall.NewSolution(in, o), want) {
		t.Errorf("eight workers gave another answer, or the error %v", err)
	}
}

func TestPaperStopsAtAnyPoint(t *testing.T) {
	full := fixture.Workload(resall.Full, 600, 300, 10)
	full.Jobs[0].Demand = 40
	for name, c := range map[string]struct {
		p         resall.Problem
		earlyPlan bool
	}{
		"full":     {full, true},
		"prize":    {fixture.Workload(resall.PrizeCollecting, 400, 100, 10), true},
		"mountain": {paperMountain(100, 40), true},
		"partial":  {withLongLeases(fixture.Workload(resall.Partial, 100, 40, 5)), false},
	} {
		in, plans := resall.Compressed(t, c.p), 0
		judge := func(m *work.Meter) {
			o, err := resall.SolvePaper(m, in, tablesize.DefaultLimits(2))
			switch {
			case err != nil && (m.Err() == nil || !errors.Is(err, context.Canceled)):
				t.Fatalf("%s: %v", name, err)
			case err != nil:
				return
			case o.Interrupted != (m.Err() != nil) || o.Interrupted != (o.Factor == 0):
				t.Fatalf("%s: interrupted is %v and the factor %v, after %v", name, o.Interrupted, o.Factor, m.Err())
			case o.Interrupted:
				plans++
			}
			if err := resall.Check(c.p, resall.NewSolution(in, o)); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
		}
		fixture.AtEachLook(func(ctx context.Context, _ func() bool) { judge(work.NewMeter(ctx)) })
		// The looks are far apart, so also bring the first one to points between them.
		rng, effort := rand.New(rand.NewPCG(9, 1)), paperWork(t, c.p)
		for range 200 {
			ctx := &fixture.Countdown{Context: context.Background()}
			ctx.Left.Store(1 + rng.Int64N(2)*rng.Int64N(effort/work.PollInterval+8))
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
	jobs := fixture.Workload(resall.Partial, 5000, 0, 10).Jobs
	blanket := resall.Resource{End: 2000, Capacity: 1, Cost: 1e4}
	smfc := resall.SMFCProblem{Demands: resall.DrawSlotDemands(rng, 2000, 9), Single: resall.DrawSlotResources(rng, 3000, 2000, 30), Multiple: append(resall.DrawSlotResources(rng, 3000, 2000, 30), blanket)}
	lspc := resall.LSPCProblem{Demands: resall.DrawSlotDemands(rng, 60, 9), Short: resall.DrawSlotResources(rng, 200, 60, 1), Long: append(resall.DrawSlotResources(rng, 200, 60, 9), blanket), K: 150}
	for name, call := range map[string]func(context.Context) (interrupted bool, err error){
		"Decompose": func(ctx context.Context) (bool, error) { _, err := resall.Decompose(ctx, jobs); return false, err },
		"SolveLSPC": func(ctx context.Context) (bool, error) { _, err := resall.SolveLSPC(ctx, lspc); return false, err },
		"SolveSMFC": func(ctx context.Context) (bool, error) {
			s, err := resall.SolveSMFC(ctx, smfc)
			return s.Status == resall.Interrupted, err
		},
	} {
		looks := fixture.AtEachLook(func(ctx context.Context, ended func() bool) {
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
		draw  func(jobs int) resall.Problem
	}{
		{"short-leases", []int{2000, 45_000}, func(n int) resall.Problem { return fixture.Workload(resall.Partial, n, n*2/5, 10) }},
		{"long-leases", []int{1000, 2000}, func(n int) resall.Problem { return withLongLeases(fixture.Workload(resall.Partial, n, n*2/5, 10)) }},
		{"weekly-leases", []int{3000, 10_000}, weeklyLeases},
		{"two-mountains", []int{2000}, func(n int) resall.Problem { return twoPaperMountains(n / 2) }},
		{"one-mountain", []int{2000, 100_000}, func(n int) resall.Problem { return paperMountain(n, 300) }},
	} {
		for _, n := range c.jobs {
			b.Run(fmt.Sprintf("%s/%d", c.shape, n), func(b *testing.B) { benchmarkPaper(b, c.draw(n)) })
		}
	}
}

func BenchmarkPaperFactor(b *testing.B) {
	for _, n := range []int{10, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			in := resall.Compressed(b, fixture.Workload(resall.Partial, n, n/10, min(n/4, 100)))
			for b.Loop() {
				if resall.PaperFactor(in) == 0 {
					b.Fatal("no factor")
				}
			}
		})
	}
}

// BenchmarkPaperDeafness reports the longest that a cancellation could go unseen.
func BenchmarkPaperDeafness(b *testing.B) {
	const n = 1_000_000
	for _, kind := range []resall.Kind{resall.Full, resall.PrizeCollecting, resall.Mountain, resall.Partial} {
		b.Run(string(kind), func(b *testing.B) {
			p := fixture.Workload(kind, n, n/10, 100)
			if kind == resall.Mountain {
				p = paperMountain(n, n/10)
				p.K = n - 10
			}
			in := resall.Compressed(b, p)
			var longest []time.Duration
			for b.Loop() {
				ctx := &fixture.Stopwatch{Context: b.Context(), Last: time.Now()}
				_, err := resall.SolvePaper(work.NewMeter(ctx), in, tablesize.DefaultLimits(1))
				if err != nil && !errors.Is(err, resall.ErrUnsupported) {
					b.Fatal(err)
				}
				longest = append(longest, max(ctx.Longest, time.Since(ctx.Last)))
			}
			b.ReportMetric(slices.Max(longest).Seconds()*1000, "ms-deaf")
		})
	}
}

func FuzzLayers(f *testing.F) {
	fixture.Fuzz(f, func(t *testing.T, in *fixture.Fuzzed) {
		demands := make([]int64, in.Below(8))
		for i := range demands {
			demands[i] = in.Amount(5)
		}
		slots := func(longest int) (resources []resall.Resource) {
			for range in.Below(6) {
				start := in.Amount(byte(max(len(demands), 1)))
				end := min(start+1+int64(in.Below(longest)), int64(len(demands)))
				resources = append(resources, resall.Resource{Start: start, End: end, Capacity: 1 + in.Amount(4), Cost: in.Price()})
			}
			return resources
		}
		p := resall.LSPCProblem{Demands: demands, Short: slots(1), Long: slots(8), K: in.Amount(12)}
		if s, err := resall.SolveLSPC(t.Context(), p); fixture.Answered(t, err) {
			resall.CheckLSPCSolution(t, p, s)
		}
		if s, err := resall.SolveSMFC(t.Context(), resall.SMFCProblem{Demands: demands, Single: p.Short, Multiple: p.Long}); fixture.Answered(t, err) && !fixture.AtMostPrice(s.LowerBound, s.Cost) {
			t.Fatalf("%+v\n%+v", s, p)
		}
		jobs := in.Problem().Jobs
		if ranges, err := resall.Decompose(t.Context(), jobs); fixture.Answered(t, err) {
			checkRanges(t, jobs, ranges)
		}
	})
}

func BenchmarkCompress(b *testing.B) {
	p := fixture.Workload(resall.Partial, 100_000, 10_000, 100)
	b.ReportAllocs()
	for b.Loop() {
		resall.Compressed(b, p)
	}
}
