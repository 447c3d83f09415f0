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

// CheckLSPCSolution checks the cost, and that each slot is covered by one short
// and one long resource at most.
func CheckLSPCSolution(t *testing.T, p LSPCProblem, s LSPCSolution) {
	t.Helper()
	room, cost := SlotSupply(len(p.Demands), p.Short, s.Short, nil, nil)
	highest, taken := make([]int64, len(p.Demands)), map[int64]bool{}
	for _, b := range s.Long {
		supply, price := SlotSupply(len(p.Demands), nil, nil, p.Long, []Purchase{b})
		cost += price
		for slot := range supply {
			highest[slot] = max(highest[slot], supply[slot])
		}
	}
	for _, i := range s.Short {
		taken[p.Short[i].Start] = true
	}
	var covered int64
	for slot, units := range s.Coverage {
		covered += units
		if units < 0 || units > p.Demands[slot] || units-room[slot] > highest[slot] {
			t.Fatalf("slot %d is wrong: %+v\n%+v", slot, s, p)
		}
	}
	if covered != p.K || cost != s.Cost || len(taken) != len(s.Short) || !slices.IsSorted(s.Short) {
		t.Fatalf("got %+v\n%+v", s, p)
	}
}

func TestLSPCAgainstOptimum(t *testing.T) {
	eachTinyLSPC(func(p LSPCProblem, rng *rand.Rand) {
		optima := lspcOptima(p, false)
		p.K = rng.Int64N(int64(len(optima)))
		s, err := SolveLSPC(context.Background(), p)
		if infeasible := math.IsInf(optima[p.K], 1); infeasible && errors.Is(err, ErrInfeasible) {
			return
		} else if infeasible || err != nil {
			t.Fatalf("optimum %v, got error %v\n%+v", optima[p.K], err, p)
		}
		CheckLSPCSolution(t, p, s)
		if s.Cost < optima[p.K] || s.Cost > 16*optima[p.K] {
			t.Fatalf("optimum %v, got %+v\n%+v", optima[p.K], s, p)
		}
	})
}

// The printed base case makes every count free at the top height.
func TestLSPCTopHeightDoesNotCoverOtherSlots(t *testing.T) {
	p := LSPCProblem{Demands: []int64{1, 1}, Long: []Resource{{Start: 1, End: 2, Capacity: 2, Cost: 4}}, K: 2}
	_, err := SolveLSPC(context.Background(), p)
	if want := (&InfeasibleError{Shortfalls: []Shortfall{{0, 1, 1}}}); !reflect.DeepEqual(err, error(want)) {
		t.Errorf("got %v, want %v", err, want)
	}
	p.K = 0
	checkSLRATable(t, p, []float64{0, 4, math.Inf(1)}, 0, 2)
}

// The printed E3 has no way to use two long resources that cross.
func TestLSPCClipsCrossingResources(t *testing.T) {
	p := LSPCProblem{
		Demands: []int64{1, 2, 2},
		Short:   []Resource{{Start: 1, End: 2, Capacity: 1, Cost: 7}},
		Long:    []Resource{{Start: 1, End: 3, Capacity: 3, Cost: 3}, {Start: 1, End: 3, Capacity: 1, Cost: 5}, {Start: 0, End: 2, Capacity: 1, Cost: 9}},
		K:       5,
	}
	if s, err := SolveLSPC(context.Background(), p); err != nil || s.Cost != 12 {
		t.Errorf("got %+v, %v; want a cost of 12", s, err)
	}
}

// The printed order fills a range before its parts, and lets a height pass H.
func TestLSPCFillsInnerRangesFirstAndCapsHeights(t *testing.T) {
	p := LSPCProblem{
		Demands: []int64{1, 3, 1},
		Long:    []Resource{{Start: 0, End: 3, Capacity: 1, Cost: 4}, {Start: 1, End: 2, Capacity: math.MaxInt64, Cost: 1}},
		K:       5,
	}
	if s, err := SolveLSPC(context.Background(), p); err != nil || s.Cost != 5 {
		t.Errorf("got %+v, %v; want a cost of 5", s, err)
	}
}

func TestLSPCExtremes(t *testing.T) {
	everywhere := []Resource{{Start: math.MinInt64, End: math.MaxInt64, Capacity: 2, Cost: 1}}
	outside := []Resource{{Start: -1, End: 0, Capacity: 1}, {Start: math.MaxInt64 - 1, End: math.MaxInt64, Capacity: 1}}
	for _, c := range []struct {
		p    LSPCProblem
		cost float64
	}{
		{LSPCProblem{}, 0},
		{LSPCProblem{Long: everywhere, Short: outside}, 0},
		{LSPCProblem{Demands: []int64{MaxAmount}}, 0},
		{LSPCProblem{Demands: []int64{MaxAmount / 2, MaxAmount / 2}, Short: outside, Long: append(everywhere, outside...), K: 8}, 2},
	} {
		s, err := SolveLSPC(context.Background(), c.p)
		CheckLSPCSolution(t, c.p, s)
		if err != nil || s.Cost != c.cost || s.Short == nil || s.Long == nil || s.Coverage == nil {
			t.Errorf("got %+v, %v; want a cost of %v\n%+v", s, err, c.cost, c.p)
		}
	}
}

func TestLSPCRefusesLargeTables(t *testing.T) {
	all := func(slots int64) []Resource {
		return []Resource{{End: slots - 1, Capacity: 1}, {Start: 1, End: slots, Capacity: 1}}
	}
	for name, p := range map[string]LSPCProblem{
		"high": {Demands: []int64{MaxAmount / 2, MaxAmount / 2}, Long: all(2), K: MaxAmount},
		"wide": {Demands: slices.Repeat([]int64{2}, 20_000), Long: all(20_000), K: 20_000},
	} {
		_, err := SolveLSPC(context.Background(), p)
		if e := (*UnsupportedError)(nil); !errors.As(err, &e) || !e.TooLarge {
			t.Errorf("%s: got %v, want a refusal for size", name, err)
		}
	}
}

func TestLSPCNamesInvalidInput(t *testing.T) {
	for _, c := range []struct {
		p              LSPCProblem
		element, field string
	}{
		{LSPCProblem{Demands: []int64{-1}}, "slot", "Demand"},
		{LSPCProblem{K: -1}, "", "K"},
		{LSPCProblem{Demands: []int64{1}, K: 2}, "", "K"},
		{LSPCProblem{Short: []Resource{{End: 2, Capacity: 1}}}, "short resource", "End"},
		{LSPCProblem{Short: []Resource{{End: 1}}}, "short resource", "Capacity"},
		{LSPCProblem{Long: []Resource{{End: 1, Capacity: 1, MaxCopies: 1}}}, "long resource", "MaxCopies"},
	} {
		_, err := SolveLSPC(context.Background(), c.p)
		if e := (*InputError)(nil); !errors.As(err, &e) || e.Element != c.element || e.Field != c.field {
			t.Errorf("got %v, want an error about the %s of %q", err, c.field, c.element)
		}
	}
}
