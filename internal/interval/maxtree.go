package interval

import "math/bits"

// A MaxTree holds a level for each row, none of them negative, and finds rows by their
// level in logarithmic time. It is a complete binary tree with its root at 1, the rows as
// leaves, and in every other node the greater of its children.
type MaxTree []int64

// NewMaxTree returns the tree of some levels.
func NewMaxTree(levels []int64) MaxTree {
	leaves := 1 << bits.Len(uint(len(levels)))
	t := make(MaxTree, 2*leaves)
	copy(t[leaves:], levels)
	for i := (leaves + len(levels)) / 2; i > 0; i-- {
		if i < leaves {
			t[i] = max(t[2*i], t[2*i+1])
		}
	}
	return t
}

// Set changes the level of a row.
func (t MaxTree) Set(row int, level int64) {
	at := len(t)/2 + row
	t[at] = level
	for ; at > 1; at /= 2 {
		t[at/2] = max(t[at], t[at^1])
	}
}

// Over returns the greatest level on a span, or 0 if it is empty.
func (t MaxTree) Over(s Span) int64 {
	var peak int64
	for l, r := len(t)/2+s.Lo, len(t)/2+s.Hi; l < r; l, r = (l+1)/2, r/2 {
		peak = max(peak, t[l], t[r-1])
	}
	return peak
}

// First returns the first row, from the one given on, that reaches a positive level, or -1.
func (t MaxTree) First(from int, level int64) int {
	at := len(t)/2 + from
	for t[at] < level {
		for at%2 == 1 {
			at /= 2
		}
		if at == 0 {
			return -1
		}
		at++
	}
	for at < len(t)/2 {
		at *= 2
		if t[at] < level {
			at++
		}
	}
	return at - len(t)/2
}

// Last returns the last row whose level is positive. There must be one.
func (t MaxTree) Last() int {
	at := 1
	for at < len(t)/2 {
		at *= 2
		if t[at+1] > 0 {
			at++
		}
	}
	return at - len(t)/2
}
