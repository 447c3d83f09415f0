package anneal

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/packing/model/modeltest"
	"github.com/resall/resall/internal/packing/pooled"
	"github.com/resall/resall/internal/work"
)

// stateOf checks a placement, and returns its state and its cost.
func stateOf(t *testing.T, p *model.Problem, pl model.Placement) (State, float64) {
	t.Helper()
	m := modeltest.Meter()
	peaks, err := modeltest.Peaks(p, pl)
	if err != nil || !p.Allows(p.Drops(pl)) {
		t.Fatal(err, p.Drops(pl))
	}
	bought, err := pooled.Buy(m, p, peaks, pooled.Order{Effort: 0.01})
	if err != nil {
		t.Fatal(err)
	}
	pl = p.Compact(m, pl)
	return State{pl, p.Busy(m, pl), peaks, bought.Copies}, bought.Cost + p.Drops(pl).Penalty
}

func settingsFor(p *model.Problem, round int) Settings {
	s := Settings{
		Round: uint64(round), Work: 1e5, Squeeze: round%3 == 2,
		Blocked: make([]bool, len(p.Leases)), Quotas: []float64{1},
	}
	for _, lease := range p.Leases {
		s.Prices = append(s.Prices, lease.Cost)
	}
	if round%3 == 0 {
		s.Temperature, s.Refund, s.Wear = 0.5, 0.3, 0.1
	}
	return s
}

func TestRoundsKeepEveryRuleAndSaveMoney(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(6, 1)), modeltest.Meter()
	for range 40 {
		p := modeltest.Draw(rng, 20+rng.IntN(200), 4+rng.Int64N(40))
		a := New(m, p)
		state, first := stateOf(t, p, modeltest.Apart(p))
		cost := first
		for round := range 6 {
			r := a.NewRound(m, p, state, settingsFor(p, round))
			m.Each(1, r.Len(), func(i int, m *work.Meter) { r.Run(m, i) })
			state, cost = stateOf(t, p, r.Placement())
		}
		if cost > 0.9*first {
			t.Errorf("the cost has gone from %v to %v", first, cost)
		}
	}
}

// worked returns what a part costs but for a constant, from its slots, leases and jobs.
func (pt *part) worked() (cost float64) {
	for _, k := range slices.DeleteFunc(slices.Clone(pt.kinds), func(k *kind) bool { return k == nil }) {
		for _, s := range k.slots {
			s.peak = slices.Max(k.busy[s.lo:s.hi])
			cost += s.cost()
			for _, busy := range k.busy[s.lo:s.hi] {
				cost += s.wear * float64(busy)
			}
		}
		for _, l := range k.leases {
			cost += l.price * float64(l.canSell)
		}
	}
	for _, j := range pt.movable {
		if j.dropped {
			cost += j.price
		}
	}
	return cost
}

func TestAPartKeepsItsCostUpToDate(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(6, 2)), modeltest.Meter()
	for round := range 60 {
		p := modeltest.Draw(rng, 5+rng.IntN(60), 4+rng.Int64N(20))
		state, _ := stateOf(t, p, modeltest.Apart(p))
		r := New(m, p).NewRound(m, p, state, settingsFor(p, round))
		pt := r.newPart(m, r.pieces[0])
		pt.dice.Seed(1, 1)
		before := pt.worked()
		pt.search()
		if want := pt.worked() - before; math.Abs(pt.cost-want) > 1e-6 {
			t.Fatalf("it has counted %v, and its cost has changed by %v", pt.cost, want)
		}
	}
}
