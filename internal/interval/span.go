// Package interval holds the data structures for amounts on intervals of rows or of time.
//
//   - [Events] sweeps intervals in order of time.
//   - [Profile] is a difference array: adding a to [lo, hi) is d[lo] += a, d[hi] -= a.
//   - [MaxTree] and [AddTree] are segment trees for the maximum of a span, the first
//     under changes to one row and the second under additions to a span.
//   - [Set] is a bit set that takes only disjoint spans.
//   - [Curve] adds up amounts on intervals of time, and yields the sum as steps.
//   - [AppendFolded], [Cutter] and [Turned] lay a period that repeats out on a line.
package interval

// A Span is the rows Lo, Lo+1, ..., Hi-1. It is empty when Lo == Hi.
type Span struct{ Lo, Hi int }

// Len returns the number of rows.
func (s Span) Len() int { return s.Hi - s.Lo }

// Halves cuts a span in the middle.
func (s Span) Halves() (left, right Span) {
	mid := s.Lo + s.Len()/2
	return Span{s.Lo, mid}, Span{mid, s.Hi}
}

// Shifted returns the span moved by a number of rows.
func (s Span) Shifted(by int) Span { return Span{s.Lo + by, s.Hi + by} }
