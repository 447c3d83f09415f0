package resall

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

func compressed(t testing.TB, p Problem) *instance {
	t.Helper()
	in, err := compress(work.NewMeter(context.Background()), p)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// spreadPrices multiplies each price by its own power of ten, from 1e-12 to 1e12.
func spreadPrices(rng *rand.Rand, p Problem) {
	for i := range p.Jobs {
		p.Jobs[i].Penalty *= math.Pow10(rng.IntN(25) - 12)
	}
	for i := range p.Resources {
		p.Resources[i].Cost *= math.Pow10(rng.IntN(25) - 12)
	}
}

// workload draws unit jobs of which about load are active at once, and
// resources that can serve them all.
func workload(kind Kind, jobs, resources, load int) Problem {
	const meanLength, block = 200, 500
	rng := rand.New(rand.NewPCG(uint64(jobs), uint64(load)))
	horizon := max(1, int64(jobs)*meanLength/int64(load))
	p := Problem{Kind: kind}
	for range jobs {
		start, length := rng.Int64N(horizon), 1+int64(rng.ExpFloat64()*meanLength)%(4*meanLength)
		p.Jobs = append(p.Jobs, Job{Start: start, End: start + length, Penalty: float64(length) * (0.3 + rng.Float64())})
	}
	for start := int64(0); start < horizon+4*meanLength; start += block {
		p.Resources = append(p.Resources, Resource{Start: start, End: start + block, Capacity: 1, Cost: 2 * block})
	}
	for len(p.Resources) < resources {
		start, length, capacity := rng.Int64N(horizon), 50+rng.Int64N(3*block), 1+rng.Int64N(16)
		cost := float64(length) * math.Pow(float64(capacity), 0.8) * (0.7 + rng.Float64()/2)
		p.Resources = append(p.Resources, Resource{Start: start, End: start + length, Capacity: capacity, Cost: cost})
	}
	if kind.counted() {
		p.K = jobs * 4 / 5
	}
	return p
}

// leased draws jobs of heavy-tailed length, served by hourly, daily and weekly leases.
func leased(rng *rand.Rand, kind Kind, jobs int, days int64) Problem {
	const hour, day = 60, 24 * 60
	p := Problem{Kind: kind}
	for range jobs {
		start, length := rng.Int64N(days*day), int64(arith.LogUniform(rng, 5, day))
		p.Jobs = append(p.Jobs, Job{Start: start, End: min(start+length, days*day), Penalty: float64(length) * (0.5 + rng.Float64())})
	}
	for _, lease := range []struct {
		length, step, capacity int64
		rate                   float64
	}{{hour, hour, 1, 1}, {day, day / 2, 4, 0.7}, {7 * day, day, 8, 0.5}} {
		for start := int64(0); start < days*day; start += lease.step {
			p.Resources = append(p.Resources, Resource{
				Start: start, End: start + lease.length, Capacity: lease.capacity, Cost: lease.rate * float64(lease.length*lease.capacity),
			})
		}
	}
	if kind.counted() {
		p.K = jobs * 9 / 10
	}
	return p
}

// trials scales the number of seeded trials down for a short run.
func trials(n int) int {
	if testing.Short() {
		return n/10 + 1
	}
	return n
}

// testEffort returns an effort at which every kind of round runs, or less for a short run.
func testEffort() float64 {
	if testing.Short() {
		return 0.02
	}
	return 0.1
}
