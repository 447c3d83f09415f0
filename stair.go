package resall

// A tread is one way to cover a stretch of time: given at least need more supply
// from outside, it changes the cost by cost. Both may be negative.
type tread struct {
	need int64
	cost float64
}

// A stair is the best treads of a stretch, in order of rising need and falling
// cost: the cost as a step function of the supply from outside.
type stair []tread

// at returns the cost with the given supply from outside, or false if that is
// too little.
func (s stair) at(supply int64) (float64, bool) {
	for i := len(s) - 1; i >= 0; i-- {
		if s[i].need <= supply {
			return s[i].cost, true
		}
	}
	return 0, false
}

// A band is the range of supply from outside that a stair has to answer for.
type band struct{ lo, hi int64 }

// stairs is an arena from which stairs are cut.
type stairs struct{ treads []tread }

// reserve returns an empty stair with room for n treads, to be passed to keep.
func (a *stairs) reserve(n int) stair {
	if cap(a.treads)-len(a.treads) < n {
		a.treads = make([]tread, 0, 2*cap(a.treads)+n) // stairs in use keep the old memory
	}
	return a.treads[len(a.treads):]
}

func (a *stairs) keep(s stair) stair {
	a.treads = a.treads[:len(a.treads)+len(s)]
	return s
}

// both returns the stair of two stretches side by side.
func (a *stairs) both(s, t stair) stair {
	out := a.reserve(len(s) + len(t))
	if len(s) == 0 || len(t) == 0 {
		return out
	}
	for i, j, need := 0, 0, max(s[0].need, t[0].need); ; {
		for i+1 < len(s) && s[i+1].need <= need {
			i++
		}
		for j+1 < len(t) && t[j+1].need <= need {
			j++
		}
		out = append(out, tread{need, s[i].cost + t[j].cost})
		switch {
		case i+1 < len(s) && (j+1 == len(t) || s[i+1].need <= t[j+1].need):
			need = s[i+1].need
		case j+1 < len(t):
			need = t[j+1].need
		default:
			return a.keep(out)
		}
	}
}

// either returns the stair of a stretch that may also get more supply, or less,
// at a cost, within a band.
func (a *stairs) either(s stair, supply int64, cost float64, in band) stair {
	out := a.reserve(2 * len(s))
	for i, j := 0, 0; i < len(s) || j < len(s); {
		var next tread
		if j == len(s) || i < len(s) && s[i].need <= s[j].need-supply {
			next = s[i]
			i++
		} else {
			next = tread{s[j].need - supply, s[j].cost + cost}
			j++
		}
		if next.need > in.hi {
			break
		}
		next.need = max(next.need, in.lo)
		switch last := len(out) - 1; {
		case last >= 0 && next.cost >= out[last].cost:
		case last >= 0 && next.need == out[last].need:
			out[last] = next
		default:
			out = append(out, next)
		}
	}
	return a.keep(out)
}

// mostTreads is about the longest that a stair gets. It is exact for capacities up to
// a few dozen, and costs the same for any larger.
const mostTreads = 48

// thin cuts the newest stair down to about mostTreads. Of the treads in each
// slice of needs it keeps the one that stands out most from the stair's slope,
// and it keeps the cheapest that needs nothing, so that no change stays possible.
func (a *stairs) thin(s stair) stair {
	if len(s) <= mostTreads {
		return s
	}
	first, last := s[0], s[len(s)-1]
	width := float64(last.need-first.need) / (mostTreads * 3 / 4)
	slope := (first.cost - last.cost) / float64(last.need-first.need)
	out, edge, best := s[:0], float64(first.need), 0.0
	for i, t := range s {
		merit := t.cost + slope*float64(t.need)
		switch {
		case t.need <= 0 && (i+1 == len(s) || s[i+1].need > 0):
			out, edge = append(out, t), float64(t.need)
		case float64(t.need) >= edge:
			out, edge, best = append(out, t), float64(t.need)+width, merit
		case merit < best:
			out[len(out)-1], best = t, merit
		}
	}
	a.treads = a.treads[:len(a.treads)-len(s)+len(out)]
	return out
}
