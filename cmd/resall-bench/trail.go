package main

import "math"

// A mark is the cost of a plan, and the time at which a solver had it.
type mark struct{ seconds, cost float64 }

// A trail is the marks of one solve, in order of time.
type trail []mark

// reach returns the first time at which the cost was at most target, or +Inf.
func (t trail) reach(target float64) float64 {
	for _, m := range t {
		if m.cost <= target {
			return m.seconds
		}
	}
	return math.Inf(1)
}

// best returns the least cost, or +Inf.
func (t trail) best() float64 {
	best := math.Inf(1)
	for _, m := range t {
		best = min(best, m.cost)
	}
	return best
}
