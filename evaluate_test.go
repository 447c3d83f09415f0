package resall

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// The oracle prices any copies and any set of jobs by Hall's condition.
func TestEvaluateAgreesWithTheOracle(t *testing.T) {
	rng, valid := rand.New(rand.NewPCG(91, 91)), 0
	for trial := range trials(6000) {
		p := tinyPools(rng, trial)
		if trial%3 == 0 {
			p.Pools = nil
		}
		copies := make([]int64, len(p.Resources))
		var purchases []Purchase
		for _, i := range rng.Perm(len(copies)) {
			r := p.Resources[i]
			copies[i] = r.MinCopies + rng.Int64N(r.MaxCopies-r.MinCopies+1)
			first := rng.Int64N(copies[i] + 1)
			purchases = append(purchases, Purchase{i, first}, Purchase{i, copies[i] - first})
		}
		var set uint
		served := slices.DeleteFunc(rng.Perm(len(p.Jobs)), func(int) bool { return rng.IntN(4) == 0 })
		for _, j := range served {
			set |= 1 << j
		}
		want := newPoolOracle(p).cost(copies, set)
		s, err := Evaluate(p, purchases, served)
		if math.IsInf(want, 1) {
			if !errors.Is(err, ErrViolation) {
				t.Fatalf("%v serving %v is no plan, got %v: %v\n%+v", copies, served, s, err, p)
			}
			continue
		}
		valid++
		if err := errors.Join(err, Check(p, s)); err != nil || !atMostPrice(s.Cost, want) || !atMostPrice(want, s.Cost) {
			t.Fatalf("%v serving %v costs %v, got %v: %v\n%+v", copies, served, want, s, err, p)
		}
	}
	if valid < trials(6000)/10 {
		t.Errorf("only %d plans were valid", valid)
	}
}

func TestEvaluateStatesTheWholePlan(t *testing.T) {
	p := Problem{
		Kind:      Metered,
		Metered:   []MeteredLevel{{0, 4, 3, 2}, {2, 6, 1, 5}},
		Resources: []Resource{{End: 6, Capacity: 2, Cost: 7}},
	}
	got, err := Evaluate(p, []Purchase{{0, 1}}, nil)
	want := Solution{
		Purchases: []Purchase{{0, 1}}, Served: []int{}, Dropped: []int{}, Uncovered: []Level{{0, 2, 1}, {2, 4, 2}},
		Cost: 19, ResourceCost: 7, PenaltyCost: 12, Status: Feasible,
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Error(diff, err)
	}
}

func TestEvaluateNamesWhatIsWrong(t *testing.T) {
	p := Problem{Kind: Full, Jobs: []Job{{End: 2}}, Resources: []Resource{{End: 2, Capacity: 1, Cost: 1}}}
	for _, test := range []struct {
		purchases []Purchase
		served    []int
		want      string
	}{
		{[]Purchase{{1, 1}}, []int{0}, "there is no resource 1"},
		{[]Purchase{{0, 2}, {0, -1}}, []int{0}, "-1 copies of resource 0"},
		{[]Purchase{{0, math.MaxInt64}, {0, 1}}, []int{0}, "overflow"},
		{[]Purchase{{0, 1}}, []int{-1}, "there is no job -1"},
		{[]Purchase{{0, 1}}, []int{0, 0}, "job 0 is listed twice"},
		{[]Purchase{{0, 1}}, nil, "job 0 must be served"},
		{nil, []int{0}, "capacity is short by 1 on [0, 2)"},
	} {
		_, err := Evaluate(p, test.purchases, test.served)
		if !errors.Is(err, ErrViolation) || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
	if _, err := Evaluate(Problem{}, nil, nil); !errors.Is(err, ErrInvalid) {
		t.Errorf("got %v for a problem of no kind", err)
	}
}
