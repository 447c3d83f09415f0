package resall_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// eachTiniestPartial calls test with every multiset of three jobs within three
// slots, against every pair of resources from a small menu, for every k.
func eachTiniestPartial(test func(p resall.Problem)) {
	var jobs []resall.Job
	var menu []resall.Resource
	for start := range int64(3) {
		for end := start + 1; end <= 3; end++ {
			jobs = append(jobs, resall.Job{Start: start, End: end})
			menu = append(menu, resall.Resource{Start: start, End: end, Capacity: 1, Cost: 2}, resall.Resource{Start: start, End: end, Capacity: 2, Cost: 3})
		}
	}
	for a := range jobs {
		for b := range a + 1 {
			for c := range b + 1 {
				for i := range menu {
					for j := range i {
						for k := range 4 {
							test(resall.Problem{Kind: resall.Partial, K: k, Jobs: []resall.Job{jobs[a], jobs[b], jobs[c]}, Resources: []resall.Resource{menu[i], menu[j]}})
						}
					}
				}
			}
		}
	}
}

func TestMountainAgainstOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	for round := range 3000 {
		p := fixture.Tiny(rng, resall.Mountain, fixture.Shape{Jobs: 6, Resources: 4, Horizon: 8, Capacity: 3})
		if round%2 == 1 {
			fixture.SpreadPrices(rng, p)
		}
		want := 8.0
		if p.K == len(p.Jobs) {
			want = 4
		}
		if s, ok := paperAgainstOptimum(t, p); ok && (s.Factor != want || len(s.Served) != p.K) {
			t.Fatalf("got %+v, want a factor of %v\n%+v", s, want, p)
		}
	}
}

func TestMountainHasAnExtremalPlanWithinTwice(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 2))
	for range 1500 {
		p := fixture.Tiny(rng, resall.Mountain, fixture.Shape{Jobs: 6, Resources: 4, Horizon: 8, Capacity: 3})
		in := resall.Compressed(t, p)
		best := math.Inf(1)
		for early := range len(p.Jobs) - p.K + 1 {
			served := resall.ExtremalCandidate(in, early)
			need := make([]int64, 8)
			for j, job := range p.Jobs {
				for at := job.Start; at < job.End && served[j]; at++ {
					need[at]++
				}
			}
			best = min(best, fixture.CheapestCover(need, p.Resources))
		}
		if want := fixture.Optimum(p); best < want || best > 2*want {
			t.Fatalf("the best candidate costs %v and the optimum %v\n%+v", best, want, p)
		}
	}
}

// paperMountain draws unit jobs around instant 0, and resources across them.
func paperMountain(jobs, resources int) resall.Problem {
	const reach = 10_000
	rng := rand.New(rand.NewPCG(5, 3))
	p := resall.Problem{Kind: resall.Mountain, K: jobs * 4 / 5, Resources: []resall.Resource{{Start: -reach, End: reach + 1, Capacity: 1, Cost: 3 * reach}}}
	for range jobs {
		p.Jobs = append(p.Jobs, resall.Job{Start: -rng.Int64N(reach), End: 1 + rng.Int64N(reach)})
	}
	for len(p.Resources) < resources {
		start, length, capacity := rng.Int64N(2*reach)-reach, 1+rng.Int64N(reach), 1+rng.Int64N(int64(jobs/8+1))
		p.Resources = append(p.Resources, resall.Resource{Start: start, End: start + length, Capacity: capacity, Cost: float64(length*capacity) * (0.5 + rng.Float64())})
	}
	return p
}
