package acceptance

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/input/memory"
)

func TestInvalidInputIsNamed(t *testing.T) {
	t.Parallel()
	job := func(j resall.Job) resall.Problem {
		return resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{End: 1}, j}}
	}
	resource := func(r resall.Resource) resall.Problem {
		return resall.Problem{Kind: resall.Full, Resources: []resall.Resource{r}}
	}
	for want, p := range map[string]resall.Problem{
		`job 1 ("night"): End is 6: must be after Start, 22; if this runs past midnight write it as 22 to 30`: job(resall.Job{ID: "night", Start: 22, End: 6}),

		"job 1: End is 5: must be after Start, 5":       job(resall.Job{Start: 5, End: 5}),
		"job 1: Demand is -1":                           job(resall.Job{End: 1, Demand: -1}),
		"job 1: Demand is 1000000000000000000: the sum": job(resall.Job{End: 1, Demand: resall.MaxAmount}),
		"job 1: Penalty is NaN":                         job(resall.Job{End: 1, Penalty: math.NaN()}),
		"write it as 22 to 30":                          resource(resall.Resource{Start: 22, End: 6, Capacity: 1}),
		`resource 0 ("a"): Capacity is 0`:               resource(resall.Resource{ID: "a", End: 1}),
		"resource 0: Cost is -1":                        resource(resall.Resource{End: 1, Capacity: 1, Cost: -1}),
		"resource 0: Cost is +Inf":                      resource(resall.Resource{End: 1, Capacity: 1, Cost: math.Inf(1)}),
		"resource 0: Cost is 1e+300":                    resource(resall.Resource{End: 1, Capacity: 1, Cost: 1e300}),
		"resource 0: MinCopies is -1":                   resource(resall.Resource{End: 1, Capacity: 1, MinCopies: -1}),
		"resource 0: MaxCopies is -1":                   resource(resall.Resource{End: 1, Capacity: 1, MaxCopies: -1}),
		"MinCopies is 3: must not be above MaxCopies":   resource(resall.Resource{End: 1, Capacity: 1, MinCopies: 3, MaxCopies: 2}),
		"MinCopies is 4: the sum":                       resource(resall.Resource{End: 1, Capacity: 1 << 62, MinCopies: 4}),
		`Kind is ""`:                                    {},
		"k is -1":                                       {Kind: resall.Partial, K: -1},
		"k is 1: must be between":                       {Kind: resall.Mountain, K: 1},
		"k is 1: must be 0":                             {Kind: resall.Full, K: 1, Jobs: []resall.Job{{End: 1}}},
		"share is NaN":                                  {Kind: resall.Curve, Share: math.NaN()},
		"share is 95":                                   {Kind: resall.Curve, Share: 95},
		"share is 0.5: must be 0":                       {Kind: resall.Full, Share: 0.5},
		"level 0: Demand is -2":                         {Kind: resall.Curve, Levels: []resall.Level{{End: 1, Demand: -2}}},
		"len(Jobs) is 1":                                {Kind: resall.Curve, Jobs: []resall.Job{{End: 1}}},
		"len(Levels) is 1":                              {Kind: resall.Full, Levels: []resall.Level{{End: 1}}},
		"len(levels) is 10000001":                       {Kind: resall.Curve, Levels: make([]resall.Level, resall.MaxIntervals+1)},
	} {
		_, err := resall.Solve(t.Context(), p)
		fixture.CheckInputError(t, err, want)
	}
}

