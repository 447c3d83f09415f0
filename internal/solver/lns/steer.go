package lns

import (
	"math"
)

// Steer solves windows for the given work, and moves the multiplier after each so that the weight stays
// near its bound. That makes up for a large purchase by small ones, which a crossover cannot where they
// overlap. It returns the cheapest plan on the way that keeps the side constraint, if that is cheaper
// than the first, and else the last plan.
func (w *Search) Steer(units int64) []int64 {
	const (
		pace     = 3   // Over all the work, the multiplier's logarithm can move this far.
		furthest = 1.8 // The multiplier stays within this factor of the first.
	)
	around, least := w.multiplier, w.cost
	var best []int64
	for until := w.m.Work() + units; w.m.Work() < until && w.m.Err() == nil; {
		began := w.m.Work()
		w.FixAndOptimise()
		if w.weight <= w.c.MaxWeight && w.cost < least-w.noise && w.m.Spend(len(w.x)/4) {
			best = append(best[:0], w.x...)
			least = w.cost
		}
		if excess := w.weight - w.c.MaxWeight; excess != 0 {
			w.multiplier *= math.Exp(math.Copysign(pace*float64(w.m.Work()-began)/float64(units), excess))
			w.multiplier = min(max(w.multiplier, around/furthest), around*furthest)
		}
	}
	if best == nil {
		return w.x
	}
	return best
}
