package resall_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

func TestSMFCAgainstOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	for range 5000 {
		slots := 1 + rng.IntN(5)
		p := resall.SMFCProblem{Demands: resall.DrawSlotDemands(rng, slots, 4), Single: resall.DrawSlotResources(rng, 5, slots, 5), Multiple: resall.DrawSlotResources(rng, 3, slots, 5)}
		all := slices.Concat(p.Single, p.Multiple)
		for i := range p.Single {
			all[i].MaxCopies = 1
		}
		best := fixture.CheapestCover(p.Demands, all)
		s, err := resall.SolveSMFC(context.Background(), p)
		if infeasible := math.IsInf(best, 1); infeasible && errors.Is(err, resall.ErrInfeasible) {
			continue
		} else if infeasible || err != nil {
			t.Fatalf("optimum %v, got error %v\n%+v", best, err, p)
		}
		supply, cost := resall.SlotSupply(slots, p.Single, s.Single, p.Multiple, s.Multiple)
		for slot, d := range p.Demands {
			if supply[slot] < d {
				t.Fatalf("slot %d is short: %+v\n%+v", slot, s, p)
			}
		}
		if cost != s.Cost || !fixture.AtMostPrice(s.LowerBound, best) || !fixture.AtMostPrice(cost, 4*s.LowerBound) {
			t.Fatalf("optimum %v, got %+v\n%+v", best, s, p)
		}
	}
}

func TestSMFCExplainsInfeasibility(t *testing.T) {
	_, err := resall.SolveSMFC(context.Background(), resall.SMFCProblem{
		Demands:  []int64{3, 3, 9, 5},
		Single:   []resall.Resource{{Start: math.MinInt64, End: math.MaxInt64, Capacity: 1}},
		Multiple: []resall.Resource{{Start: 2, End: 3, Capacity: 1}},
	})
	if want := (&resall.InfeasibleError{Shortfalls: []resall.Shortfall{{Start: 0, End: 2, Amount: 2}, {Start: 3, End: 4, Amount: 4}}}); !reflect.DeepEqual(err, error(want)) {
		t.Errorf("got %v, want %v", err, want)
	}
}

func TestSMFCNamesInvalidInput(t *testing.T) {
	for _, c := range []struct {
		p              resall.SMFCProblem
		element, field string
	}{
		{resall.SMFCProblem{Demands: []int64{-1}}, "slot", "Demand"},
		{resall.SMFCProblem{Demands: []int64{resall.MaxAmount, 1}}, "slot", "Demand"},
		{resall.SMFCProblem{Single: []resall.Resource{{Capacity: 1}}}, "single resource", "End"},
		{resall.SMFCProblem{Single: []resall.Resource{{End: 1, Capacity: 1, MaxCopies: 2}}}, "single resource", "MaxCopies"},
		{resall.SMFCProblem{Multiple: []resall.Resource{{End: 1, Capacity: 1, MinCopies: 1}}}, "multiple resource", "MinCopies"},
		{resall.SMFCProblem{Multiple: []resall.Resource{{End: 1, Capacity: 1, Cost: math.NaN()}}}, "multiple resource", "Cost"},
	} {
		_, err := resall.SolveSMFC(context.Background(), c.p)
		if e := (*resall.InputError)(nil); !errors.As(err, &e) || e.Element != c.element || e.Field != c.field {
			t.Errorf("got %v, want an error about the %s of a %s", err, c.field, c.element)
		}
	}
}

func TestSMFCOfNothing(t *testing.T) {
	s, err := resall.SolveSMFC(context.Background(), resall.SMFCProblem{})
	if want := (resall.SMFCSolution{Single: []int{}, Multiple: []resall.Purchase{}, Status: resall.Optimal}); err != nil || !reflect.DeepEqual(s, want) {
		t.Errorf("got %+v, %v", s, err)
	}
}
