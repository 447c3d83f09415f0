package acceptance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

func BenchmarkTenJobs(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	var problems []resall.Problem
	for len(problems) < 100 {
		p := fixture.Tiny(rng, jobKinds[len(problems)%4], fixture.Shape{Jobs: 10, Resources: 6, Horizon: 24, Capacity: 4})
		p.Resources = append(p.Resources, resall.Resource{End: 24, Capacity: 1, Cost: 20})
		if len(p.Jobs) == 10 && len(p.Resources) > 4 {
			problems = append(problems, p)
		}
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		if _, err := resall.Solve(b.Context(), problems[i%len(problems)]); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkScale solves each shape at rising sizes. Its memory is the most that the
// process has held so far, so run one case at a time to read that.
func BenchmarkScale(b *testing.B) {
	for _, name := range []string{"usual", "crowded", "identical", "nested", "mountain", "spanning", "coprime"} {
		for _, n := range []int{10_000, 100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				p := awkward(name, n)
				var s resall.Solution
				var first time.Duration
				var mem runtime.MemStats
				for b.Loop() {
					var err error
					first = 0
					s, err = resall.Solve(b.Context(), p, resall.WithProgress(func(now resall.Progress) { first = cmp.Or(first, now.Elapsed) }))
					if err != nil {
						b.Fatal(err)
					}
				}
				runtime.ReadMemStats(&mem)
				checkLean(b, p, s)
				b.ReportMetric(first.Seconds(), "s-first-plan")
				b.ReportMetric(100*s.Gap(), "%-gap")
				b.ReportMetric(float64(mem.Sys>>20), "MB")
			})
		}
	}
}

// BenchmarkDeadline reports the longest that a call outlasts its deadline, over
// deadlines that fall in every phase.
func BenchmarkDeadline(b *testing.B) {
	for _, n := range []int{200_000, 1_000_000} {
		for _, kind := range []resall.Kind{resall.Partial, resall.PrizeCollecting} {
			b.Run(fmt.Sprintf("%s/%d", kind, n), func(b *testing.B) {
				p := fixture.Workload(kind, n, n/10, 100)
				var latest time.Duration
				for b.Loop() {
					for limit := time.Duration(n) * 10; limit < time.Duration(n)*30*time.Microsecond; limit += limit / 2 {
						ctx, cancel := context.WithTimeout(b.Context(), limit)
						deadline, _ := ctx.Deadline()
						s, err := resall.Solve(ctx, p)
						late := time.Since(deadline)
						cancel()
						latest = max(latest, late)
						if err == nil {
							checkLean(b, p, s)
						} else if !errors.Is(err, context.DeadlineExceeded) {
							b.Fatal(err)
						}
					}
				}
				b.ReportMetric(latest.Seconds()*1000, "ms-late")
			})
		}
	}
}

// BenchmarkFrontier compares a frontier of 20 points with a solve for each.
func BenchmarkFrontier(b *testing.B) {
	p := fixture.Leased(rand.New(rand.NewPCG(1, 1)), resall.Partial, 5000, 30)
	var ks []int
	for i := range 20 {
		ks = append(ks, len(p.Jobs)*(100-i)/100)
	}
	var points []resall.Solution
	for b.Loop() {
		var err error
		points, err = resall.Frontier(b.Context(), p.Jobs, p.Resources, ks)
		if err != nil {
			b.Fatal(err)
		}
	}
	shared, began, worst := b.Elapsed()/time.Duration(b.N), time.Now(), 0.0
	for i, k := range ks {
		worst = max(worst, points[i].Cost/solved(b, withK(p, k)).Cost-1)
	}
	b.ReportMetric(float64(shared)/float64(time.Since(began))*float64(len(ks)), "solves")
	b.ReportMetric(100*worst, "%-worst")
}
