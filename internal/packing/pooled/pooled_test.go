package pooled_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/packing/model/modeltest"
	"github.com/resall/resall/internal/packing/pooled"
)

func TestAPurchasePaysForThePeaksAndNoMore(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	for range 200 {
		p := modeltest.Draw(rng, 1+rng.IntN(30), 20)
		peaks, _ := modeltest.Peaks(p, modeltest.Apart(p))
		bought, err := pooled.Buy(modeltest.Meter(), p, peaks, pooled.Order{Effort: 0.01})
		if err != nil || math.Abs(bought.Cost-bought.Bound) > 1e-6 {
			t.Fatal(bought, err)
		}
		covers := func() bool {
			for s, supply := range p.Supply(func(i int) int64 { return bought.Copies[i] }) {
				if supply < peaks[s] {
					return false
				}
			}
			return true
		}
		if !covers() {
			t.Fatalf("%v do not pay for %v", bought.Copies, peaks)
		}
		for i, copies := range bought.Copies {
			bought.Copies[i] = max(copies-1, 0)
			if copies > 0 && covers() {
				t.Fatalf("a copy of lease %d is spare", i)
			}
			bought.Copies[i] = copies
		}
	}
}
