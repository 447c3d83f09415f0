package resall

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall/internal/input/memory"
)

func TestInvalidInputIsNamed(t *testing.T) {
	job := func(j Job) Problem { return Problem{Kind: Full, Jobs: []Job{{End: 1}, j}} }
	resource := func(r Resource) Problem { return Problem{Kind: Full, Resources: []Resource{r}} }
	for want, p := range map[string]Problem{
		`job 1 ("night"): End is 6: must be after Start, 22; if this runs past midnight write it as 22 to 30`: job(Job{ID: "night", Start: 22, End: 6}),

		"job 1: End is 5: must be after Start, 5":       job(Job{Start: 5, End: 5}),
		"job 1: Demand is -1":                           job(Job{End: 1, Demand: -1}),
		"job 1: Demand is 1000000000000000000: the sum": job(Job{End: 1, Demand: MaxAmount}),
		"job 1: Penalty is NaN":                         job(Job{End: 1, Penalty: math.NaN()}),
		"write it as 22 to 30":                          resource(Resource{Start: 22, End: 6, Capacity: 1}),
		`resource 0 ("a"): Capacity is 0`:               resource(Resource{ID: "a", End: 1}),
		"resource 0: Cost is -1":                        resource(Resource{End: 1, Capacity: 1, Cost: -1}),
		"resource 0: Cost is +Inf":                      resource(Resource{End: 1, Capacity: 1, Cost: math.Inf(1)}),
		"resource 0: Cost is 1e+300":                    resource(Resource{End: 1, Capacity: 1, Cost: 1e300}),
		"resource 0: MinCopies is -1":                   resource(Resource{End: 1, Capacity: 1, MinCopies: -1}),
		"resource 0: MaxCopies is -1":                   resource(Resource{End: 1, Capacity: 1, MaxCopies: -1}),
		"MinCopies is 3: must not be above MaxCopies":   resource(Resource{End: 1, Capacity: 1, MinCopies: 3, MaxCopies: 2}),
		"MinCopies is 4: the sum":                       resource(Resource{End: 1, Capacity: 1 << 62, MinCopies: 4}),
		`Kind is ""`:                                    {},
		"k is -1":                                       {Kind: Partial, K: -1},
		"k is 1: must be between":                       {Kind: Mountain, K: 1},
		"k is 1: must be 0":                             {Kind: Full, K: 1, Jobs: []Job{{End: 1}}},
		"share is NaN":                                  {Kind: Curve, Share: math.NaN()},
		"share is 95":                                   {Kind: Curve, Share: 95},
		"share is 0.5: must be 0":                       {Kind: Full, Share: 0.5},
		"level 0: Demand is -2":                         {Kind: Curve, Levels: []Level{{End: 1, Demand: -2}}},
		"len(Jobs) is 1":                                {Kind: Curve, Jobs: []Job{{End: 1}}},
		"len(Levels) is 1":                              {Kind: Full, Levels: []Level{{End: 1}}},
		"len(levels) is 10000001":                       {Kind: Curve, Levels: make([]Level, MaxIntervals+1)},
	} {
		_, err := Solve(t.Context(), p)
		checkInputError(t, err, want)
	}
}

