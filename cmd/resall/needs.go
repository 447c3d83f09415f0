package main

import (
	"slices"

	"github.com/resall/resall/cmd/resall/internal/series"
)

// A need is the demand over time that makes one choice of pools.
type need struct {
	choice int
	curve  series.Curve
}

// needs is all the demand. Without pools it is one need.
type needs []need

// split sorts so many pieces into a need for each choice that they make, and keeps their order within each.
func (s *sheet) split(count int, piece func(i int) (series.Piece, int)) needs {
	n := needs{{}}
	if s.pools == nil {
		n[0].curve = make(series.Curve, 0, count)
	} else {
		n = make(needs, len(s.pools.choices))
	}
	for i := range count {
		p, choice := piece(i)
		n[choice] = need{choice, append(n[choice].curve, p)}
	}
	n = slices.DeleteFunc(n, func(one need) bool { return len(one.curve) == 0 })
	slices.SortFunc(n, func(a, b need) int { return s.pools.compare(a.choice, b.choice) })
	return n
}

// size returns the number of pieces.
func (n needs) size() (pieces int) {
	for _, one := range n {
		pieces += len(one.curve)
	}
	return pieces
}

// total returns the sum of the needs.
func (n needs) total() series.Curve {
	if len(n) == 1 {
		return n[0].curve
	}
	all := make([]series.Piece, 0, n.size())
	for _, one := range n {
		all = append(all, one.curve...)
	}
	return series.Sum(all)
}

// padded returns a curve with no demand for the rest of a span, so that it is folded or repeated as the others are.
func padded(curve series.Curve, first, last int64) series.Curve {
	if first < curve[0].Start {
		curve = slices.Insert(curve, 0, series.Piece{Start: first, End: curve[0].Start})
	}
	if end := curve[len(curve)-1].End; end < last {
		curve = append(curve, series.Piece{Start: end, End: last})
	}
	return curve
}
