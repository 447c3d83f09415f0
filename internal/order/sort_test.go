package order

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

func TestSortedByIsAStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{0, 1, 255, 256, 70_000} {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(rng.IntN(50)-25) * arith.LogUniform(rng, 1e-30, 1e30) * float64(i%3%2)
		}
		want := Indices(n)
		slices.SortStableFunc(want, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
		if got := SortBy(work.NewMeter(t.Context()), Indices(n), func(i int) uint64 { return FloatKey(values[i]) }); !slices.Equal(got, want) {
			t.Errorf("%d values are out of order", n)
		}
	}
}

func TestArrangeFollowsTheIndices(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for n := range 40 {
		items, want := Indices(n), rng.Perm(n)
		if Arrange(work.NewMeter(t.Context()), items, want); !slices.Equal(items, want) {
			t.Errorf("got %v, want %v", items, want)
		}
	}
}
