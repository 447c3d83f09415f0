package resall_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

func TestPrizeAgainstOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for round := range 5000 {
		p := fixture.Tiny(rng, resall.PrizeCollecting, fixture.Shape{Jobs: 5, Resources: 4, Horizon: 6, Demand: 3, Capacity: 5, Limits: true, Required: true})
		if round%2 == 1 {
			fixture.SpreadPrices(rng, p)
		}
		s, ok := paperAgainstOptimum(t, p)
		if ok && s.Factor != 4 {
			t.Fatalf("Factor is %v", s.Factor)
		}
	}
}

// crowdedPrize returns n jobs, of which a fixed share is active at once, and
// resources too dear to serve many: local ratio takes most of the stand-ins.
// The shape is "identical", "nested" or "random".
func crowdedPrize(shape string, n int) resall.Problem {
	rng := rand.New(rand.NewPCG(2, 2))
	p, horizon := resall.Problem{Kind: resall.PrizeCollecting}, 2*int64(n)
	for i := range int64(n) {
		j := resall.Job{End: horizon, Demand: 1 + rng.Int64N(8)}
		switch a, b := rng.Int64N(horizon), rng.Int64N(horizon); shape {
		case "nested":
			j.Start, j.End = i, horizon-i
		case "random":
			j.Start, j.End = min(a, b), max(a, b)+1
		}
		j.Penalty = float64(j.End-j.Start) * (1 + rng.Float64())
		p.Jobs = append(p.Jobs, j)
	}
	for start := int64(0); start < horizon; start += 20 {
		p.Resources = append(p.Resources, resall.Resource{Start: start, End: start + 20, Capacity: 3, Cost: float64(100 * horizon)})
	}
	return p
}

func TestPrizeWorkWhenManyJobsOverlap(t *testing.T) {
	// Sixteen times the jobs would be 256 times the work if each round scanned
	// the active ones, and is 64 times at √n a round.
	for shape, most := range map[string]int64{"identical": 32, "nested": 80, "random": 80} {
		large := crowdedPrize(shape, 16_000)
		if few, many := paperWork(t, crowdedPrize(shape, 1000)), paperWork(t, large); many > most*few {
			t.Errorf("%s: work went from %d to %d", shape, few, many)
		}
	}
}

func BenchmarkPaperPrize(b *testing.B) {
	for _, n := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprintf("sparse/%d", n), func(b *testing.B) { benchmarkPaper(b, fixture.Workload(resall.PrizeCollecting, n, n/10, 100)) })
		for _, shape := range []string{"identical", "nested", "random"} {
			b.Run(fmt.Sprintf("%s/%d", shape, n), func(b *testing.B) { benchmarkPaper(b, crowdedPrize(shape, n)) })
		}
	}
}

// benchmarkPaper times the paper's method, and checks the last answer.
func benchmarkPaper(b *testing.B, p resall.Problem) {
	b.ReportAllocs()
	var s resall.Solution
	for b.Loop() {
		var err error
		s, err = resall.Solve(b.Context(), p, resall.WithMethod(resall.Paper))
		if err != nil {
			b.Fatal(err)
		}
	}
	if err := resall.Check(p, s); err != nil {
		b.Fatal(err)
	}
}
