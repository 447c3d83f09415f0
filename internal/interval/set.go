package interval

import "github.com/resall/resall/internal/work"

// A Set is a set of rows, a bit for each.
type Set []uint64

// NewSet returns an empty set that can hold the rows from 0 to rows-1.
func NewSet(rows int) Set { return make(Set, rows/64+1) }

// AddDisjoint adds the rows of a span unless one is in the set, and reports whether it did.
func (c Set) AddDisjoint(m *work.Meter, s Span) bool {
	// mask returns the bits of the span that fall in one word.
	mask := func(word int) uint64 {
		return ^uint64(0) << max(s.Lo-64*word, 0) &^ (^uint64(0) << (s.Hi - 64*word))
	}
	for word := s.Lo / 64; word <= s.Hi/64; word++ {
		if !m.Spend(1) || c[word]&mask(word) != 0 {
			return false
		}
	}
	for word := s.Lo / 64; word <= s.Hi/64; word++ {
		c[word] |= mask(word)
	}
	return true
}
