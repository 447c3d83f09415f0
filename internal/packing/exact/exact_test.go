package exact_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/packing/bound"
	"github.com/resall/resall/internal/packing/exact"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/packing/model/modeltest"
	"github.com/resall/resall/internal/packing/pooled"
)

// A keeper checks each plan, and keeps the cost of the best.
type keeper struct {
	t    *testing.T
	p    *model.Problem
	cost float64
}

func (k *keeper) Cost() float64 { return k.cost }

func (k *keeper) Offer(pl model.Placement, copies []int64) {
	drops := k.p.Drops(pl)
	if _, err := modeltest.Peaks(k.p, pl); err != nil || !k.p.Allows(drops) {
		k.t.Fatal(err, drops)
	}
	bought, _ := k.p.Line.Price(instance.Plan{Copies: copies})
	k.cost = min(k.cost, bought+drops.Penalty)
}

// The search ends with a proof, and no other bound of the method is above its optimum.
func TestEveryBoundIsBelowTheOptimum(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(4, 1)), modeltest.Meter()
	var optima, bounds float64
	for trial := range 1000 {
		draw := modeltest.Draw
		if trial%4 == 0 {
			draw = modeltest.DrawCapped
		}
		p := draw(rng, 1+rng.IntN(6), 1+rng.Int64N(8))
		best := &keeper{t, p, math.Inf(1)}
		if proven := exact.Search(m, p, best, 1); math.Abs(proven-best.cost) > 1e-8*best.cost {
			t.Fatalf("it proves %v of a plan for %v", proven, best.cost)
		}
		program := bound.New(m, p, 3, 0)
		for range 10 {
			program.Step(m)
		}
		if program.Bound() > best.cost {
			t.Fatalf("the linear program proves %v, and a plan costs %v", program.Bound(), best.cost)
		}
		optima, bounds = optima+best.cost, bounds+program.Bound()
		if in := pooled.WithHandovers(m, p); in != nil {
			r, _ := pooled.NewRelaxation(m, in, auto.Config{Effort: 1, Workers: 1})
			if o, err := r.Relax(m, instance.Query{Left: in.MayLeave(), Portion: 1}); err != nil || o.Bound > best.cost+1e-9 {
				t.Fatalf("the handovers prove %v, and a plan costs %v: %v", o.Bound, best.cost, err)
			}
		}
	}
	if bounds < 0.95*optima {
		t.Errorf("the linear program proves only %v of %v", bounds, optima)
	}
}

func TestASearchThatIsStoppedProvesNothing(t *testing.T) {
	p := modeltest.Draw(rand.New(rand.NewPCG(4, 2)), 30, 10)
	if proven := exact.Search(modeltest.Meter().Within(1e5), p, &keeper{t, p, math.Inf(1)}, 1); proven != 0 {
		t.Errorf("it proves %v", proven)
	}
}
