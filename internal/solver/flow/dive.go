package flow

import (
	"math/rand/v2"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// diveNoise is the most by which a dive scales a distance at random, so that dives differ.
const diveNoise = 1.6

// Dive rounds the relaxation step by step until m's work passes until, and returns
// copies within the limits. Each step rounds as many columns as do not overlap, and solves
// again to make up for them. Dear columns and those near a whole number go first.
func (r *Relaxation) Dive(m *work.Meter, multiplier float64, rng *rand.Rand, until int64) []int64 {
	s := r.last()
	c, b := s.c, s.c.Bounds()
	lo, hi := b.Lo, b.Hi
	x := make([]int64, len(c.Cols))
	up := make([]bool, len(c.Cols))
	key := make([]uint64, len(c.Cols))
	var step cover.Subgradient
	var fractional []int
	for {
		if !r.open(m, b, multiplier) || !r.optimise(m, multiplier, until) {
			return x
		}
		point := Solution{c: c, lo: lo, under: s.flow, over: s.flow}
		fractional = fractional[:0]
		for j := range x {
			v := point.Value(j, lo[j], hi[j])
			x[j] = v.Floor
			if !v.Whole {
				x[j]++
				above := (1 - v.Fraction) * arith.LogUniform(rng, 1/diveNoise, diveNoise)
				distance := max(min(above, v.Fraction), arith.Roundoff)
				up[j] = above < v.Fraction
				key[j] = ^order.FloatKey(c.Cols[j].Lagrangian(multiplier) / distance)
				fractional = append(fractional, j)
			}
		}
		if len(fractional) == 0 || !m.Spend(2*len(x)) || m.Work() > until {
			return x
		}
		if multiplier > 0 {
			multiplier = step.Next(multiplier, c.Weight(x)-c.MaxWeight)
		}
		rounded := interval.NewSet(len(c.Need))
		for _, j := range order.SortBy(m, fractional, func(j int) uint64 { return key[j] }) {
			switch {
			case !rounded.AddDisjoint(m, c.Cols[j].Span):
			case up[j]:
				lo[j], s.flow[j] = x[j], 0
			default:
				hi[j] = x[j] - 1
			}
		}
	}
}
