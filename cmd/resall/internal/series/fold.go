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
// Nor do the closed stretches, in which the curve must have no demand, count towards a mean.
func (c Curve) Fold(how Fold, period int64, zone *time.Location, closed Curve) (Curve, error) {
	const mostWork = 1e9
	first, origin := c[0].Start, Wall(c[0].Start, zone)
	onTheClock := func(visit func(p Piece, weight int)) {
		shift := func(p Piece, weight int) {
			if p.Start < p.End {
				visit(Piece{Wall(p.Start, zone) - origin, Wall(p.End-1, zone) + 1 - origin, p.Amount}, weight)
			}
		}
		end := first
		for _, p := range c {
			shift(Piece{Start: end, End: p.Start}, 1)
			shift(p, 1)
			end = p.End
		}
		for _, p := range closed {
			shift(p, -1)
		}
	}
	cuts := append(make([]int64, 0, 2*len(c)+2), 0, period)
	onTheClock(func(p Piece, _ int) { cuts = append(cuts, Modulo(p.Start, period), Modulo(p.End, period)) })
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	if float64(len(cuts))*float64((c[len(c)-1].End-first)/period) > mostWork {
		return nil, errors.New("it has too many periods and too many different times to fold")
	}
	sums, peaks, counts := make([]float64, len(cuts)), make([]Amount, len(cuts)), make([]int, len(cuts))
	reached := make([]bool, len(cuts))
	onTheClock(func(p Piece, weight int) {
		i, _ := slices.BinarySearch(cuts, Modulo(p.Start, period))
		i %= len(cuts) - 1
		for ; p.Start < p.End; i = (i + 1) % (len(cuts) - 1) {
			sums[i] += p.Float()
			counts[i] += weight
			reached[i] = true
			p.Start += cuts[i+1] - cuts[i]
			if p.Float() > peaks[i].Float() {
				peaks[i] = p.Amount
			}
		}
	})
	var folded Curve
	for i, count := range counts {
		if !reached[i] {
			continue
		}
		p := Piece{first + cuts[i], first + cuts[i+1], peaks[i]}
		if how == Mean {
			p.Amount = AmountOf(sums[i] / float64(max(count, 1)))
		}
		folded = append(folded, p)
	}
	return folded, nil
}

// ClosedDays returns the days of a zone, within the span of a curve, on which it has no piece that counts.
func (c Curve) ClosedDays(zone *time.Location, counts func(Piece) bool) (closed Curve) {
	midnight := func(t int64, days int) int64 {
		year, month, day := time.UnixMicro(t).In(zone).Date()
		return time.Date(year, month, day+days, 0, 0, 0, 0, zone).UnixMicro()
	}
	from, last := c[0].Start, c[len(c)-1].End
	for _, p := range c {
		if !counts(p) || p.End <= from {
			continue
		}
		if until := midnight(p.Start, 0); from < until {
			closed = append(closed, Piece{Start: from, End: until})
		}
		from = midnight(p.End-1, 1)
	}
	if from < last {
		closed = append(closed, Piece{Start: from, End: last})
	}
	return closed
}
