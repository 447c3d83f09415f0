package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// A loop runs one function of the package on tables of one length, and leaves its result in to.
type loop struct {
	name string
	run  func(s *Smooth, to, a, b []int64, price int64)
}

var loops = []loop{
	{"Add", func(_ *Smooth, to, a, b []int64, _ int64) { Add(to, a, b) }},
	{"Raise", func(_ *Smooth, to, a, _ []int64, price int64) { Raise(to, a, price) }},
	{"Either", func(s *Smooth, to, a, b []int64, price int64) { s.Either(to, a, b, price) }},
	{"Cap", func(s *Smooth, to, a, _ []int64, price int64) { s.Cap(to, a, price) }},
	{"Least", func(s *Smooth, to, a, _ []int64, price int64) { to[0] = s.Least(to[0], a, price) }},
	{"LeastSum", func(s *Smooth, to, a, b []int64, _ int64) { to[0] = s.LeastSum(to[0], a, b) }},
}

// draw draws a table whose entries lie within a spread of 0, but for a few that are as large as any may be.
func draw(rng *rand.Rand, n int, spread int64) []int64 {
	table := make([]int64, n)
	for i := range table {
		table[i] = rng.Int64N(2*spread) - spread
		if rng.IntN(10) == 0 {
			table[i] = 1 << 60
		}
	}
	return table
}

func TestPlainLoopsMeetTheirDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 40; n++ {
		a, b, first, price := draw(rng, n, 1000), draw(rng, n, 1000), draw(rng, n, 1000), rng.Int64N(1000)-500
		want := map[string][]int64{}
		for _, l := range loops {
			want[l.name] = slices.Clone(first)
		}
		for i := range n {
			want["Add"][i], want["Raise"][i] = a[i]+b[i], a[i]+price
			want["Either"][i], want["Cap"][i] = min(a[i], b[i]+price), min(a[i], price)
			want["Least"][0] = min(want["Least"][0], a[i]+price)
			want["LeastSum"][0] = min(want["LeastSum"][0], a[i]+b[i])
		}
		for _, l := range loops {
			got := slices.Clone(first)
			if l.run(&Smooth{}, got, a, b, price); !slices.Equal(got, want[l.name]) {
				t.Fatalf("%s of %v, %v and %d is %v, want %v", l.name, a, b, price, got, want[l.name])
			}
		}
	}
}

func TestEitherMayReadAheadOfItsDestination(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for ahead := range 10 {
		table := draw(rng, 50, 1000)
		want := slices.Clone(table)
		Either(want, table, table[ahead:], 7)
		if Either(table, table, table[ahead:], 7); !slices.Equal(table, want) {
			t.Errorf("%d ahead it gives %v, want %v", ahead, table, want)
		}
	}
}

func TestSmoothMinimumIsNearTheLogarithmOfASum(t *testing.T) {
	for _, temperature := range []float64{3e3, 1e6, 12345678.9, 1 << 46} {
		s := NewSmooth(temperature)
		for z := 0.0; z < 7; z += 0.05 {
			d := int64(z * temperature)
			want := -temperature * math.Log1p(math.Exp(-z))
			got := s.Min(0, d)
			if got != s.Min(d, 0) || got > 0 || d >= s.Reach() && got != 0 || math.Abs(float64(got)-want) > 0.03*temperature {
				t.Fatalf("at a temperature of %v, the minimum of 0 and %d is %d, want about %v", temperature, d, got, want)
			}
		}
	}
}
