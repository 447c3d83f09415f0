package auto_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/work"
)

func compressed(t *testing.T, p resall.Problem) *instance.Instance {
	t.Helper()
	in, err := instrument.Compressed(p)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestPlansInTurnAreValidAndGood(t *testing.T) {
	rng := rand.New(rand.NewPCG(72, 72))
	kinds := []resall.Kind{resall.Full, resall.Partial, resall.Mountain, resall.PrizeCollecting}
	var inTurn, least float64
	for trial := range fixture.Trials(200) {
		p, encoding := fixture.MidPools(rng, kinds[trial%4]), []lanes.Encoding{lanes.Hall, lanes.Flow}[trial/4%2]
		raw, x, err := auto.PlannedInTurn(work.NewMeter(t.Context()), compressed(t, p), encoding)
		best, solveErr := resall.Solve(t.Context(), p)
		if err := errors.Join(err, solveErr); err != nil {
			t.Fatal(err)
		}
		if x != nil {
			if !raw.Valid(x) {
				t.Fatalf("%v is not valid\n%+v", x, p)
			}
			inTurn, least = inTurn+raw.Cost(x), least+best.Cost
		}
	}
	if least == 0 || inTurn > 1.15*least {
		t.Errorf("plans in turn cost %v, against %v", inTurn, least)
	}
}

// The job that does not fit is tried first, and must leave no trace.
func TestAJobThatDoesNotFitLeavesItsRoomToOthers(t *testing.T) {
	p := resall.Problem{
		Kind: resall.Partial,
		Jobs: []resall.Job{
			{End: 1, Demand: 3}, {End: 4, Demand: 2}, {Start: 1, End: 2}, {Start: 2, End: 3}, {Start: 3, End: 4},
		},
		Resources: []resall.Resource{{End: 4, Capacity: 2, MaxCopies: 1}, {Start: 1, End: 4, Capacity: 1, MaxCopies: 1}},
		Pools:     []resall.Pool{{Resources: []int{0}, Jobs: []int{0, 1}}},
	}
	served, err := auto.Evicted(work.NewMeter(t.Context()), compressed(t, p), lanes.Flow)
	if err != nil || !slices.Equal(served, []bool{false, true, true, true, true}) {
		t.Errorf("got %v, %v", served, err)
	}
}
