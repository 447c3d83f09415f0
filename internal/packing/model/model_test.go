package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/packing/model/modeltest"
)

func TestCompactKeepsThePeaksOnFewMachines(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(1, 1)), modeltest.Meter()
	for range 300 {
		p := modeltest.Draw(rng, 1+rng.IntN(30), 20)
		apart := modeltest.Apart(p)
		want, err := modeltest.Peaks(p, apart)
		if err != nil {
			t.Fatal(err)
		}
		compact := p.Compact(m, apart)
		got, err := modeltest.Peaks(p, compact)
		if err != nil || !slices.Equal(got, want) || !slices.Equal(p.Peaks(m, p.Busy(m, compact)), want) {
			t.Fatalf("the peaks are %v and were %v: %v", got, want, err)
		}
		if beyond := len(compact.Type) - len(p.Running); beyond > int(slices.Max(want)) {
			t.Fatalf("it has %d machines beyond the running ones, and %d are busy at once", beyond, slices.Max(want))
		}
	}
}

func TestCheapestLeaseOfEachSlot(t *testing.T) {
	p := modeltest.Draw(rand.New(rand.NewPCG(1, 2)), 40, 20)
	price := func(i int) float64 {
		if i%3 == 0 {
			return math.Inf(1)
		}
		return p.Leases[i].Cost
	}
	for s, got := range p.Cheapest(modeltest.Meter(), price) {
		want := model.None
		for i, lease := range p.Leases {
			on := lease.Slots > 0 && lease.Parts[0].Lo <= s && s < lease.Parts[0].Hi
			if on && i%3 != 0 && (want == model.None || lease.Cost < p.Leases[want].Cost) {
				want = i
			}
		}
		if got != want {
			t.Errorf("slot %d: got lease %d, want %d", s, got, want)
		}
	}
}
