// Package vector holds the inner loops of the dynamic programme on tables: sums and minima, plain and smooth.
//
// Each loop has a kernel in assembly for AVX2, which takes four entries at a time, and a portable twin. The twin is used
// on other processors, under the build tag purego, and for the entries that are left over. The two give the same
// numbers, so no plan depends on the processor.
//
// Entries lie within ±2⁶², so that their differences do not overflow. A destination may be the first operand, and the
// second operand may be a later part of the destination.
package vector

import "math"

const (
	// lanes is the number of entries that a kernel takes at a time.
	lanes = 4
	// shortest is the least length for which a kernel is worth its call.
	shortest = 2 * lanes
)

// whole returns how many of n entries go to the lanes.
func whole(n int) int {
	if n < shortest {
		return 0
	}
	return n &^ (lanes - 1)
}

// Add sets each to[i] to a[i] + b[i], as far as b goes.
func Add(to, a, b []int64) {
	to, a = to[:len(b)], a[:len(b)]
	i := 0
	if len(b) >= shortest && hasKernels {
		i = add(to, a, &b[0], stride, 0)
	}
	for ; i < len(b); i++ {
		to[i] = a[i] + b[i]
	}
}

// Raise sets each to[i] to a[i] + price, as far as a goes.
func Raise(to, a []int64, price int64) {
	to = to[:len(a)]
	i := 0
	if len(a) >= shortest && hasKernels {
		i = add(to, a, &zeros[0], 0, price)
	}
	for ; i < len(a); i++ {
		to[i] = a[i] + price
	}
}

// Either sets each to[i] to the minimum of a[i] and b[i] + price, as far as b goes.
func Either(to, a, b []int64, price int64) {
	to, a = to[:len(b)], a[:len(b)]
	i := 0
	if len(b) >= shortest && hasKernels {
		i = either(to, a, &b[0], stride, price)
	}
	for ; i < len(b); i++ {
		to[i] = min(a[i], b[i]+price)
	}
}

// Cap sets each to[i] to the minimum of a[i] and a price, as far as to goes.
func Cap(to, a []int64, price int64) {
	a = a[:len(to)]
	i := 0
	if len(to) >= shortest && hasKernels {
		i = either(to, a, &zeros[0], 0, price)
	}
	for ; i < len(to); i++ {
		to[i] = min(a[i], price)
	}
}

// Least returns the minimum of a first value and each a[i] + price.
func Least(first int64, a []int64, price int64) int64 {
	i := 0
	if len(a) >= shortest && hasKernels {
		first, i = min(first, leastSum(a, &zeros[0], 0)+price), whole(len(a))
	}
	for ; i < len(a); i++ {
		first = min(first, a[i]+price)
	}
	return first
}

// LeastSum returns the minimum of a first value and each a[i] + b[i], as far as b goes.
func LeastSum(first int64, a, b []int64) int64 {
	a = a[:len(b)]
	i := 0
	if len(b) >= shortest && hasKernels {
		first, i = min(first, leastSum(a, &b[0], stride)), whole(len(b))
	}
	for ; i < len(b); i++ {
		first = min(first, a[i]+b[i])
	}
	return first
}

// A kernel moves on through its second operand by stride bytes, or stays on zeros in place of one.
const stride = 8 * lanes

var zeros [lanes]int64

// A Smooth takes minima smoothly. Where a and b differ by d, and that is within its reach R, it goes below the plain
// minimum by
//
//	R/8 · (1 - d/R)⁴
//
// With R = 8·ln 2·T, that is near -T·log(exp(-a/T) + exp(-b/T)), and has the same value and slope where a equals b. The
// zero value takes plain minima.
type Smooth struct {
	reach  int64
	narrow uint64 // This shift leaves 15 binary digits of the reach.
	factor uint64 // The fourth power is multiplied by this,
	widen  uint64 // and then shifted down by this.
}

