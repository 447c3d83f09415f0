package resall_test

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/instance"
)

func TestCheckNamesEachViolation(t *testing.T) {
	valid := func() (resall.Problem, resall.Solution) {
		return resall.Problem{
				Kind: resall.PrizeCollecting,
				Jobs: []resall.Job{{End: 4, Demand: 3, Required: true}, {Start: 4, End: 6}, {End: 9, Penalty: 2}},
				Resources: []resall.Resource{
					{End: 4, Capacity: 2, Cost: 5, MaxCopies: 2}, {Start: 4, End: 6, Capacity: 1, Cost: 1, MinCopies: 1},
				},
			}, resall.Solution{
				Purchases: []resall.Purchase{{Resource: 0, Copies: 2}, {Resource: 1, Copies: 1}}, Served: []int{0, 1}, Dropped: []int{2},
				Cost: 13, ResourceCost: 11, PenaltyCost: 2, LowerBound: 13, Factor: 4, Status: resall.Optimal,
			}
	}
	if err := resall.Check(valid()); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*resall.Problem, *resall.Solution){
		"there is no resource 2":        func(_ *resall.Problem, s *resall.Solution) { s.Purchases[1].Resource = 2 },
		"resource 0 is repeated":        func(_ *resall.Problem, s *resall.Solution) { s.Purchases[1].Resource = 0 },
		"0 copies of resource 0":        func(_ *resall.Problem, s *resall.Solution) { s.Purchases[0].Copies = 0 },
		"above MaxCopies":               func(_ *resall.Problem, s *resall.Solution) { s.Purchases[0].Copies = 3 },
		"below MinCopies":               func(_ *resall.Problem, s *resall.Solution) { s.Purchases = s.Purchases[:1] },
		"there is no job -1":            func(_ *resall.Problem, s *resall.Solution) { s.Served[0] = -1 },
		"job 1 is listed twice":         func(_ *resall.Problem, s *resall.Solution) { s.Dropped = []int{1, 2} },
		"job 0 is out of order":         func(_ *resall.Problem, s *resall.Solution) { s.Served = []int{1, 0} },
		"job 2 is neither":              func(_ *resall.Problem, s *resall.Solution) { s.Dropped = nil },
		"job 0 must be served":          func(_ *resall.Problem, s *resall.Solution) { s.Served, s.Dropped = []int{1}, []int{0, 2} },
		"job 2 must be served":          func(p *resall.Problem, _ *resall.Solution) { p.Kind = resall.Full },
		"2 jobs are served, and k is 3": func(p *resall.Problem, _ *resall.Solution) { p.Kind, p.K = resall.Partial, 3 },
		"short by 1 on [0, 4)":          func(_ *resall.Problem, s *resall.Solution) { s.Purchases[0].Copies = 1 },
		"short by 1 on [6, 7)":          func(p *resall.Problem, _ *resall.Solution) { p.Jobs[1].End = 7 },
		"exceeds the demand curve": func(_ *resall.Problem, s *resall.Solution) {
			s.Uncovered = []resall.Level{{Start: 0, End: 1, Demand: 1}}
		},
		"ResourceCost: stated as 10":  func(_ *resall.Problem, s *resall.Solution) { s.ResourceCost = 10 },
		"PenaltyCost: stated as 2":    func(p *resall.Problem, _ *resall.Solution) { p.Kind = resall.Partial },
		"Cost: stated as NaN":         func(_ *resall.Problem, s *resall.Solution) { s.Cost = math.NaN() },
		"LowerBound: 14":              func(_ *resall.Problem, s *resall.Solution) { s.LowerBound = 14 },
		"Factor: 0.5":                 func(_ *resall.Problem, s *resall.Solution) { s.Factor = 0.5 },
		"there is no status 9":        func(_ *resall.Problem, s *resall.Solution) { s.Status = 9 },
		"optimal, but the cost is 13": func(_ *resall.Problem, s *resall.Solution) { s.LowerBound = 12 },
		"the share to cover is 0.8":   func(p *resall.Problem, s *resall.Solution) { *p, *s = halfCovered(0.8) },
		"{Start:1 End:2 Demand:1} is em": func(p *resall.Problem, s *resall.Solution) {
			*p, *s = halfCovered(0)
			s.Uncovered = append(s.Uncovered, resall.Level{Start: 1, End: 2, Demand: 1})
		},
	} {
		p, s := valid()
		spoil(&p, &s)
		var e *resall.ViolationError
		if err := resall.Check(p, s); !errors.Is(err, resall.ErrViolation) || !errors.As(err, &e) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if err := resall.Check(halfCovered(0.5)); err != nil {
		t.Error(err)
	}
}

func halfCovered(share float64) (resall.Problem, resall.Solution) {
	return resall.Problem{Kind: resall.Curve, Share: share, Levels: []resall.Level{{Start: 0, End: 2, Demand: 4}}, Resources: []resall.Resource{{End: 2, Capacity: 2}}},
		resall.Solution{Purchases: []resall.Purchase{{Resource: 0, Copies: 1}}, Uncovered: []resall.Level{{Start: 0, End: 2, Demand: 2}}}
}

func TestAWrongPlanOrBoundIsWithheld(t *testing.T) {
	p := resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{End: 4, Demand: 3}}, Resources: []resall.Resource{{End: 4, Capacity: 1, Cost: 2}, {End: 4, Capacity: 1, Cost: 3}},
		Limits: []resall.Limit{{Resources: []int{0}, Bound: 2}}}
	answer := func(bound float64, copies ...int64) (resall.Solution, error) {
		return resall.Verified(t, p, instance.Outcome{Plan: instance.Plan{Copies: copies, Served: []bool{true}}, Bound: bound})
	}
	if s, err := answer(7*(1+1e-12), 2, 1); err != nil || s.Status != resall.Optimal || s.LowerBound != 7 {
		t.Errorf("a right answer gives %v, %v", s, err)
	}
	for name, c := range map[string]struct {
		bound  float64
		copies []int64
	}{"a broken limit": {0, []int64{3, 0}}, "too little capacity": {0, []int64{2, 0}}, "a false bound": {7.001, []int64{2, 1}}, "a false refutation": {math.Inf(1), []int64{2, 1}}} {
		if s, err := answer(c.bound, c.copies...); !errors.Is(err, resall.ErrViolation) || !reflect.DeepEqual(s, resall.Solution{}) {
			t.Errorf("%s gives %v, %v", name, s, err)
		}
	}
}
