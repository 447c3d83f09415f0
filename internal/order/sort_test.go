package order

import (
	"cmp"
	"context"
	"math"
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

func TestKeysKeepTheOrder(t *testing.T) {
	integers := []int64{math.MinInt64, -1 << 32, -1, 0, 1, 1 << 32, math.MaxInt64}
	for _, a := range integers {
		for _, b := range integers {
			if cmp.Compare(IntKey(a), IntKey(b)) != cmp.Compare(a, b) || KeyInt(IntKey(a)) != a {
				t.Errorf("%d and %d have the keys %x and %x", a, b, IntKey(a), IntKey(b))
			}
		}
	}
	var floats []float64
	for _, v := range []float64{0, math.SmallestNonzeroFloat64, 1, 1.5, math.MaxFloat64, math.Inf(1)} {
		floats = append(floats, v, -v)
	}
	for _, a := range floats {
		for _, b := range floats {
			if cmp.Compare(FloatKey(a), FloatKey(b)) != cmp.Compare(a, b) {
				t.Errorf("%g and %g have the keys %x and %x", a, b, FloatKey(a), FloatKey(b))
			}
		}
	}
}

// Sort skips the bits in which no keys differ, so the masks leave gaps of every kind.
func TestSortLooksAtEveryBitThatVaries(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, mask := range []uint64{0, 1, 1 << 63, 1<<63 | 1, 1<<11 | 1, 0xFFF << 30, math.MaxUint64} {
		items := make([]Item, 300)
		for i := range items {
			items[i] = Item{Key: rng.Uint64() | ^mask, Index: i}
		}
		want := slices.Clone(items)
		slices.SortStableFunc(want, func(a, b Item) int { return cmp.Compare(a.Key, b.Key) })
		if !slices.Equal(Sort(work.NewMeter(t.Context()), items), want) {
			t.Errorf("keys that differ in %x are out of order", mask)
		}
	}
}

func TestAStoppedSortLosesNoItem(t *testing.T) {
	const n = work.PollInterval + 100
	rng := rand.New(rand.NewPCG(5, 5))
	for units := int64(0); units < 10*n; units += n {
		items := make([]Item, n)
		for i := range items {
			items[i] = Item{Key: rng.Uint64(), Index: i}
		}
		m := work.NewMeter(t.Context()).Within(units)
		seen := make([]bool, n)
		for _, it := range Sort(m, items) {
			seen[it.Index] = true
		}
		if m.Err() == nil || slices.Contains(seen, false) {
			t.Errorf("after %d units the sort has not stopped, or has lost an item: %v", units, m.Err())
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	got := SortBy(work.NewMeter(ctx), []int{2, 0, 1}, func(i int) uint64 { return uint64(i) })
	if !slices.Equal(got, []int{2, 0, 1}) {
		t.Errorf("a stopped SortBy returned %v", got)
	}
}