// NewSmooth returns the smooth minimum at a temperature, up to 2⁵⁰. Below 1 it is the plain one.
func NewSmooth(temperature float64) Smooth {
	const (
		reachDigits  = 15 // A square of so many digits, and half the digits of its square, fit a 32-bit product.
		factorDigits = 31
	)
	if !(temperature >= 1) {
		return Smooth{}
	}
	reach := 8 * math.Ln2 * min(temperature, 1<<50)
	_, exponent := math.Frexp(reach)
	narrow := max(exponent-reachDigits, 0)
	short := math.Floor(math.Ldexp(reach, -narrow))
	fraction, exponent := math.Frexp(math.Ldexp(1/(8*short*short*short), narrow+2*reachDigits))
	return Smooth{
		reach: int64(short) << narrow, narrow: uint64(narrow),
		factor: uint64(math.Ldexp(fraction, factorDigits)), widen: uint64(factorDigits - exponent),
	}
}

// Reach returns the difference from which the smooth minimum is the plain one.
func (s *Smooth) Reach() int64 { return s.reach }

// Min returns the smooth minimum of a and b.
func (s *Smooth) Min(a, b int64) int64 {
	least := min(a, b)
	near := uint64(max(s.reach+least-max(a, b), 0)) >> (s.narrow & 63)
	near *= near
	return least - int64((near*near>>30)*s.factor>>(s.widen&63))
}

// Either is the function [Either] with smooth minima.
func (s *Smooth) Either(to, a, b []int64, price int64) {
	if s.reach == 0 {
		Either(to, a, b, price)
		return
	}
	to, a = to[:len(b)], a[:len(b)]
	i := 0
	if len(b) >= lanes && hasKernels {
		i = smoothEither(s, to, a, &b[0], stride, price)
	}
	for ; i < len(b); i++ {
		to[i] = s.Min(a[i], b[i]+price)
	}
}

// Cap is the function [Cap] with smooth minima.
func (s *Smooth) Cap(to, a []int64, price int64) {
	if s.reach == 0 {
		Cap(to, a, price)
		return
	}
	a = a[:len(to)]
	i := 0
	if len(to) >= lanes && hasKernels {
		i = smoothEither(s, to, a, &zeros[0], 0, price)
	}
	for ; i < len(to); i++ {
		to[i] = s.Min(a[i], price)
	}
}

// Least is the function [Least] with smooth minima.
func (s *Smooth) Least(first int64, a []int64, price int64) int64 {
	if s.reach == 0 {
		return Least(first, a, price)
	}
	n := whole(len(a))
	if n > 0 {
		first = s.Min(first, s.inLanes(a[:n], zeros[:], 0)+price)
	}
	for _, v := range a[n:] {
		first = s.Min(first, v+price)
	}
	return first
}

// LeastSum is the function [LeastSum] with smooth minima.
func (s *Smooth) LeastSum(first int64, a, b []int64) int64 {
	if s.reach == 0 {
		return LeastSum(first, a, b)
	}
	a = a[:len(b)]
	n := whole(len(b))
	if n > 0 {
		first = s.Min(first, s.inLanes(a[:n], b, lanes))
	}
	for i := n; i < len(b); i++ {
		first = s.Min(first, a[i]+b[i])
	}
	return first
}

// inLanes returns the smooth minimum of the sums of two tables, whose length is a multiple of the lanes. It moves on
// through b by step entries at a time. A smooth minimum depends a little on the order of its terms, so the twin takes
// them lane by lane, as the kernel does.
func (s *Smooth) inLanes(a, b []int64, step int) int64 {
	var least [lanes]int64
	if hasKernels {
		smoothLeastSums(s, &least, a, &b[0], 8*step)
	} else {
		for lane := range least {
			least[lane] = a[lane] + b[lane]
			for i, at := lane+lanes, lane+step; i < len(a); i, at = i+lanes, at+step {
				least[lane] = s.Min(least[lane], a[i]+b[at])
			}
		}
	}
	return s.Min(s.Min(least[0], least[1]), s.Min(least[2], least[3]))
}
