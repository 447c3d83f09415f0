package lns

// A label is one way to cover a stretch of time: given at least need more supply
// from outside, it changes the cost by cost. Both may be negative.
type label struct {
	need int64
	cost float64
}

// A paretoList is the best labels of a stretch, in order of rising need and falling
// cost: the cost as a step function of the supply from outside.
type paretoList []label

// at returns the cost with the given supply from outside, or false if that is
// too little.
func (s paretoList) at(supply int64) (float64, bool) {
	for i := len(s) - 1; i >= 0; i-- {
		if s[i].need <= supply {
			return s[i].cost, true
		}
	}
	return 0, false
}

// A band is the range of supply from outside that a list has to answer for.
type band struct{ lo, hi int64 }

// An arena is the memory from which Pareto lists are cut.
type arena struct{ labels []label }

// reserve returns an empty list with room for n labels, to be passed to keep.
func (a *arena) reserve(n int) paretoList {
	if cap(a.labels)-len(a.labels) < n {
		a.labels = make([]label, 0, 2*cap(a.labels)+n) // lists in use keep the old memory
	}
	return a.labels[len(a.labels):]
}

func (a *arena) keep(s paretoList) paretoList {
	a.labels = a.labels[:len(a.labels)+len(s)]
	return s
}

// both returns the list of two stretches side by side.
func (a *arena) both(s, t paretoList) paretoList {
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
		out = append(out, label{need, s[i].cost + t[j].cost})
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

// either returns the list of a stretch that may also get more supply, or less,
// at a cost, within a band.
func (a *arena) either(s paretoList, supply int64, cost float64, in band) paretoList {
	out := a.reserve(2 * len(s))
	for i, j := 0, 0; i < len(s) || j < len(s); {
		var next label
		if j == len(s) || i < len(s) && s[i].need <= s[j].need-supply {
			next = s[i]
			i++
		} else {
			next = label{s[j].need - supply, s[j].cost + cost}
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

// maxLabels is about the longest that a list gets. It is exact for capacities up to
// a few dozen, and costs the same for any larger.
const maxLabels = 48

// thin cuts the newest list down to about maxLabels. Of the labels in each
// slice of needs it keeps the one that stands out most from the list's slope,
// and it keeps the cheapest that needs nothing, so that no change stays possible.
func (a *arena) thin(s paretoList) paretoList {
	if len(s) <= maxLabels {
		return s
	}
	first, last := s[0], s[len(s)-1]
	const slices = maxLabels * 3 / 4 // A thinned list can then grow before it is thinned again.
	width := float64(last.need-first.need) / slices
	slope := (first.cost - last.cost) / float64(last.need-first.need)
	out, edge, best := s[:0], float64(first.need), 0.0
	for i, t := range s {
		merit := t.cost + slope*float64(t.need)
		switch {
		case t.need <= 0 && (i+1 == len(s) || s[i+1].need > 0):
			out = append(out, t)
			edge = float64(t.need)
		case float64(t.need) >= edge:
			out = append(out, t)
			edge = float64(t.need) + width
			best = merit
		case merit < best:
			out[len(out)-1], best = t, merit
		}
	}
	a.labels = a.labels[:len(a.labels)-len(s)+len(out)]
	return out
}
