package resall

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestCheckNamesEachViolation(t *testing.T) {
	valid := func() (Problem, Solution) {
		return Problem{
				Kind: PrizeCollecting,
				Jobs: []Job{{End: 4, Demand: 3, Required: true}, {Start: 4, End: 6}, {End: 9, Penalty: 2}},
				Resources: []Resource{
					{End: 4, Capacity: 2, Cost: 5, MaxCopies: 2}, {Start: 4, End: 6, Capacity: 1, Cost: 1, MinCopies: 1},
				},
			}, Solution{
				Purchases: []Purchase{{0, 2}, {1, 1}}, Served: []int{0, 1}, Dropped: []int{2},
				Cost: 13, ResourceCost: 11, PenaltyCost: 2, LowerBound: 13, Factor: 4, Status: Optimal,
			}
	}
	if err := Check(valid()); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*Problem, *Solution){
		"there is no resource 2":        func(_ *Problem, s *Solution) { s.Purchases[1].Resource = 2 },
		"resource 0 is repeated":        func(_ *Problem, s *Solution) { s.Purchases[1].Resource = 0 },
		"0 copies of resource 0":        func(_ *Problem, s *Solution) { s.Purchases[0].Copies = 0 },
		"above MaxCopies":               func(_ *Problem, s *Solution) { s.Purchases[0].Copies = 3 },
		"below MinCopies":               func(_ *Problem, s *Solution) { s.Purchases = s.Purchases[:1] },
		"there is no job -1":            func(_ *Problem, s *Solution) { s.Served[0] = -1 },
		"job 1 is listed twice":         func(_ *Problem, s *Solution) { s.Dropped = []int{1, 2} },
		"job 0 is out of order":         func(_ *Problem, s *Solution) { s.Served = []int{1, 0} },
		"job 2 is neither":              func(_ *Problem, s *Solution) { s.Dropped = nil },
		"job 0 must be served":          func(_ *Problem, s *Solution) { s.Served, s.Dropped = []int{1}, []int{0, 2} },
		"job 2 must be served":          func(p *Problem, _ *Solution) { p.Kind = Full },
		"2 jobs are served, and k is 3": func(p *Problem, _ *Solution) { p.Kind, p.K = Partial, 3 },
		"short by 1 on [0, 4)":          func(_ *Problem, s *Solution) { s.Purchases[0].Copies = 1 },
		"short by 1 on [6, 7)":          func(p *Problem, _ *Solution) { p.Jobs[1].End = 7 },
		"exceeds the demand curve":      func(_ *Problem, s *Solution) { s.Uncovered = []Level{{0, 1, 1}} },
		"ResourceCost: stated as 10":    func(_ *Problem, s *Solution) { s.ResourceCost = 10 },
		"PenaltyCost: stated as 2":      func(p *Problem, _ *Solution) { p.Kind = Partial },
		"Cost: stated as NaN":           func(_ *Problem, s *Solution) { s.Cost = math.NaN() },
		"LowerBound: 14":                func(_ *Problem, s *Solution) { s.LowerBound = 14 },
		"Factor: 0.5":                   func(_ *Problem, s *Solution) { s.Factor = 0.5 },
		"there is no status 9":          func(_ *Problem, s *Solution) { s.Status = 9 },
		"optimal, but the cost is 13":   func(_ *Problem, s *Solution) { s.LowerBound = 12 },
		"the share to cover is 0.8":     func(p *Problem, s *Solution) { *p, *s = halfCovered(0.8) },
		"{Start:1 End:2 Demand:1} is em": func(p *Problem, s *Solution) {
			*p, *s = halfCovered(0)
			s.Uncovered = append(s.Uncovered, Level{1, 2, 1})
		},
	} {
		p, s := valid()
		spoil(&p, &s)
		var e *ViolationError
		if err := Check(p, s); !errors.Is(err, ErrViolation) || !errors.As(err, &e) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if err := Check(halfCovered(0.5)); err != nil {
		t.Error(err)
	}
}

func halfCovered(share float64) (Problem, Solution) {
	return Problem{Kind: Curve, Share: share, Levels: []Level{{0, 2, 4}}, Resources: []Resource{{End: 2, Capacity: 2}}},
		Solution{Purchases: []Purchase{{0, 1}}, Uncovered: []Level{{0, 2, 2}}}
}
