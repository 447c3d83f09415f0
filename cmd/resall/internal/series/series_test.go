package series

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/resall/resall"
)

// piece returns a whole demand between two times in some unit.
func piece(start, end, unit, demand int64) Piece {
	return Piece{start * unit, end * unit, Amount{Whole: demand}}
}

func TestSumAgreesWithAddingUpEachTime(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var want, got [30]int64
		pieces := make([]Piece, 1+rng.IntN(6))
		for i := range pieces {
			start := rng.Int64N(20)
			pieces[i] = piece(start, start+1+rng.Int64N(10), 1, 1+rng.Int64N(5))
			for at := start; at < pieces[i].End; at++ {
				want[at] += pieces[i].Whole
			}
		}
		var end int64
		for _, p := range Sum(pieces) {
			if p.Start < end {
				t.Fatalf("%v starts before %d", p, end)
			}
			for at := p.Start; at < p.End; at++ {
				got[at] = p.Whole
			}
			end = p.End
		}
		if got != want {
			t.Fatalf("%v: got %v, want %v", pieces, got, want)
		}
	}
}

func TestRoundingUp(t *testing.T) {
	for _, c := range []struct {
		amount Amount
		up     int64
		added  float64
	}{
		{AmountOf(2.25), 3, 0.75},
		{AmountOf(0.5).Plus(AmountOf(1.5)), 2, 0},
		{AmountOf(3 + 1e-12), 3, 0},
		{AmountOf(1e300), resall.MaxAmount + 1, 0},
	} {
		if c.amount.RoundedUp() != c.up || c.amount.Shortfall() != c.added {
			t.Errorf("%+v rounds to %d by %v", c.amount, c.amount.RoundedUp(), c.amount.Shortfall())
		}
	}
}

func TestPeakAndUnitHours(t *testing.T) {
	c := Curve{piece(0, 2, Hour, 1), piece(3, 5, Hour, 4), piece(5, 6, Hour, 4)}
	if c.Peak() != c[1] {
		t.Errorf("the peak is %v", c.Peak())
	}
	unitHours := c.UnitHours()
	if part, all := unitHours(Hour, 4*Hour), unitHours(-Day, Day); part != 5 || all != 14 {
		t.Errorf("got %v and %v", part, all)
	}
}

// The gap from 2 to 3 counts as no demand, and the missing half of the third period does not count.
func TestFold(t *testing.T) {
	c := Curve{piece(0, 1, Hour, 3), piece(1, 2, Hour, 2), piece(3, 4, Hour, 4), piece(4, 5, Hour, 9)}
	for how, want := range map[Fold]Curve{
		Mean: {piece(0, 1, Hour, 4), piece(1, 2, Hour, 3)},
		Peak: {piece(0, 1, Hour, 9), piece(1, 2, Hour, 4)},
	} {
		got, err := c.Fold(how, 2*Hour, time.UTC, nil)
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", how, got, err)
		}
	}
}

func TestProjectionRepeatsTheLastWholeWeeks(t *testing.T) {
	p := Curve{piece(0, 2, Day, 9), piece(2, 7, Day, 3), piece(7, 9, Day, 1)}.Project(17*Day, time.UTC)
	want := Curve{piece(9, 14, Day, 3), piece(14, 16, Day, 1), piece(16, 17, Day, 3)}
	if got := p.Curve(0); p.Weeks != 1 || !slices.Equal(got, want) {
		t.Errorf("got %v from %d weeks", got, p.Weeks)
	}
	grown := Curve{piece(0, 7, Day, 100)}.Project(8*Day+Year, time.UTC).Curve(0.2)
	if first, last := grown[0].Float(), grown[len(grown)-1].Float(); first != 100 || math.Abs(last-120) > 1e-9 {
		t.Errorf("it grows from %v to %v", first, last)
	}
}

func TestGridFindsItsStep(t *testing.T) {
	for _, c := range []struct {
		name        string
		times       []int64
		step        resall.Term
		fit         Fit
		secondStart int64
	}{
		{"a missing hour", []int64{0, Hour, 2 * Hour, 4 * Hour}, resall.Term{Clock: time.Hour}, Exact, Hour},
		{"jitter", []int64{2 * Second, Hour - Second, 2 * Hour}, resall.Term{Clock: time.Hour}, Jittered, Hour},
		{"scattered", []int64{0, Hour, 2 * Hour, 150 * Minute}, resall.Term{Clock: time.Hour}, Scattered, Hour},
		{"months", []int64{0, 31 * Day, 59 * Day}, resall.Term{Months: 1}, Exact, 31 * Day},
		{"month ends", []int64{30 * Day, 58 * Day, 89 * Day}, resall.Term{Months: 1}, MonthEnds, 31 * Day},
	} {
		g := NewGrid(c.times, resall.Term{}, time.UTC, true)
		if g.Step != c.step || g.Fit != c.fit || g.At(1) != c.secondStart || g.Index(c.times[1]) != 1 {
			t.Errorf("%s: got %+v", c.name, g)
		}
	}
}
