package series

import (
	"errors"
	"slices"
	"time"
)

// A Fold is a way to make one period of many.
type Fold string

// The folds.
const (
	Mean Fold = "mean"
	Peak Fold = "peak"
)

// Fold returns one period from the start of a curve, with the mean or the peak of the demands that lie whole periods
// apart on the clocks of a zone. A gap in the curve counts as no demand, and time outside the curve does not count.
func (c Curve) Fold(how Fold, period int64, zone *time.Location) (Curve, error) {
	const mostWork = 1e9
	first, origin := c[0].Start, Wall(c[0].Start, zone)
	onTheClock := func(visit func(Piece)) {
		end := first
		for _, p := range c {
			for _, q := range []Piece{{Start: end, End: p.Start}, p} {
				if q.Start < q.End {
					visit(Piece{Wall(q.Start, zone) - origin, Wall(q.End-1, zone) + 1 - origin, q.Amount})
				}
			}
			end = p.End
		}
	}
	cuts := append(make([]int64, 0, 2*len(c)+2), 0, period)
	onTheClock(func(p Piece) { cuts = append(cuts, Modulo(p.Start, period), Modulo(p.End, period)) })
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	if float64(len(cuts))*float64((c[len(c)-1].End-first)/period) > mostWork {
		return nil, errors.New("it has too many periods and too many different times to fold")
	}
	sums, peaks, counts := make([]float64, len(cuts)), make([]Amount, len(cuts)), make([]int, len(cuts))
	onTheClock(func(p Piece) {
		i, _ := slices.BinarySearch(cuts, Modulo(p.Start, period))
		i %= len(cuts) - 1
		for ; p.Start < p.End; i = (i + 1) % (len(cuts) - 1) {
			sums[i] += p.Float()
			counts[i]++
			p.Start += cuts[i+1] - cuts[i]
			if p.Float() > peaks[i].Float() {
				peaks[i] = p.Amount
			}
		}
	})
	var folded Curve
	for i, count := range counts {
		if count == 0 {
			continue
		}
		p := Piece{first + cuts[i], first + cuts[i+1], peaks[i]}
		if how == Mean {
			p.Amount = AmountOf(sums[i] / float64(count))
		}
		folded = append(folded, p)
	}
	return folded, nil
}
