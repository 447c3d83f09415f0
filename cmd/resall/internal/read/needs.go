package read

import (
	"slices"

	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// A Need is the demand over time that makes one choice of pools.
type Need struct {
	Choice int // an index into the Choices of [Pools], or 0 if there are none
	Curve  series.Curve
	Load   series.Curve // for calls, the agents that they keep busy, in the same pieces
}

// Needs is all the demand. Without pools it is one need.
type Needs []Need

// add gives a piece to the need of a choice, which is also its index. If that is the only need, it makes room for some
// more.
func (n *Needs) add(choice int, p series.Piece, more int) *Need {
	for len(*n) <= choice {
		*n = append(*n, Need{Choice: len(*n)})
	}
	one := &(*n)[choice]
	if len(*n) == 1 {
		one.Curve = slices.Grow(one.Curve, more)
	}
	one.Curve = append(one.Curve, p)
	return one
}

// settleNeeds adds up the pieces that overlap, and puts the needs in an order that does not depend on that of the rows.
func (d *Demand) settleNeeds() error {
	const (
		perPiece = 100  // bytes, for its sorted copy and the two pieces that it may make
		rounding = 1e-9 // a demand that is less far below zero is an error of the arithmetic
	)
	d.Needs = slices.DeleteFunc(d.Needs, func(one Need) bool { return len(one.Curve) == 0 })
	slices.SortFunc(d.Needs, func(a, b Need) int { return d.Pools.compare(a.Choice, b.Choice) })
	negative := 0
	for i := range d.Needs {
		one := &d.Needs[i]
		if overlaps(one.Curve) {
			if err := d.Reserve(int64(len(one.Curve)), "rows that overlap", perPiece); err != nil {
				return err
			}
			one.Curve, one.Load = series.Sum(one.Curve), series.Sum(one.Load)
		}
		for at, p := range one.Curve {
			if p.Float() < -rounding {
				one.Curve[at].Amount = series.Amount{}
				negative++
			}
		}
	}
	if negative > 0 {
		d.Warnf("the demand comes to less than zero in %s, which count as zero", phrase.Counted(negative, "step"))
	}
	return nil
}

// overlaps reports whether any of some pieces begins before the one before it has ended.
func overlaps(pieces []series.Piece) bool {
	for at := 1; at < len(pieces); at++ {
		if pieces[at].Start < pieces[at-1].End {
			return true
		}
	}
	return false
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
