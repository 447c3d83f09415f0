package families

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall"
)

// MidSizedPools draws the problem of [MidSized] with pools. They are a few that overlap at random, or in one problem
// of three many that share a few resources, as families of machines share a savings plan.
func MidSizedPools(seed uint64) resall.Problem {
	p, rng := MidSized(seed), rand.New(rand.NewPCG(seed, 2))
	star := rng.IntN(3) == 0
	p.Pools = make([]resall.Pool, 2+rng.IntN(4))
	if star {
		p.Pools = make([]resall.Pool, 8+rng.IntN(5))
	}
	// enter puts each of n elements in as many pools as count says.
	enter := func(n int, count func(i int) int, list func(*resall.Pool) *[]int) {
		for i := range n {
			for _, pool := range rng.Perm(len(p.Pools))[:count(i)] {
				own := list(&p.Pools[pool])
				*own = append(*own, i)
			}
		}
	}
	ofDemand := func(int) int { return rng.IntN(3) }
	ofResource := func(int) int { return []int{0, 1, 1, 1, 2, 2}[rng.IntN(6)] }
	if star {
		ofDemand = func(int) int { return 1 }
		ofResource = func(i int) int { return []int{len(p.Pools), 1, 1, 1}[i%4] }
	}
	enter(len(p.Resources), ofResource, func(pool *resall.Pool) *[]int { return &pool.Resources })
	enter(len(p.Jobs), ofDemand, func(pool *resall.Pool) *[]int { return &pool.Jobs })
	enter(len(p.Levels), ofDemand, func(pool *resall.Pool) *[]int { return &pool.Levels })
	enter(len(p.Metered), ofDemand, func(pool *resall.Pool) *[]int { return &pool.Metered })
	// The first resource spans all the demand. Most pools get one like it, so that most problems have a plan.
	for i := range p.Pools {
		pool, spanning := &p.Pools[i], p.Resources[0]
		pool.ID = fmt.Sprint("kind-", i)
		if !slices.Contains(pool.Resources, 0) && rng.IntN(8) > 0 {
			spanning.Cost *= math.Round(10+10*rng.Float64()) / 10
			pool.Resources = append(pool.Resources, len(p.Resources))
			p.Resources = append(p.Resources, spanning)
		}
	}
	return p
}
