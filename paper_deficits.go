package resall

import "math/bits"

// A deficitTree holds what each row lacks, and adds to a span or finds a
// largest deficit in O(log rows).
//
// It is a complete binary tree with the root at 1 and the rows as leaves. The
// root holds the largest deficit, and any other position holds the largest
// below it less the largest below its parent. The values are tallies because
// local ratio can pile many times MaxAmount on a row before it gives any back.
type deficitTree []tally

func newDeficitTree(rows int) deficitTree {
	return make(deficitTree, 2<<bits.Len(uint(max(rows, 1)-1)))
}

func (d deficitTree) leaves() int { return len(d) / 2 }

// updateWork is the work of one add, for a meter.
func (d deficitTree) updateWork() int { return 8 * bits.Len(uint(len(d))) }

// reset starts again from need, and reports false if m stops first.
func (d deficitTree) reset(m *meter, need []int64) bool {
	for at := len(d) - 1; at > 0 && m.spend(2); at-- {
		d[at] = tally{}
		if row := at - d.leaves(); row < 0 {
			d.settle(at)
		} else if row < len(need) {
			d[at].add(need[row])
		}
	}
	return m.err == nil
}

// settle moves the larger value of two children up into their parent.
func (d deficitTree) settle(parent int) {
	left, right := &d[2*parent], &d[2*parent+1]
	if left.hi < right.hi || left.hi == right.hi && left.lo < right.lo {
		left, right = right, left
	}
	d[parent].merge(*left)
	var borrow uint64
	right.lo, borrow = bits.Sub64(right.lo, left.lo, 0)
	right.hi -= left.hi + int64(borrow)
	*left = tally{}
}

// add raises the deficit of a span that is not empty.
func (d deficitTree) add(s span, amount int64) {
	first, end := s.lo+d.leaves(), s.hi+d.leaves()
	for l, r := first, end; l < r; l, r = (l+1)/2, r/2 {
		if l%2 == 1 {
			d[l].add(amount)
		}
		if r%2 == 1 {
			d[r-1].add(amount)
		}
	}
	for l, r := first/2, (end-1)/2; l > 0; l, r = l/2, r/2 {
		d.settle(l)
		if r != l {
			d.settle(r)
		}
	}
}

// worst returns the first row that lacks the most, and how much: 0 if no row
// lacks anything.
func (d deficitTree) worst() (row int, lack int64) {
	if d[1].hi < 0 {
		return 0, 0
	}
	at := 1
	for at < d.leaves() {
		if at *= 2; d[at].hi < 0 {
			at++
		}
	}
	return at - d.leaves(), int64(d[1].lo)
}

// worstIn returns the most that a row of s lacks, or 0.
func (d deficitTree) worstIn(s span) int64 {
	return d.worstBelow(1, span{0, d.leaves()}, s, tally{})
}

// worstBelow is worstIn for the rows below one position, given the largest
// deficit below its parent.
func (d deficitTree) worstBelow(at int, rows, s span, largest tally) int64 {
	largest.merge(d[at])
	switch {
	case largest.hi < 0 || rows.hi <= s.lo || s.hi <= rows.lo:
		return 0
	case s.lo <= rows.lo && rows.hi <= s.hi:
		return int64(largest.lo)
	}
	left, right := rows.halves()
	return max(d.worstBelow(2*at, left, s, largest), d.worstBelow(2*at+1, right, s, largest))
}

// halves cuts a span in the middle.
func (s span) halves() (left, right span) {
	mid := s.lo + s.len()/2
	return span{s.lo, mid}, span{mid, s.hi}
}
