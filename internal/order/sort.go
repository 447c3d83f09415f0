// Package order sorts and queues indices by integer keys.
//
// The standard sorts cannot be interrupted, and take too long on millions of items to
// wait for, so [Sort] is a least-significant-digit radix sort that polls a work meter.
// [Heap] is a binary heap that does not allocate for each item.
//
// [IntKey] and [FloatKey] make the keys. To sort a list of any type, pass its [Indices] to
// [SortBy], and the result to [Arrange].
package order

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/resall/resall/internal/work"
)

// An Item is an index with the key to order it by.
type Item struct {
	Key   uint64
	Index int
}

// IntKey maps an integer to a key of the same order.
func IntKey(v int64) uint64 { return uint64(v) ^ 1<<63 }

// FloatKey maps a number to a key of the same order.
func FloatKey(v float64) uint64 {
	if v < 0 {
		return ^math.Float64bits(v)
	}
	return math.Float64bits(v) | 1<<63
}

// Sort returns the items in order of key, equal keys in the order given. If m stops,
// the result is still a permutation of the items, in no useful order.
func Sort(m *work.Meter, items []Item) []Item {
	const (
		digit = 11  // bits a pass: the counts stay in the first-level cache
		few   = 256 // below this, clearing the counts costs more than comparing
	)
	if len(items) < few {
		m.Spend(16 * len(items))
		slices.SortStableFunc(items, func(a, b Item) int { return cmp.Compare(a.Key, b.Key) })
		return items
	}
	// each goes through the items a stretch at a time, and reports whether it finished.
	each := func(visit func([]Item)) bool {
		for stretch := range slices.Chunk(items, work.PollInterval) {
			if !m.Spend(2 * len(stretch)) {
				return false
			}
			visit(stretch)
		}
		return true
	}
	// Only the bits in which some keys differ need a pass.
	var varying uint64
	each(func(stretch []Item) {
		for _, it := range stretch {
			varying |= it.Key ^ items[0].Key
		}
	})
	var spare []Item
	for varying != 0 {
		shift := bits.TrailingZeros64(varying)
		varying &^= (1<<digit - 1) << shift
		var next [1 << digit]int
		counted := each(func(stretch []Item) {
			for _, it := range stretch {
				next[it.Key>>shift%(1<<digit)]++
			}
		})
		if !counted {
			break
		}
		sum := 0
		for d, n := range next {
			next[d], sum = sum, sum+n
		}
		if spare == nil {
			spare = make([]Item, len(items))
		}
		moved := each(func(stretch []Item) {
			for _, it := range stretch {
				d := it.Key >> shift % (1 << digit)
				spare[next[d]] = it
				next[d]++
			}
		})
		if !moved {
			break
		}
		items, spare = spare, items
	}
	return items
}

// SortBy reorders indices by key, keeping the order of equals, and returns them.
func SortBy(m *work.Meter, indices []int, key func(i int) uint64) []int {
	items := make([]Item, len(indices))
	for at, i := range indices {
		if !m.Spend(2) {
			return indices
		}
		items[at] = Item{key(i), i}
	}
	items = Sort(m, items)
	if m.Err() == nil {
		for at, it := range items {
			indices[at] = it.Index
		}
	}
	return indices
}

// Arrange reorders items so that place i holds what was at indices[i]. The indices must be
// a permutation. It needs no second copy of the items. If m stops, the items are of no use.
func Arrange[T any](m *work.Meter, items []T, indices []int) {
	placed := make([]bool, len(items))
	for start := range items {
		at, first := start, items[start]
		for ; !placed[at] && indices[at] != start; at = indices[at] {
			if !m.Spend(4) {
				return
			}
			items[at], placed[at] = items[indices[at]], true
		}
		if !placed[at] {
			items[at], placed[at] = first, true
		}
	}
}

// Indices returns 0, 1, ..., n-1.
func Indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// KeyInt is the inverse of IntKey.
func KeyInt(key uint64) int64 { return int64(key ^ 1<<63) }
