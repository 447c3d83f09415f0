package resall

// A headroom holds a level for each row. It adds to a span of rows, and finds
// the lowest level in a span, each in O(log rows).
//
// It is a segment tree over the differences between neighbouring levels.
type headroom []stretch

// A stretch sums up consecutive differences: their total, and the least of
// their non-empty prefix sums.
type stretch struct{ total, least tally }

func (a stretch) then(b stretch) stretch {
	b.total.merge(a.total)
	b.least.merge(a.total)
	if a.least.hi < b.least.hi || a.least.hi == b.least.hi && a.least.lo < b.least.lo {
		b.least = a.least
	}
	return b
}

// newHeadroom returns the levels of supply less need.
func newHeadroom(supply profile, need []int64) headroom {
	leaves := 1
	for leaves < len(supply) {
		leaves *= 2
	}
	h := make(headroom, 2*leaves)
	var before int64
	for t, n := range need {
		d := supply[t]
		d.add(before - n)
		h[leaves+t], before = stretch{d, d}, n
	}
	for i := leaves - 1; i > 0; i-- {
		h[i] = h[2*i].then(h[2*i+1])
	}
	return h
}

func (h headroom) add(s span, amount int64) {
	l, r := len(h)/2+s.lo, len(h)/2+s.hi
	h[l].total.add(amount)
	h[r].total.add(-amount)
	h[l].least, h[r].least = h[l].total, h[r].total
	for l, r = l/2, r/2; l > 0; l, r = l/2, r/2 {
		h[l] = h[2*l].then(h[2*l+1])
		if r != l {
			h[r] = h[2*r].then(h[2*r+1])
		}
	}
}

// least returns the lowest level on a span that is not empty, or MaxAmount if
// that is less. The level must not be negative.
func (h headroom) least(s span) int64 {
	var before tally
	for i := len(h)/2 + s.lo; i > 1; i /= 2 {
		if i%2 == 1 {
			before.merge(h[i-1].total)
		}
	}
	none := tally{hi: 1 << 61}
	left, right := stretch{before, none}, stretch{least: none}
	for l, r := len(h)/2+s.lo, len(h)/2+s.hi; l < r; l, r = (l+1)/2, r/2 {
		if l%2 == 1 {
			left = left.then(h[l])
		}
		if r%2 == 1 {
			right = h[r-1].then(right)
		}
	}
	return left.then(right).least.atMost(MaxAmount)
}
