package fleet_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/packing/fleet"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/packing/model/modeltest"
	"github.com/resall/resall/internal/packing/pooled"
)

func TestAnyEarlierPlacementIsRepaired(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(2, 1)), modeltest.Meter()
	for range 300 {
		p := modeltest.Draw(rng, 1+rng.IntN(60), 20)
		earlier := model.Placement{Type: []int32{0, 1, 2, 2, 2, 1}}
		for range p.Jobs {
			earlier.Machine = append(earlier.Machine, rng.Int32N(7)-1)
		}
		f := fleet.New(m, p, p.Pinned())
		f.Keep(earlier)
		if rng.IntN(2) == 0 {
			f.Complete(make([]bool, len(p.Jobs)))
		} else {
			f.Build(slices.Repeat([]bool{true}, len(p.Jobs)))
		}
		peaks, err := modeltest.Peaks(p, f.Placement)
		if err != nil || !p.Allows(p.Drops(f.Placement)) || !slices.Equal(peaks, p.Peaks(m, f.Busy)) {
			t.Fatalf("%v: it drops %+v", err, p.Drops(f.Placement))
		}

		again := fleet.New(m, p, p.Pinned())
		again.Keep(f.Placement)
		bought, _ := pooled.Buy(m, p, peaks, pooled.Order{Effort: 0.01})
		again.Allow(bought.Copies)
		again.Fill()
		filled, err := modeltest.Peaks(p, again.Placement)
		for s, supply := range p.Supply(func(i int) int64 { return bought.Copies[i] }) {
			if err != nil || filled[s] < peaks[s] || filled[s] > supply {
				t.Fatalf("%v: filling has made the peaks %v of %v", err, filled, peaks)
			}
		}
	}
}
