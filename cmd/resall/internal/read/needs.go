package read

import (
	"slices"

	"github.com/resall/resall/cmd/resall/internal/series"
)

// A Need is the demand over time that makes one choice of pools.
type Need struct {
	Choice int // an index into the Choices of [Pools], or 0 if there are none
	Curve  series.Curve
}

// Needs is all the demand. Without pools it is one need.
type Needs []Need

// split sorts count pieces into a need for each choice that they make, and keeps their order within each.
func (s *sheet) split(count int, piece func(i int) (series.Piece, int)) Needs {
	n := Needs{{}}
	if s.pools == nil {
		n[0].Curve = make(series.Curve, 0, count)
	} else {
		n = make(Needs, len(s.pools.Choices))
	}
	for i := range count {
		p, choice := piece(i)
		n[choice] = Need{choice, append(n[choice].Curve, p)}
	}
	n = slices.DeleteFunc(n, func(one Need) bool { return len(one.Curve) == 0 })
	slices.SortFunc(n, func(a, b Need) int { return s.pools.compare(a.Choice, b.Choice) })
	return n
}

// Size returns the number of pieces.
func (n Needs) Size() (pieces int) {
	for _, one := range n {
		pieces += len(one.Curve)
	}
	return pieces
}

// Total returns the sum of the needs.
func (n Needs) Total() series.Curve {
	if len(n) == 1 {
		return n[0].Curve
	}
	all := make([]series.Piece, 0, n.Size())
	for _, one := range n {
		all = append(all, one.Curve...)
	}
	return series.Sum(all)
}
