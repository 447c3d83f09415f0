package resall

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// A keyed is an index with the key to sort it by.
type keyed struct {
	key   uint64
	index int
}

// intKey and floatKey map numbers to keys of the same order.
func intKey(v int64) uint64 { return uint64(v) ^ 1<<63 }

func floatKey(v float64) uint64 {
	if v < 0 {
		return ^math.Float64bits(v)
	}
	return math.Float64bits(v) | 1<<63
}

// sortKeyed returns the items in order of key, equal keys in the order given.
// It is a radix sort because the standard sorts cannot be interrupted, and
// take too long on millions of items to wait for. When m stops, the result is
// still a permutation of the items, in no useful order.
func sortKeyed(m *meter, items []keyed) []keyed {
	const (
		digit = 11  // bits a pass: the counts stay in the first-level cache
		few   = 256 // below this, clearing the counts costs more than comparing
	)
	if len(items) < few {
		m.spend(16 * len(items))
		slices.SortStableFunc(items, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
		return items
	}
	// each goes through the items a stretch at a time, and reports whether it finished.
	each := func(visit func([]keyed)) bool {
		for stretch := range slices.Chunk(items, pollWork) {
			if !m.spend(2 * len(stretch)) {
				return false
			}
			visit(stretch)
		}
		return true
	}
	var varying uint64
	each(func(stretch []keyed) {
		for _, it := range stretch {
			varying |= it.key ^ items[0].key
		}
	})
	var spare []keyed
	for varying != 0 {
		shift := bits.TrailingZeros64(varying)
		varying &^= (1<<digit - 1) << shift
		var next [1 << digit]int
		if !each(func(stretch []keyed) {
			for _, it := range stretch {
				next[it.key>>shift%(1<<digit)]++
			}
		}) {
			break
		}
		sum := 0
		for d, n := range next {
			next[d], sum = sum, sum+n
		}
		if spare == nil {
			spare = make([]keyed, len(items))
		}
		if !each(func(stretch []keyed) {
			for _, it := range stretch {
				d := it.key >> shift % (1 << digit)
				spare[next[d]] = it
				next[d]++
			}
		}) {
			break
		}
		items, spare = spare, items
	}
	return items
}

// sortedBy reorders indices by key, keeping the order of equals, and returns them.
func sortedBy(m *meter, indices []int, key func(i int) uint64) []int {
	items := make([]keyed, len(indices))
	for at, i := range indices {
		if !m.spend(2) {
			return indices
		}
		items[at] = keyed{key(i), i}
	}
	if items = sortKeyed(m, items); m.err == nil {
		for at, it := range items {
			indices[at] = it.index
		}
	}
	return indices
}

// indices returns 0, 1, ..., n-1.
func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// keyInt is the inverse of intKey.
func keyInt(key uint64) int64 { return int64(key ^ 1<<63) }
