package localratio

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A ledger plays the rounds as the package comment states them, on a plain list of prices.
type ledger struct {
	offers []Offer
	unpaid []float64 // +Inf once the offer is taken
}

// ratio returns the ε that would pay an offer off, or +Inf if it is taken or not on the row.
func (l *ledger) ratio(i, row int, lack int64) float64 {
	if o := l.offers[i]; o.Lo <= row && row < o.Hi {
		return l.unpaid[i] / float64(min(o.Capacity, lack))
	}
	return math.Inf(1)
}

// checkRound plays a round on both the tree and the ledger. Among ties, it follows the tree.
func (l *ledger) checkRound(t *testing.T, tree *PriceTree, row int, lack int64) {
	t.Helper()
	epsilon := math.Inf(1)
	for i := range l.offers {
		epsilon = min(epsilon, l.ratio(i, row, lack))
	}
	taken, charged := tree.PayOff(work.NewMeter(t.Context()), row, lack)
	if (taken < 0) != math.IsInf(epsilon, 1) {
		t.Fatalf("on row %d it took offer %d, and the least ratio is %g", row, taken, epsilon)
	}
	if taken < 0 {
		return
	}
	o := l.offers[taken]
	tolerance := 1e-11 * o.Cost / float64(min(o.Capacity, lack))
	ratio, got := l.ratio(taken, row, lack), charged/Scale/float64(lack)
	if ratio-epsilon > tolerance || charged < 0 || !(math.Abs(got-epsilon) <= tolerance) {
		t.Fatalf("on row %d it took an offer of ratio %g at ε = %g, want %g", row, ratio, got, epsilon)
	}
	for i, o := range l.offers {
		if o.Lo <= row && row < o.Hi {
			l.unpaid[i] = max(l.unpaid[i]-epsilon*float64(min(o.Capacity, lack)), 0)
		}
	}
	l.unpaid[taken] = math.Inf(1)
}

func TestTreeAgreesWithAListOfPrices(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(1, 1)), work.NewMeter(t.Context())
	for _, n := range []int{0, 1, priceLeaf, priceLeaf + 1, 2*priceLeaf + 1, 100, 400} {
		for _, price := range []func() float64{
			func() float64 { return 1 + rng.Float64() },
			func() float64 { return float64(rng.IntN(4)) }, // many ties, and offers that are free
			func() float64 { return arith.LogUniform(rng, 1e-100, 1e100) },
		} {
			rows := 1 + rng.IntN(30)
			l := ledger{offers: make([]Offer, n), unpaid: make([]float64, n)}
			for i := range l.offers {
				lo := rng.IntN(rows)
				span := interval.Span{Lo: lo, Hi: lo + rng.IntN(rows-lo+1)} // Some are empty.
				l.offers[i] = Offer{Span: span, Capacity: 1 + rng.Int64N(40), Cost: price()}
			}
			tree := NewPriceTree(m, l.offers)
			// The first cover stops early, so that Reset meets charges that are still waiting.
			for _, rounds := range []int{n / 4, 2*n + 1} {
				for i, o := range l.offers {
					l.unpaid[i] = o.Cost
				}
				tree.Reset(m, 30)
				for round := range rounds {
					l.checkRound(t, tree, rng.IntN(rows), int64(30-30*round/rounds))
				}
			}
		}
	}
}

func TestExtremePricesKeepTheirDigits(t *testing.T) {
	m := work.NewMeter(t.Context())
	for _, cost := range []float64{math.SmallestNonzeroFloat64, arith.MaxPrice} {
		for _, lack := range []int64{1, arith.MaxAmount} {
			tree := NewPriceTree(m, []Offer{{interval.Span{Hi: 1}, arith.MaxAmount, cost}})
			tree.Reset(m, lack)
			offer, charged := tree.PayOff(m, 0, lack)
			if offer != 0 || !(math.Abs(charged/(cost*Scale)-1) <= 2*arith.Roundoff) {
				t.Errorf("a lack of %d pays %g for offer %d, want %g", lack, charged/Scale, offer, cost)
			}
		}
	}
}

func TestAStoppedMeterTakesNoOffer(t *testing.T) {
	offers := make([]Offer, 3000)
	for i := range offers {
		offers[i] = Offer{interval.Span{Hi: 1 + i%7}, 1, 1}
	}
	// The limits stop the meter in each stage of building the tree, and in Reset.
	for units := int64(0); ; units += work.PollInterval {
		m := work.NewMeter(t.Context()).Within(units)
		tree := NewPriceTree(m, offers)
		tree.Reset(m, 1)
		stopped := m.Err() != nil
		if offer, _ := tree.PayOff(m, 0, 1); stopped != (offer < 0) {
			t.Fatalf("after %d units it took offer %d: %v", units, offer, m.Err())
		}
		if !stopped {
			return
		}
	}
}
