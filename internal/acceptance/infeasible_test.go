package acceptance

import (
	"errors"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

func TestInfeasibleBesideHugeDemands(t *testing.T) {
	t.Parallel()
	p := resall.Problem{Kind: resall.Partial, K: 2,
		Jobs:      []resall.Job{{End: 1, Demand: 4e12}, {End: 1, Demand: 2e12}, {End: 1}},
		Resources: []resall.Resource{{End: 2, Capacity: 1e12, Cost: 1.67, MaxCopies: 2}},
	}
	var e *resall.InfeasibleError
	if _, err := resall.Solve(t.Context(), p); !errors.As(err, &e) || e.MaxServed != 1 || !e.Exact {
		t.Errorf("got %v", err)
	}
}

// A search would take far more polls than the few of a sweep.
func TestPaperNeverSearches(t *testing.T) {
	t.Parallel()
	p := scarce(3000)
	for kind, want := range map[resall.Kind]error{resall.Full: resall.ErrInfeasible, resall.Partial: resall.ErrUnsupported} {
		p.Kind, p.K = kind, 0
		if kind == resall.Partial {
			p.K = len(p.Jobs) - 1
		}
		ctx := &fixture.Countdown{Context: t.Context()}
		ctx.Left.Store(40)
		if _, err := resall.Solve(ctx, p, resall.WithMethod(resall.Paper)); !errors.Is(err, want) {
			t.Errorf("%s: got %v", kind, err)
		}
	}
}

func TestInfeasibleErrorGivesTheCallersTimes(t *testing.T) {
	t.Parallel()
	jobs := []resall.Job{{Start: -10, End: 30}, {Start: 0, End: 20}, {Start: 5, End: 20, Required: true}}
	resources := []resall.Resource{{Start: -10, End: 10, Capacity: 1, MaxCopies: 1}, {Start: 10, End: 25, Capacity: 1, MaxCopies: 1}}
	want := resall.InfeasibleError{Shortfalls: []resall.Shortfall{{Start: 0, End: 5, Amount: 1}, {Start: 5, End: 20, Amount: 2}, {Start: 25, End: 30, Amount: 1}}, MaxServed: 1, Exact: true}
	for _, method := range []resall.Method{resall.Auto, resall.Paper} {
		_, err := resall.SolvePartial(t.Context(), jobs, resources, 2, resall.WithMethod(method))
		var e *resall.InfeasibleError
		if !errors.As(err, &e) || !cmp.Equal(*e, want) {
			t.Errorf("%v: got %v", method, err)
		}
	}
	jobs[0].Required = true
	want.Shortfalls = []resall.Shortfall{{Start: 5, End: 20, Amount: 1}, {Start: 25, End: 30, Amount: 1}}
	_, err := resall.SolvePrizeCollecting(t.Context(), jobs, resources)
	if e := new(resall.InfeasibleError); !errors.As(err, &e) || !cmp.Equal(*e, want) {
		t.Errorf("with required jobs that do not fit, got %v", err)
	}
}

func TestNoPlanFoundIsNotInfeasible(t *testing.T) {
	t.Parallel()
	// Jobs of unequal demand compete for a capacity that is owned.
	p := fixture.Workload(resall.PrizeCollecting, 1500, 0, 12)
	p.Resources = []resall.Resource{{End: math.MaxInt64, Capacity: 100, MaxCopies: 1}}
	for j := range p.Jobs {
		p.Jobs[j].Demand, p.Jobs[j].Penalty = 10+int64(j*37%60), 1
	}
	quick := resall.WithEffort(1e-9)
	most := solved(t, p, quick)
	for k, want := range map[int]error{len(most.Served): nil, len(p.Jobs) - int(most.LowerBound) + 1: resall.ErrInfeasible} {
		if _, err := resall.SolvePartial(t.Context(), p.Jobs, p.Resources, k, quick); !errors.Is(err, want) {
			t.Errorf("k = %d: got %v, want %v", k, err, want)
		}
	}
	// A longer search shows that this many jobs fit. A weak one may fail to find them, but must not deny that they do.
	k := len(solved(t, p, resall.WithEffort(testEffort()/5)).Served)
	for _, techniques := range []resall.Option{nil, roundingOnly} {
		_, err := resall.SolvePartial(t.Context(), p.Jobs, p.Resources, k, quick, techniques)
		if err != nil && (!errors.Is(err, resall.ErrNoPlanFound) || errors.Is(err, resall.ErrInfeasible)) {
			t.Errorf("k = %d: got %v, but there is a plan", k, err)
		}
	}
}
