package order

import (
	"slices"
	"testing"

	"github.com/resall/resall/internal/work"
)

func TestRank(t *testing.T) {
	values := []float64{2, 2, 0.5, 7, 2, 0.5, 0.5}
	distinct, rank := Rank(work.NewMeter(t.Context()), len(values), func(i int) float64 { return values[i] })
	if !slices.Equal(distinct, []float64{0.5, 2, 7}) || !slices.Equal(rank, []int32{1, 1, 0, 2, 1, 0, 0}) {
		t.Errorf("got %v, %v", distinct, rank)
	}
}
