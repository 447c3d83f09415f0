package resall

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func drawSlotDemands(rng *rand.Rand, slots int, most int64) []int64 {
	demands := make([]int64, slots)
	for t := range demands {
		demands[t] = rng.Int64N(most + 1)
	}
	return demands
}

// drawSlotResources returns up to most resources of up to longest slots.
func drawSlotResources(rng *rand.Rand, most, slots, longest int) []Resource {
	resources := make([]Resource, rng.IntN(most+1))
	for i := range resources {
		start := rng.IntN(slots)
		end := min(slots, start+1+rng.IntN(longest))
		resources[i] = Resource{Start: int64(start), End: int64(end), Capacity: 1 + rng.Int64N(3), Cost: float64(rng.IntN(12))}
	}
	return resources
}

// slotSupply returns the capacity on each slot, and the cost, of buying one
// copy of some resources and several of others.
func slotSupply(slots int, once []Resource, chosen []int, many []Resource, bought []Purchase) (supply []int64, cost float64) {
	supply = make([]int64, slots)
	buy := func(r Resource, copies int64) {
		cost += float64(copies) * r.Cost
		for t := max(r.Start, 0); t < min(r.End, int64(slots)); t++ {
			supply[t] += copies * r.Capacity
		}
	}
	for _, i := range chosen {
		buy(once[i], 1)
	}
	for _, b := range bought {
		buy(many[b.Resource], b.Copies)
	}
	return supply, cost
}

func TestSMFCAgainstOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	for range 5000 {
		slots := 1 + rng.IntN(5)
		p := SMFCProblem{drawSlotDemands(rng, slots, 4), drawSlotResources(rng, 5, slots, 5), drawSlotResources(rng, 3, slots, 5)}
		all := slices.Concat(p.Single, p.Multiple)
		for i := range p.Single {
			all[i].MaxCopies = 1
		}
		best := cheapestCover(p.Demands, all)
		s, err := SolveSMFC(context.Background(), p)
		if infeasible := math.IsInf(best, 1); infeasible && errors.Is(err, ErrInfeasible) {
			continue
		} else if infeasible || err != nil {
			t.Fatalf("optimum %v, got error %v\n%+v", best, err, p)
		}
		supply, cost := slotSupply(slots, p.Single, s.Single, p.Multiple, s.Multiple)
		for slot, d := range p.Demands {
			if supply[slot] < d {
				t.Fatalf("slot %d is short: %+v\n%+v", slot, s, p)
			}
		}
		if cost != s.Cost || !atMostPrice(s.LowerBound, best) || !atMostPrice(cost, 4*s.LowerBound) {
			t.Fatalf("optimum %v, got %+v\n%+v", best, s, p)
		}
	}
}

func TestSMFCExplainsInfeasibility(t *testing.T) {
	_, err := SolveSMFC(context.Background(), SMFCProblem{
		Demands:  []int64{3, 3, 9, 5},
		Single:   []Resource{{Start: math.MinInt64, End: math.MaxInt64, Capacity: 1}},
		Multiple: []Resource{{Start: 2, End: 3, Capacity: 1}},
	})
	if want := (&InfeasibleError{Shortfalls: []Shortfall{{0, 2, 2}, {3, 4, 4}}}); !reflect.DeepEqual(err, error(want)) {
		t.Errorf("got %v, want %v", err, want)
	}
}

func TestSMFCNamesInvalidInput(t *testing.T) {
	for _, c := range []struct {
		p              SMFCProblem
		element, field string
	}{
		{SMFCProblem{Demands: []int64{-1}}, "slot", "Demand"},
		{SMFCProblem{Demands: []int64{MaxAmount, 1}}, "slot", "Demand"},
		{SMFCProblem{Single: []Resource{{Capacity: 1}}}, "single resource", "End"},
		{SMFCProblem{Single: []Resource{{End: 1, Capacity: 1, MaxCopies: 2}}}, "single resource", "MaxCopies"},
		{SMFCProblem{Multiple: []Resource{{End: 1, Capacity: 1, MinCopies: 1}}}, "multiple resource", "MinCopies"},
		{SMFCProblem{Multiple: []Resource{{End: 1, Capacity: 1, Cost: math.NaN()}}}, "multiple resource", "Cost"},
	} {
		_, err := SolveSMFC(context.Background(), c.p)
		if e := (*InputError)(nil); !errors.As(err, &e) || e.Element != c.element || e.Field != c.field {
			t.Errorf("got %v, want an error about the %s of a %s", err, c.field, c.element)
		}
	}
}

func TestSMFCOfNothing(t *testing.T) {
	s, err := SolveSMFC(context.Background(), SMFCProblem{})
	if want := (SMFCSolution{Single: []int{}, Multiple: []Purchase{}, Status: Optimal}); err != nil || !reflect.DeepEqual(s, want) {
		t.Errorf("got %+v, %v", s, err)
	}
}
