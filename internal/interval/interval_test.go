package interval

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

func TestTreesAgreeWithASlice(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(1, 1)), work.NewMeter(t.Context())
	for rows := 1; rows < 40; rows++ {
		levels := make([]int64, rows)
		for row := range levels {
			levels[row] = rng.Int64N(20)
		}
		sums := NewAddTree(rows)
		sums.Reset(m, rows, func(row int) arith.Int128 { return arith.Wide(levels[row]) })
		peaks := NewMaxTree(levels)
		for range 50 {
			lo, level := rng.IntN(rows), 1+rng.Int64N(20)
			s := Span{lo, lo + 1 + rng.IntN(rows-lo)}
			if want := max(slices.Max(levels[s.Lo:s.Hi]), 0); sums.MaxIn(s) != want || peaks.Over(s) != want {
				t.Fatalf("%v of %v: got %d and %d", s, levels, sums.MaxIn(s), peaks.Over(s))
			}
			first := slices.IndexFunc(levels[lo:], func(l int64) bool { return l >= level })
			if got := peaks.First(lo, level); got != lo+first && (got != -1 || first != -1) {
				t.Fatalf("the first of %v from %d at %d is %d", levels, lo, level, got)
			}
			amount := rng.Int64N(11) - 5
			sums.Add(s, amount)
			for row := s.Lo; row < s.Hi; row++ {
				levels[row] += amount
				peaks.Set(row, max(levels[row], 0))
			}
		}
	}
}

// randomSpan returns a span within some rows that is not empty.
func randomSpan(rng *rand.Rand, rows int) Span {
	lo := rng.IntN(rows)
	return Span{lo, lo + 1 + rng.IntN(rows-lo)}
}

func TestTreesFindTheirRows(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(2, 2)), work.NewMeter(t.Context())
	sums := NewAddTree(40) // It is used again, for fewer and fewer rows.
	for rows := 40; rows > 0; rows-- {
		levels, last := make([]int64, rows), rng.IntN(rows)
		for row := range last {
			levels[row] = rng.Int64N(4)
		}
		levels[last] = 1
		if got := NewMaxTree(levels).Last(); got != last {
			t.Fatalf("the last positive row of %v is %d", levels, got)
		}
		sums.Reset(m, rows, func(row int) arith.Int128 { return arith.Wide(levels[row]) })
		for range 10 {
			want := max(slices.Max(levels), 0)
			if row, level := sums.Max(); level != want || want > 0 && row != slices.Index(levels, want) {
				t.Fatalf("the greatest of %v is %d on row %d", levels, level, row)
			}
			s := randomSpan(rng, rows)
			sums.Add(s, -1)
			for row := s.Lo; row < s.Hi; row++ {
				levels[row]--
			}
		}
	}
}

func TestLevelsMayPassSixtyFourBits(t *testing.T) {
	m := work.NewMeter(t.Context())
	sums, profile := NewAddTree(3), NewProfile(3)
	sums.Reset(m, 3, func(row int) arith.Int128 { return arith.Wide(int64(3 - row)) })
	var curve Curve
	for range 10 {
		sums.Add(Span{0, 2}, -arith.MaxAmount)
		profile.Add(Span{0, 2}, arith.MaxAmount)
		curve.Add(m, 0, 2, arith.MaxAmount)
	}
	if row, level := sums.Max(); row != 2 || level != 1 {
		t.Errorf("the greatest level is %d on row %d", level, row)
	}
	if got := profile.Levels(); !slices.Equal(got, []int64{2 * arith.MaxAmount, 2 * arith.MaxAmount, 0}) {
		t.Errorf("the levels are %v", got)
	}
	if got := slices.Collect(curve.Positive(m)); !slices.Equal(got, []Step{{0, 2, arith.MaxAmount}}) {
		t.Errorf("the steps are %v", got)
	}
}

func TestProfileAgreesWithASlice(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	var got []int64
	for range 200 {
		rows := 1 + rng.IntN(20)
		profile, want := NewProfile(rows), make([]int64, rows)
		for range rng.IntN(8) {
			s, amount := randomSpan(rng, rows), rng.Int64N(9)
			profile.Add(s, amount)
			for row := s.Lo; row < s.Hi; row++ {
				want[row] += amount
			}
		}
		got = profile.LevelsIn(got)
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestSetTakesOnlyDisjointSpans(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(4, 4)), work.NewMeter(t.Context())
	for rows := 1; rows <= 260; rows++ {
		set, taken := NewSet(rows), make([]bool, rows)
		for range 60 {
			s := randomSpan(rng, rows)
			s.Hi = min(s.Hi, s.Lo+1<<rng.IntN(8))
			free := !slices.Contains(taken[s.Lo:s.Hi], true)
			if set.AddDisjoint(m, s) != free {
				t.Fatalf("%v of %d rows: want %t", s, rows, free)
			}
			for row := s.Lo; free && row < s.Hi; row++ {
				taken[row] = true
			}
		}
	}
}
