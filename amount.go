package resall

import (
	"math/bits"
	"slices"
)

// ceilDiv returns a/b rounded up, for a >= 0 and b > 0, without overflow.
func ceilDiv(a, b int64) int64 {
	if a == 0 {
		return 0
	}
	return (a-1)/b + 1
}

// wholeTimes returns how many times a positive part fits in a whole, from 0 to limit.
func wholeTimes(whole, part float64, limit int64) int64 {
	if times := whole / part; times < float64(limit) {
		return min(int64(max(times, 0)), limit)
	}
	return limit
}

// supplyOf returns copies*capacity, or MaxAmount, which no load exceeds, if that
// is less.
func supplyOf(copies, capacity int64) int64 {
	if hi, lo := bits.Mul64(uint64(copies), uint64(capacity)); hi == 0 && lo < uint64(MaxAmount) {
		return int64(lo)
	}
	return MaxAmount
}

// A tally is a sum of int64 values in 128 bits, which cannot overflow.
type tally struct {
	hi int64
	lo uint64
}

func (t *tally) add(v int64) { t.merge(tally{v >> 63, uint64(v)}) }

func (t *tally) merge(u tally) {
	var carry uint64
	t.lo, carry = bits.Add64(t.lo, u.lo, 0)
	t.hi += u.hi + int64(carry)
}

// atMost returns the least of limit and the tally, neither of them negative.
func (t tally) atMost(limit int64) int64 {
	if t.hi > 0 || t.lo > uint64(limit) {
		return limit
	}
	return int64(t.lo)
}

// A profile adds up amounts on spans of rows. Its length is one more than the
// number of rows.
type profile []tally

func newProfile(rows int) profile { return make(profile, rows+1) }

func (p profile) add(s span, amount int64) {
	p[s.lo].add(amount)
	p[s.hi].add(-amount)
}

// levels returns the sum on each row, capped at twice MaxAmount: far enough
// above any load to tell that there is capacity to spare.
func (p profile) levels() []int64 { return p.levelsIn(nil) }

// levelsIn is levels, in the memory of a slice that is no longer needed.
func (p profile) levelsIn(spent []int64) []int64 {
	levels := slices.Grow(spent[:0], len(p)-1)[:len(p)-1]
	var sum tally
	for t := range levels {
		sum.merge(p[t])
		levels[t] = sum.atMost(2 * MaxAmount)
	}
	return levels
}

func gcd[T int64 | uint64](a, b T) T {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// roundoff is the spacing of float64 values at 1: twice the relative error of one operation.
const roundoff = 0x1p-52

// A precise is a sum of float64 values that also carries its rounding error, so
// that a small difference between two large sums keeps its digits.
type precise struct{ sum, lost float64 }

func (p precise) plus(v float64) precise {
	sum := p.sum + v
	taken := sum - p.sum
	return precise{sum, p.lost + ((p.sum - (sum - taken)) + (v - taken))}
}

func (p precise) minus(q precise) float64 { return (p.sum - q.sum) + (p.lost - q.lost) }

func (p precise) value() float64 { return p.sum + p.lost }
