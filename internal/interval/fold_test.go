package interval

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFoldingKeepsEveryInstant(t *testing.T) {
	const period = 5
	for start := int64(-12); start < 12; start++ {
		for end := start + 1; end <= start+period; end++ {
			var got, want []int64
			for at := start; at < end; at++ {
				want = append(want, (at+10*period)%period)
			}
			folded := AppendFolded(nil, Stretch{start, end}, period)
			for _, s := range folded {
				for at := s.Start; at < s.End; at++ {
					got = append(got, at)
				}
			}
			wraps := !slices.IsSorted(want)
			if !slices.Equal(got, want) || (len(folded) == 2) != wraps {
				t.Errorf("[%d, %d) folds to %v", start, end, folded)
			}
		}
	}
	got := AppendFolded(nil, Stretch{-3, 9}, 0)
	got = AppendFolded(got, Stretch{-2, 3}, math.MaxInt64)
	if want := []Stretch{{-3, 9}, {math.MaxInt64 - 2, math.MaxInt64}, {0, 3}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// randomItem draws some of the rows of a circle, and returns them also as spans.
func randomItem(rng *rand.Rand, rows int) (on []bool, spans []Span) {
	on = make([]bool, rows)
	for row := range on {
		on[row] = rng.IntN(2) == 0
		switch {
		case on[row] && row > 0 && on[row-1]:
			spans[len(spans)-1].Hi++
		case on[row]:
			spans = append(spans, Span{row, row + 1})
		}
	}
	return on, spans
}

func TestTurnedRenumbersTheRowsInOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for range 500 {
		rows := 1 + rng.IntN(10)
		cut := rng.IntN(rows)
		on, spans := randomItem(rng, rows)
		var got, want []int
		for row := range rows {
			if on[(row+cut)%rows] {
				want = append(want, row)
			}
		}
		turned := Turned(nil, spans, cut, rows)
		for _, s := range turned {
			for row := s.Lo; row < s.Hi; row++ {
				got = append(got, row)
			}
		}
		if !slices.Equal(got, want) || slices.ContainsFunc(turned, func(s Span) bool { return s.Len() <= 0 }) {
			t.Fatalf("%v of %d rows, cut at %d, are %v", spans, rows, cut, turned)
		}
	}
}

// extents returns, for each cut of a circle, the rows from the first that an item is on to its last.
func extents(on []bool) []int {
	all := make([]int, len(on))
	for cut := range on {
		line := slices.Concat(on[cut:], on[:cut])
		first := slices.Index(line, true)
		slices.Reverse(line)
		all[cut] = len(line) - slices.Index(line, true) - first
	}
	return all
}

// A cut splits an item if another cut would give it a shorter extent.
func TestCutterSplitsTheFewestItems(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 2000 {
		rows := 1 + rng.IntN(10)
		cutter, split := NewCutter(rows), make([]int, rows)
		for range rng.IntN(6) {
			on, spans := randomItem(rng, rows)
			extent := extents(on)
			least, whole := slices.Min(extent), 0
			for _, e := range extent {
				if e == least {
					whole++
				}
			}
			if len(spans) > 0 && least < rows && whole > rows-least+1 {
				continue // It has two widest gaps, and the cutter may take either.
			}
			cutter.Add(spans)
			for cut, e := range extent {
				if e > least {
					split[cut]++
				}
			}
		}
		if got := cutter.Best(); got != slices.Index(split, slices.Min(split)) {
			t.Fatalf("the cuts split %v items, and it takes cut %d", split, got)
		}
	}
}
