package acceptance

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

func TestShareOfACurveWastesNothing(t *testing.T) {
	p := resall.Problem{Kind: resall.Curve, Share: 0.99, Levels: []resall.Level{{Start: 51, End: 89, Demand: 258}}, Resources: []resall.Resource{
		{End: 168, Capacity: 1, Cost: 5.26}, {Start: 78, End: 164, Capacity: 5, Cost: 15.82},
	}}
	if s := solved(t, p, resall.WithTargetGap(0.05)); !cmp.Equal(s.Purchases, []resall.Purchase{{Resource: 0, Copies: 256}}) {
		t.Errorf("got %v", s.Purchases)
	}
	for _, opt := range []resall.Option{resall.WithTargetGap(1), resall.WithTargetGap(0.05), resall.WithEffort(1e-9), resall.WithEffort(testEffort())} {
		for _, share := range []float64{0, 0.5, 0.9, 0.999} {
			solved(t, leasedCurve(300, share), opt)
		}
	}
}

func TestInfeasibleCurveGivesAShareThatWorks(t *testing.T) {
	staff := resall.Problem{Kind: resall.Curve, Share: 1, Levels: []resall.Level{{Start: 0, End: 1, Demand: 3}, {Start: 1, End: 2, Demand: 5}, {Start: 2, End: 3, Demand: 9}, {Start: 3, End: 4, Demand: 4}}, Resources: []resall.Resource{
		{End: 2, Capacity: 1, Cost: 8, MaxCopies: 6}, {Start: 2, End: 4, Capacity: 1, Cost: 8, MaxCopies: 6},
	}}
	problems, rng := []resall.Problem{staff}, rand.New(rand.NewPCG(25, 25))
	for i := range fixture.Trials(1000) {
		p := inBitsAndNanoseconds(rng, resall.Curve, i%2 == 0)
		p.Share, p.Resources = 1, p.Resources[:len(p.Resources)-1]
		problems = append(problems, p)
	}
	for i, p := range problems {
		var e *resall.InfeasibleError
		if _, err := resall.Solve(t.Context(), p); !errors.As(err, &e) {
			continue
		}
		p.Share = e.MaxShare
		if s := solved(t, p); i == 0 && (p.Share != 18.0/21 || s.Cost != 88) {
			t.Errorf("a share of %v costs %v", p.Share, s.Cost)
		}
		p.Share = min(p.Share+1e-9, 1)
		if _, err := resall.Solve(t.Context(), p); !errors.Is(err, resall.ErrInfeasible) {
			t.Fatalf("a share above %v gives %v\n%+v", e.MaxShare, err, p)
		}
	}
}
