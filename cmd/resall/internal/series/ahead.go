package series

import (
	"math"
	"slices"
	"time"
)

// A Projection repeats the last whole weeks of a curve from its end, so that each day and time of the week keeps its
// demand on the clocks of a zone.
type Projection struct {
	Weeks       int   // of history; 0 if the curve is shorter than a week
	From, Until int64 // the span of the future
	history     Curve
	zone        *time.Location
}

// Project returns the projection of a curve until some time after its end.
func (c Curve) Project(until int64, zone *time.Location) Projection {
	end := c[len(c)-1].End
	p := Projection{Weeks: int((Wall(end, zone) - Wall(c[0].Start, zone)) / Week), From: end, Until: until, zone: zone}
	start := p.later(end, -1)
	if at := slices.IndexFunc(c, func(piece Piece) bool { return piece.End > start }); at >= 0 {
		p.history = c[at:]
	}
	return p
}

// later returns t moved on by rounds times the length of the history.
func (p Projection) later(t int64, rounds int) int64 {
	return time.UnixMicro(t).In(p.zone).AddDate(0, 0, 7*p.Weeks*rounds).UnixMicro()
}

// Size returns about the number of pieces that Curve makes.
func (p Projection) Size() int64 {
	return int64(float64(len(p.history))*float64(p.Until-p.From)/float64(int64(p.Weeks)*Week)) + (p.Until-p.From)/Day
}

// Curve returns the future demand. From the end of the history it grows by some share a year, at least every day.
func (p Projection) Curve(growth float64) Curve {
	future, now := make(Curve, 0, p.Size()), p.From
	for round := 1; now < p.Until; round++ {
		for _, past := range p.history {
			start := min(max(p.later(past.Start, round), now), p.Until)
			end := min(p.later(past.End, round), p.Until)
			if start > now && (now == p.From || start == p.Until) {
				// A gap at either end belongs to the span.
				future = append(future, Piece{Start: now, End: start})
			}
			for ; start < end; start = future[len(future)-1].End {
				next := Piece{start, end, past.Amount}
				if growth != 0 {
					next.End = min(end, start+Day)
					next.Amount = AmountOf(past.Float() * math.Pow(1+growth, float64(start-p.From)/Year))
				}
				future = append(future, next)
			}
			now = max(now, end)
			if now == p.Until {
				break
			}
		}
	}
	return future
}
