package cutting_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/families"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/solver/tuning"
)

// alone has cutting planes search a problem without any help.
var alone = instrument.Encoding(lanes.Generated)

var kinds = []resall.Kind{resall.Full, resall.Partial, resall.PrizeCollecting, resall.Curve, resall.Metered}

// rough has the augmented Lagrangian method solve every root.
var rough = instrument.Tuning(tuning.Tuning{Without: tuning.ExactRoot})

func TestBoundsHoldAndPlansAreNearTheOptimum(t *testing.T) {
	t.Run("exact", func(t *testing.T) { compareWithOptima(t, 150, alone, resall.WithEffort(0.01)) })
	t.Run("rough", func(t *testing.T) { compareWithOptima(t, 60, alone, rough, resall.WithEffort(0.3)) })
}

func compareWithOptima(t *testing.T, trials int, opts ...resall.Option) {
	rng := rand.New(rand.NewPCG(1, 1))
	var optima, costs, bounds float64
	for trial := range fixture.Trials(trials) {
		p := fixture.MidPools(rng, kinds[trial%len(kinds)])
		if trial%4 == 0 {
			p.Pools = nil
		}
		best, err := resall.Solve(t.Context(), p, resall.WithTargetGap(0))
		if err != nil {
			t.Fatal(err)
		}
		witness := instrument.Witness(p, best, func(message string) { t.Errorf("%s\n%+v", message, p) })
		s, err := resall.Solve(t.Context(), p, append(opts, witness)...)
		if err != nil || !fixture.AtMostPrice(s.LowerBound, best.Cost) {
			t.Fatalf("got %v: %v, and the optimum is %v\n%+v", s, err, best.Cost, p)
		}
		optima, costs, bounds = optima+best.Cost, costs+s.Cost, bounds+s.LowerBound
	}
	if costs > 1.01*optima || bounds < 0.95*optima {
		t.Errorf("the plans cost %v and the bounds are %v, against optima of %v", costs, bounds, optima)
	}
}

// In both problems the plain relaxation is well under the optimum.
func TestRoundedRowsProveWhatTheRelaxationCannot(t *testing.T) {
	// A small job needs a whole copy.
	tightened := resall.Problem{
		Kind: resall.Full, Jobs: []resall.Job{{End: 1, Demand: 1}, {Start: 1, End: 2, Demand: 9}},
		Resources: []resall.Resource{{End: 1, Capacity: 8, Cost: 1.5}, {Start: 1, End: 2, Capacity: 4, Cost: 1}},
	}
	// One copy serves the small job, and the large one takes three more. The relaxation would serve the small job and a
	// quarter of the large one with the first copy alone.
	mixed := resall.Problem{
		Kind:      resall.PrizeCollecting,
		Jobs:      []resall.Job{{End: 1, Demand: 1, Penalty: 1.5}, {Start: 1, End: 2, Demand: 4, Penalty: 2.5}},
		Resources: []resall.Resource{{End: 2, Capacity: 1, Cost: 1}},
	}
	for want, p := range map[float64]resall.Problem{4.5: tightened, 3.5: mixed} {
		s, err := resall.Solve(t.Context(), p, alone, resall.WithEffort(0.01))
		if err != nil || s.Cost != want || s.Status != resall.Optimal {
			t.Errorf("got %v: %v, want a proof of %v", s, err, want)
		}
	}
}

// Each of ten leases serves its own ten jobs. The relaxation serves the 25 that are asked for with two and a half.
func TestBranchingProvesThatLeasesAreWhole(t *testing.T) {
	p := resall.Problem{Kind: resall.Partial, K: 25}
	for at := range int64(100) {
		p.Jobs = append(p.Jobs, resall.Job{Start: at, End: at + 1, Demand: 1})
		if at%10 == 0 {
			cost := 10 + math.Sqrt(float64(at))/10
			p.Resources = append(p.Resources, resall.Resource{Start: at, End: at + 10, Capacity: 1, Cost: cost})
		}
	}
	want := p.Resources[0].Cost + p.Resources[1].Cost + p.Resources[2].Cost
	s, err := resall.Solve(t.Context(), p, alone)
	if err != nil || !fixture.AtMostPrice(s.Cost, want) || s.LowerBound < 0.99*want {
		t.Errorf("got %v: %v, want a cost of %v and a bound within a percent", s, err, want)
	}
}

// Only a short lease can serve the job, and each needs a long one beside it that serves nothing.
func TestTheFirstPlanBuysRoomInALimit(t *testing.T) {
	p := resall.Problem{
		Kind: resall.Full, Jobs: []resall.Job{{End: 1, Demand: 3}},
		Resources: []resall.Resource{{End: 1, Capacity: 1, Cost: 1}, {Start: 1, End: 9, Capacity: 1, Cost: 5}},
		Limits:    []resall.Limit{{Resources: []int{0, 1}, Weights: []float64{1, -1}}},
	}
	var first resall.Progress
	record := resall.WithProgress(func(at resall.Progress) { first = cmp.Or(first, at) })
	if _, err := resall.Solve(t.Context(), p, alone, record); err != nil || first.Cost != 18 || first.LowerBound != 0 {
		t.Errorf("got %+v: %v, want a plan for 18 before any bound", first, err)
	}
}

func TestItStopsAtAnyLook(t *testing.T) {
	for seed := range uint64(6) {
		p := families.Combined(seed, 12)
		fixture.AtEachLook(func(ctx context.Context, ended func() bool) {
			method := []resall.Option{alone, rough}[seed%2]
			_, err := resall.Solve(ctx, p, alone, method, resall.WithEffort(0.0005), resall.WithWorkers(1))
			if err != nil && (!ended() || !errors.Is(err, context.Canceled)) {
				t.Fatalf("seed %d: %v", seed, err)
			}
		})
	}
}