func checkInputError(t *testing.T, err error, want string) {
	t.Helper()
	var e *InputError
	if !errors.Is(err, ErrInvalid) || !errors.As(err, &e) || !strings.HasPrefix(err.Error(), "resall: ") || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestInvalidArgumentsAreNamed(t *testing.T) {
	for want, opts := range map[string][]Option{
		"WithMethod is 7":      {WithMethod(7)},
		"WithEffort is 0":      {WithEffort(0)},
		"WithEffort is +Inf":   {WithEffort(math.Inf(1))},
		"WithTargetGap is NaN": {WithTargetGap(math.NaN())},
		"WithTargetGap is 5":   {WithTargetGap(5)},
		"WithWorkers is 0":     {nil, WithWorkers(0)},
		"WithTimeLimit is 0s":  {WithTimeLimit(0)},
		"Purchases[0]":         {WithWarmStart(Solution{Purchases: []Purchase{{Resource: -1}}})},
		"WithSeed is given":    {WithSeed(1), WithMethod(Paper)},
	} {
		_, err := SolveFull(t.Context(), nil, nil, opts...)
		checkInputError(t, err, want)
	}
	var none context.Context
	_, err := SolveFull(none, nil, nil)
	checkInputError(t, err, "ctx is nil")
	_, err = Frontier(t.Context(), nil, nil, []int{0, 1})
	checkInputError(t, err, "ks[1] is 1")
	_, err = SolveBudget(t.Context(), nil, nil, -1)
	checkInputError(t, err, "budget is -1")
	checkInputError(t, new(Status).UnmarshalText([]byte("best")), `Status is "best"`)
}

func TestMountainErrorNamesTwoJobs(t *testing.T) {
	_, err := SolveMountain(t.Context(), []Job{{End: 9}, {ID: "late", Start: 4, End: 6}, {ID: "early", Start: 1, End: 4}}, nil, 0)
	var e *MountainError
	if !errors.Is(err, ErrInvalid) || !errors.As(err, &e) || *e != (MountainError{First: 2, Second: 1, FirstID: "early", SecondID: "late"}) {
		t.Errorf("got %v", err)
	}
}

func TestInfeasibleErrorGivesTheCallersTimes(t *testing.T) {
	jobs := []Job{{Start: -10, End: 30}, {Start: 0, End: 20}, {Start: 5, End: 20, Required: true}}
	resources := []Resource{{Start: -10, End: 10, Capacity: 1, MaxCopies: 1}, {Start: 10, End: 25, Capacity: 1, MaxCopies: 1}}
	want := InfeasibleError{Shortfalls: []Shortfall{{0, 5, 1}, {5, 20, 2}, {25, 30, 1}}, MaxServed: 1, Exact: true}
	for _, method := range []Method{Auto, Paper} {
		_, err := SolvePartial(t.Context(), jobs, resources, 2, WithMethod(method))
		var e *InfeasibleError
		if !errors.As(err, &e) || !cmp.Equal(*e, want) {
			t.Errorf("%v: got %v", method, err)
		}
	}
	jobs[0].Required = true
	want.Shortfalls = []Shortfall{{5, 20, 1}, {25, 30, 1}}
	_, err := SolvePrizeCollecting(t.Context(), jobs, resources)
	if e := new(InfeasibleError); !errors.As(err, &e) || !cmp.Equal(*e, want) {
		t.Errorf("with required jobs that do not fit, got %v", err)
	}
}

func TestNoPlanFoundIsNotInfeasible(t *testing.T) {
	// Jobs of unequal demand compete for a capacity that is owned.
	p := workload(PrizeCollecting, 1500, 0, 12)
	p.Resources = []Resource{{End: math.MaxInt64, Capacity: 100, MaxCopies: 1}}
	for j := range p.Jobs {
		p.Jobs[j].Demand, p.Jobs[j].Penalty = 10+int64(j*37%60), 1
	}
	quick := WithEffort(1e-9)
	most := solved(t, p, quick)
	for k, want := range map[int]error{len(most.Served): nil, len(most.Served) + 1: ErrNoPlanFound, len(p.Jobs) - int(most.LowerBound) + 1: ErrInfeasible} {
		if _, err := SolvePartial(t.Context(), p.Jobs, p.Resources, k, quick); !errors.Is(err, want) {
			t.Errorf("k = %d: got %v, want %v", k, err, want)
		}
	}
}

// checkTooLarge is checkInputError for input that is refused for its size.
func checkTooLarge(t *testing.T, err error, want string) {
	t.Helper()
	checkInputError(t, err, want)
	if !errors.Is(err, ErrTooLarge) {
		t.Errorf("%v does not match ErrTooLarge", err)
	}
}

// nestedRates returns n levels at different rates, each within the one before.
func nestedRates(n int64) Problem {
	p := Problem{Kind: Metered, Resources: []Resource{{End: 2 * n, Capacity: 1, Cost: 1}}}
	for i := range n {
		p.Metered = append(p.Metered, MeteredLevel{i, 2*n - i, 1, float64(1 + i)})
	}
	return p
}

func TestAMemoryLimitTakesThePlaceOfTheMachine(t *testing.T) {
	p := leased(rand.New(rand.NewPCG(5, 5)), Partial, 3000, 14)
	for _, limit := range []int64{1, 500_000, 2_000_000} { // The last is enough to compress the problem, and not to search it.
		_, err := Solve(t.Context(), p, WithMemoryLimit(limit))
		checkTooLarge(t, err, "of memory, and the limit is "+memory.Format(limit))
	}
	_, err := Solve(t.Context(), nestedRates(1000), WithMemoryLimit(100e6))
	checkTooLarge(t, err, "solving it can need 300 MB of memory, and the limit is 100 MB")
	_, err = Solve(t.Context(), p, WithMemoryLimit(0))
	checkInputError(t, err, "WithMemoryLimit is 0")
	if errors.Is(err, ErrTooLarge) {
		t.Errorf("%v matches ErrTooLarge", err)
	}

	effort := WithEffort(0.05)
	usual, unlimited := solved(t, p, effort), solved(t, p, effort, WithMemoryLimit(math.MaxInt64))
	if diff := cmp.Diff(usual, unlimited); diff != "" {
		t.Error(diff)
	}
	if tight := solved(t, p, effort, WithMemoryLimit(8e6)); tight.LowerBound > usual.Cost || tight.Cost > 1.05*usual.Cost {
		t.Errorf("thin tables turn %v into %v", usual, tight)
	}
}

func TestOneLevelInBitsIsProvenInLittleMemory(t *testing.T) {
	p := Problem{
		Kind:      Metered,
		Metered:   []MeteredLevel{{End: 720, Demand: 23_456_789_012, Rate: 1.5e-9}},
		Resources: []Resource{{End: 720, Capacity: 1e9, Cost: 500}, {End: 720, Capacity: 1e10, Cost: 3500}},
	}
	s, units, err := workOf(t, p, WithMemoryLimit(1e6))
	if err != nil || units > 1e5 {
		t.Fatalf("it took the work %d: %v", units, err)
	}
	checkOptimal(t, p, s, 2*3500+3*500+456_789_012*720*1.5e-9)
}

func TestLimitsConflictAtAnyAmounts(t *testing.T) {
	for _, sizes := range [][3]int64{{5e12 + 1, 2e12 + 3, 3e12 + 7}, {5e12 + 1, 1, 3e12 + 7}, {1e17, 3, 2}} {
		p := Problem{
			Kind: Partial, K: 2,
			Jobs: []Job{{End: 2, Demand: 2e12}, {Start: 1, End: 3, Demand: 2e12}, {End: 3, Demand: 1e12}},
			Resources: []Resource{
				{End: 3, Capacity: sizes[0], Cost: 16}, {End: 3, Capacity: sizes[1], Cost: 4},
				{End: 2, Capacity: sizes[2], Cost: 9}, {Start: 5, End: 6, Capacity: 1, Cost: 4},
			},
			Limits: []Limit{{Resources: []int{0, 1, 2, 3}, Bound: 5.6}, {Resources: []int{0, 1, 2, 3}, Bound: 9, AtLeast: true}},
		}
		var e *InfeasibleError
		if _, err := Solve(t.Context(), p); !errors.As(err, &e) || !slices.Equal(e.Limits, []int{0, 1}) {
			t.Errorf("capacities of %v: got %v", sizes, err)
		}
	}
}
