package simplex

import (
	"iter"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
)

// tiny is the magnitude below which a computed entry is rounding, and counts as 0.
const tiny = 1e-11

// A vector is dense values with a bit for each that may be nonzero, so that a walk over a
// sparse one skips 64 zeros at a time.
type vector struct {
	values []float64
	marks  []uint64
}

// newVector returns at least n zeros.
func newVector(n int) vector {
	words := n/64 + 1
	return vector{make([]float64, 64*words), make([]uint64, words)}
}

func (v *vector) mark(i int32) { v.marks[i>>6] |= 1 << (i & 63) }

// markAll marks the words from entry lo to entry hi.
func (v *vector) markAll(lo, hi int32) {
	for w := lo >> 6; w <= hi>>6; w++ {
		v.marks[w] = math.MaxUint64
	}
}

func (v *vector) add(i int32, x float64) {
	v.values[i] += x
	v.mark(i)
}

// addAll adds a multiple of some elements. It gathers the marks of a word before it sets them, since setting one after
// another makes each wait for the last.
func (v *vector) addAll(elements []element, scale float64) {
	var word int32
	var marks uint64
	for _, e := range elements {
		v.values[e.index] += scale * e.value
		if e.index>>6 != word {
			v.marks[word] |= marks
			word, marks = e.index>>6, 0
		}
		marks |= 1 << (e.index & 63)
	}
	v.marks[word] |= marks
}

func (v *vector) clear() {
	for w, word := range v.marks {
		if word == 0 {
			continue
		}
		clear(v.values[64*w+bits.TrailingZeros64(word) : 64*w+bits.Len64(word)])
		v.marks[w] = 0
	}
}

// rising yields the entries that are not tiny, in order. It sees later ones that change on the way.
func (v *vector) rising() iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		for w := range v.marks {
			for rest := v.marks[w]; rest != 0; {
				bit := bits.TrailingZeros64(rest)
				if x := v.values[64*w+bit]; math.Abs(x) > tiny && !yield(int32(64*w+bit), x) {
					return
				}
				rest = v.marks[w] &^ (2<<bit - 1)
			}
		}
	}
}

// falling is rising in reverse.
func (v *vector) falling() iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		for w := len(v.marks) - 1; w >= 0; w-- {
			for rest := v.marks[w]; rest != 0; {
				bit := bits.Len64(rest) - 1
				if x := v.values[64*w+bit]; math.Abs(x) > tiny && !yield(int32(64*w+bit), x) {
					return
				}
				rest = v.marks[w] & (1<<bit - 1)
			}
		}
	}
}

// An element is a nonzero of a vector.
type element struct {
	index int32
	value float64
}

// A packed is a vector that is only read. Without indices, its values are consecutive from lo on.
type packed struct {
	lo, hi  int32 // its first and last index
	indices []int32
	values  []float64
}

// An arena is the memory of packed vectors.
type arena struct {
	indices []int32
	values  []float64
}

func (a *arena) reset() { a.indices, a.values = a.indices[:0], a.values[:0] }

// pack stores elements, densely if that makes them quicker to use.
func (a *arena) pack(elements []element) packed {
	const (
		leastDense = 12 // Fewer entries do not pay for the call of a vector routine.
		sparsest   = 4  // A dense loop does about four entries for one of a sparse loop.
	)
	if len(elements) == 0 {
		return packed{}
	}
	p := packed{lo: math.MaxInt32}
	for _, e := range elements {
		p.lo, p.hi = min(p.lo, e.index), max(p.hi, e.index)
	}
	if width := int(p.hi-p.lo) + 1; len(elements) >= leastDense && width <= sparsest*len(elements) {
		p.values = take(&a.values, width)
		clear(p.values)
		for _, e := range elements {
			p.values[e.index-p.lo] = e.value
		}
		return p
	}
	p.indices, p.values = take(&a.indices, len(elements)), take(&a.values, len(elements))
	for i, e := range elements {
		p.indices[i], p.values[i] = e.index, e.value
	}
	return p
}

// take cuts n entries from a store. When that grows, entries in use keep the old memory.
func take[T int32 | float64](store *[]T, n int) []T {
	s := *store
	if cap(s)-len(s) < n {
		s = make([]T, 0, 2*cap(s)+n)
	}
	*store = s[:len(s)+n]
	return s[len(s) : len(s)+n : len(s)+n]
}

// work returns the work of one use.
func (p *packed) work() int {
	if p.indices == nil {
		return 1 + len(p.values)/8
	}
	return 1 + len(p.values)/2
}

// addTo adds a multiple of p to v, and returns the work.
func (p *packed) addTo(v *vector, scale float64) int {
	if p.indices != nil {
		values := p.values[:len(p.indices)]
		for k, i := range p.indices {
			v.add(i, scale*values[k])
		}
	} else if len(p.values) > 0 {
		floats.AddScaled(v.values[p.lo:p.hi+1], scale, p.values)
		v.markAll(p.lo, p.hi)
	}
	return p.work()
}

func (p *packed) dot(v *vector) (sum float64) {
	if p.indices == nil && len(p.values) > 0 {
		return floats.Dot(v.values[p.lo:p.hi+1], p.values)
	}
	values := p.values[:len(p.indices)]
	for k, i := range p.indices {
		sum += values[k] * v.values[i]
	}
	return sum
}

// all yields the nonzeros.
func (p *packed) all() iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		for k, x := range p.values {
			i := p.lo + int32(k)
			if p.indices != nil {
				i = p.indices[k]
			}
			if x != 0 && !yield(i, x) {
				return
			}
		}
	}
}
