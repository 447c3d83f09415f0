package acceptance

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// The oracle prices any copies and any set of jobs by Hall's condition.
func TestEvaluateAgreesWithTheOracle(t *testing.T) {
	t.Parallel()
	rng, valid := rand.New(rand.NewPCG(91, 91)), 0
	for trial := range fixture.Trials(6000) {
		p := tinyPools(rng, trial)
		if trial%3 == 0 {
			p.Pools = nil
		}
		copies := make([]int64, len(p.Resources))
		var purchases []resall.Purchase
		for _, i := range rng.Perm(len(copies)) {
			r := p.Resources[i]
			copies[i] = r.MinCopies + rng.Int64N(r.MaxCopies-r.MinCopies+1)
			first := rng.Int64N(copies[i] + 1)
			purchases = append(purchases, resall.Purchase{Resource: i, Copies: first}, resall.Purchase{Resource: i, Copies: copies[i] - first})
		}
		var set uint
		served := slices.DeleteFunc(rng.Perm(len(p.Jobs)), func(int) bool { return rng.IntN(4) == 0 })
		for _, j := range served {
			set |= 1 << j
		}
		want := newPoolOracle(p).cost(copies, set)
		s, err := resall.Evaluate(p, purchases, served)
		if math.IsInf(want, 1) {
			if !errors.Is(err, resall.ErrViolation) {
				t.Fatalf("%v serving %v is no plan, got %v: %v\n%+v", copies, served, s, err, p)
			}
			continue
		}
		valid++
		if err := errors.Join(err, resall.Check(p, s)); err != nil || !fixture.AtMostPrice(s.Cost, want) || !fixture.AtMostPrice(want, s.Cost) {
			t.Fatalf("%v serving %v costs %v, got %v: %v\n%+v", copies, served, want, s, err, p)
		}
	}
	if valid < fixture.Trials(6000)/10 {
		t.Errorf("only %d plans were valid", valid)
	}
}

func TestEvaluateStatesTheWholePlan(t *testing.T) {
	t.Parallel()
	p := resall.Problem{
		Kind:      resall.Metered,
		Metered:   []resall.MeteredLevel{{Start: 0, End: 4, Demand: 3, Rate: 2}, {Start: 2, End: 6, Demand: 1, Rate: 5}},
		Resources: []resall.Resource{{End: 6, Capacity: 2, Cost: 7}},
	}
	got, err := resall.Evaluate(p, []resall.Purchase{{Resource: 0, Copies: 1}}, nil)
	want := resall.Solution{
		Purchases: []resall.Purchase{{Resource: 0, Copies: 1}}, Served: []int{}, Dropped: []int{}, Uncovered: []resall.Level{{Start: 0, End: 2, Demand: 1}, {Start: 2, End: 4, Demand: 2}},
		Cost: 19, ResourceCost: 7, PenaltyCost: 12, Status: resall.Feasible,
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Error(diff, err)
	}
}

func TestEvaluateNamesWhatIsWrong(t *testing.T) {
	t.Parallel()
	p := resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{End: 2}}, Resources: []resall.Resource{{End: 2, Capacity: 1, Cost: 1}}}
	for _, test := range []struct {
		purchases []resall.Purchase
		served    []int
		want      string
	}{
		{[]resall.Purchase{{Resource: 1, Copies: 1}}, []int{0}, "there is no resource 1"},
		{[]resall.Purchase{{Resource: 0, Copies: 2}, {Resource: 0, Copies: -1}}, []int{0}, "-1 copies of resource 0"},
		{[]resall.Purchase{{Resource: 0, Copies: math.MaxInt64}, {Resource: 0, Copies: 1}}, []int{0}, "overflow"},
		{[]resall.Purchase{{Resource: 0, Copies: 1}}, []int{-1}, "there is no job -1"},
		{[]resall.Purchase{{Resource: 0, Copies: 1}}, []int{0, 0}, "job 0 is listed twice"},
		{[]resall.Purchase{{Resource: 0, Copies: 1}}, nil, "job 0 must be served"},
		{nil, []int{0}, "capacity is short by 1 on [0, 2)"},
	} {
		_, err := resall.Evaluate(p, test.purchases, test.served)
		if !errors.Is(err, resall.ErrViolation) || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
	if _, err := resall.Evaluate(resall.Problem{}, nil, nil); !errors.Is(err, resall.ErrInvalid) {
		t.Errorf("got %v for a problem of no kind", err)
	}
}