func TestInvalidArgumentsAreNamed(t *testing.T) {
	t.Parallel()
	for want, opts := range map[string][]resall.Option{
		"WithMethod is 7":      {resall.WithMethod(7)},
		"WithEffort is 0":      {resall.WithEffort(0)},
		"WithEffort is +Inf":   {resall.WithEffort(math.Inf(1))},
		"WithTargetGap is NaN": {resall.WithTargetGap(math.NaN())},
		"WithTargetGap is 5":   {resall.WithTargetGap(5)},
		"WithWorkers is 0":     {nil, resall.WithWorkers(0)},
		"WithTimeLimit is 0s":  {resall.WithTimeLimit(0)},
		"Purchases[0]":         {resall.WithWarmStart(resall.Solution{Purchases: []resall.Purchase{{Resource: -1}}})},
		"WithSeed is given":    {resall.WithSeed(1), resall.WithMethod(resall.Paper)},
	} {
		_, err := resall.SolveFull(t.Context(), nil, nil, opts...)
		fixture.CheckInputError(t, err, want)
	}
	var none context.Context
	_, err := resall.SolveFull(none, nil, nil)
	fixture.CheckInputError(t, err, "ctx is nil")
	_, err = resall.Frontier(t.Context(), nil, nil, []int{0, 1})
	fixture.CheckInputError(t, err, "ks[1] is 1")
	_, err = resall.SolveBudget(t.Context(), nil, nil, -1)
	fixture.CheckInputError(t, err, "budget is -1")
	fixture.CheckInputError(t, new(resall.Status).UnmarshalText([]byte("best")), `Status is "best"`)
}

func TestMountainErrorNamesTwoJobs(t *testing.T) {
	t.Parallel()
	_, err := resall.SolveMountain(t.Context(), []resall.Job{{End: 9}, {ID: "late", Start: 4, End: 6}, {ID: "early", Start: 1, End: 4}}, nil, 0)
	var e *resall.MountainError
	if !errors.Is(err, resall.ErrInvalid) || !errors.As(err, &e) || *e != (resall.MountainError{First: 2, Second: 1, FirstID: "early", SecondID: "late"}) {
		t.Errorf("got %v", err)
	}
}

func TestAMemoryLimitTakesThePlaceOfTheMachine(t *testing.T) {
	t.Parallel()
	p := fixture.Leased(rand.New(rand.NewPCG(5, 5)), resall.Partial, 3000, 14)
	for _, limit := range []int64{1, 500_000, 2_000_000} { // The last is enough to compress the problem, and not to search it.
		_, err := resall.Solve(t.Context(), p, resall.WithMemoryLimit(limit))
		fixture.CheckTooLarge(t, err, "of memory, and the limit is "+memory.Format(limit))
	}
	_, err := resall.Solve(t.Context(), nestedRates(1000), resall.WithMemoryLimit(100e6))
	fixture.CheckTooLarge(t, err, "solving it can need 300 MB of memory, and the limit is 100 MB")
	_, err = resall.Solve(t.Context(), p, resall.WithMemoryLimit(0))
	fixture.CheckInputError(t, err, "WithMemoryLimit is 0")
	if errors.Is(err, resall.ErrTooLarge) {
		t.Errorf("%v matches ErrTooLarge", err)
	}

	effort := resall.WithEffort(0.05)
	usual, unlimited := solved(t, p, effort), solved(t, p, effort, resall.WithMemoryLimit(math.MaxInt64))
	if diff := cmp.Diff(usual, unlimited); diff != "" {
		t.Error(diff)
	}
	if tight := solved(t, p, effort, resall.WithMemoryLimit(8e6)); tight.LowerBound > usual.Cost || tight.Cost > 1.05*usual.Cost {
		t.Errorf("thin tables turn %v into %v", usual, tight)
	}
}

func TestOneLevelInBitsIsProvenInLittleMemory(t *testing.T) {
	t.Parallel()
	p := resall.Problem{
		Kind:      resall.Metered,
		Metered:   []resall.MeteredLevel{{End: 720, Demand: 23_456_789_012, Rate: 1.5e-9}},
		Resources: []resall.Resource{{End: 720, Capacity: 1e9, Cost: 500}, {End: 720, Capacity: 1e10, Cost: 3500}},
	}
	s, units, err := workOf(t, p, resall.WithMemoryLimit(1e6))
	if err != nil || units > 1e5 {
		t.Fatalf("it took the work %d: %v", units, err)
	}
	checkOptimal(t, p, s, 2*3500+3*500+456_789_012*720*1.5e-9)
}
