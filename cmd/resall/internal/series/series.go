// Package series works on demand over time: it finds the step of sampled demand, adds up demand that overlaps, folds
// many periods into a typical one, and repeats history into the future. Times are in microseconds.
package series

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
)

// Lengths of time.
const (
	Second = 1_000_000
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour
	Week   = 7 * Day
	Year   = 365 * Day
	// Farthest is the most that a time or a length may be, about 30,000 years, so that their sums do not overflow.
	Farthest = 1e18
)

// Micros returns the length of a term off the calendar.
func Micros(t resall.Term) int64 { return int64(min(math.Round(cell.Seconds(t)*Second), Farthest)) }

// Wall returns the time at which the clocks of UTC show what those of a zone show at the given one.
func Wall(t int64, zone *time.Location) int64 {
	_, offset := time.UnixMicro(t).In(zone).Zone()
	return t + int64(offset)*Second
}

// Modulo returns the remainder of a division by a positive number, which is never negative.
func Modulo(t, period int64) int64 { return (t%period + period) % period }

// An Amount is a number whose whole part is exact. Beyond what the library takes, it stays just beyond.
type Amount struct {
	Whole    int64
	Fraction float64
}

const beyond = resall.MaxAmount + 1

// rounding is the part of a unit that is put down to the arithmetic.
const rounding = 1e-9

// AmountOf returns a number as an Amount.
func AmountOf(v float64) Amount {
	const most = 2 * float64(beyond)
	whole, fraction := math.Modf(min(max(v, -most), most))
	return Amount{}.Plus(Amount{int64(whole), fraction})
}

// Plus returns the sum of two amounts.
func (a Amount) Plus(b Amount) Amount {
	return Amount{min(max(a.Whole+b.Whole, -beyond), beyond), a.Fraction + b.Fraction}
}

// Float returns an amount as the nearest float64.
func (a Amount) Float() float64 { return float64(a.Whole) + a.Fraction }

// RoundedUp returns the least whole number that covers an amount.
func (a Amount) RoundedUp() int64 { return a.Whole + int64(math.Ceil(a.Fraction-rounding)) }

// Shortfall returns what rounding up adds to an amount.
func (a Amount) Shortfall() float64 {
	if added := float64(a.RoundedUp()-a.Whole) - a.Fraction; added > rounding {
		return added
	}
	return 0
}

// A Piece is an amount of demand throughout [Start, End).
type Piece struct {
	Start, End int64
	Amount
}

// Hours returns the length of a piece.
func (p Piece) Hours() float64 { return float64(p.End-p.Start) / Hour }

// A Curve is pieces in order of time that do not overlap. There is no demand between them.
type Curve []Piece

// Sum returns the curve of some pieces that may overlap, which it reorders.
func Sum(pieces []Piece) Curve {
	slices.SortFunc(pieces, func(a, b Piece) int { return cmp.Compare(a.Start, b.Start) })
	ending := slices.Clone(pieces)
	slices.SortFunc(ending, func(a, b Piece) int { return cmp.Compare(a.End, b.End) })
	c := make(Curve, 0, 2*len(pieces))
	var level Amount
	var now int64
	for started, ended := 0, 0; ended < len(ending); {
		next := ending[ended].End
		if started < len(pieces) {
			next = min(next, pieces[started].Start)
		}
		if started > ended {
			c = append(c, Piece{now, next, level})
		}
		now = next
		for ; ended < len(ending) && ending[ended].End == now; ended++ {
			level = level.Plus(Amount{-ending[ended].Whole, -ending[ended].Fraction})
		}
		if started == ended {
			level = Amount{} // so that errors of rounding do not pile up
		}
		for ; started < len(pieces) && pieces[started].Start == now; started++ {
			level = level.Plus(pieces[started].Amount)
		}
	}
	return c
}

// Peak returns the first piece with the greatest demand. The curve must not be empty.
func (c Curve) Peak() Piece {
	return slices.MaxFunc(c, func(a, b Piece) int { return cmp.Compare(a.Float(), b.Float()) })
}

// UnitHours returns a function that gives the demand times its hours, from one time until another.
func (c Curve) UnitHours() func(from, until int64) float64 {
	before := make([]float64, len(c)+1)
	for i, p := range c {
		before[i+1] = before[i] + p.Float()*p.Hours()
	}
	upTo := func(t int64) float64 {
		i, _ := slices.BinarySearchFunc(c, t, func(p Piece, t int64) int { return cmp.Compare(p.End, t) })
		if i == len(c) || t <= c[i].Start {
			return before[i]
		}
		return before[i] + c[i].Float()*float64(t-c[i].Start)/Hour
	}
	return func(from, until int64) float64 { return upTo(until) - upTo(from) }
}

// GCD returns the greatest common divisor of two numbers that are not negative.
func GCD(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Until returns the part of a curve before some time.
func (c Curve) Until(t int64) Curve {
	c = slices.DeleteFunc(slices.Clone(c), func(p Piece) bool { return p.Start >= t })
	if len(c) > 0 {
		c[len(c)-1].End = min(c[len(c)-1].End, t)
	}
	return c
}
