package acceptance

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/solver/tuning"
)

// fuzzEffort keeps one input to milliseconds.
var fuzzEffort = resall.WithEffort(0.02)

// checkBounds checks that neither of two answers to one problem has a bound above the
// other's cost.
func checkBounds(t *testing.T, p resall.Problem, a, b resall.Solution) {
	t.Helper()
	if !fixture.AtMostPrice(a.LowerBound, b.Cost) || !fixture.AtMostPrice(b.LowerBound, a.Cost) {
		t.Fatalf("%#v\ncontradicts\n%#v\n%+v", a, b, p)
	}
}

func FuzzSolve(f *testing.F) {
	fixture.Fuzz(f, func(t *testing.T, in *fixture.Fuzzed) {
		p := in.Problem()
		_, err := resall.WriteLP(io.Discard, p, resall.LPOptions{Dense: in.Below(2) == 0})
		fixture.Answered(t, err)
		s, err := resall.Solve(t.Context(), p, fuzzEffort)
		paper, paperErr := resall.Solve(t.Context(), p, resall.WithMethod(resall.Paper))
		if fixture.Answered(t, paperErr) {
			if err != nil || resall.Check(p, paper) != nil {
				t.Fatalf("the paper's plan is %#v, and the default method's error %v\n%+v", paper, err, p)
			}
			checkBounds(t, p, s, paper)
		}
		if !fixture.Answered(t, err) {
			return
		}
		checkLean(t, p, s)
		if _, err := json.Marshal(s); err != nil {
			t.Fatal(err)
		}
		if _, err := resall.Measure(t.Context(), p, s); err != nil {
			t.Fatal(err)
		}
		placements, err := resall.Assign(t.Context(), p, s)
		if err == nil {
			err = resall.CheckAssignment(p, s, placements)
		}
		if err != nil {
			t.Fatalf("%v\n%+v\n%#v", err, p, s)
		}
	})
}

// FuzzOperators leaves out branch and bound, which would finish so small a problem before
// any other operator ran, and cuts the problem into regions and blocks.
func FuzzOperators(f *testing.F) {
	fixture.Fuzz(f, func(t *testing.T, in *fixture.Fuzzed) {
		p := in.Problem()
		if s, err := resall.Solve(t.Context(), p, fuzzEffort); err == nil {
			checkOperators(t, in, p, s)
		}
	})
}

// checkOperators solves a problem again without branch and bound, and checks that against an earlier answer.
func checkOperators(t *testing.T, in *fixture.Fuzzed, p resall.Problem, s resall.Solution) {
	t.Helper()
	tuning := tuning.Tuning{Without: tuning.Branching, RegionColumns: 5 + in.Below(50)}
	tuning.BlockColumns, tuning.LongRows, tuning.ReducedColumns = 5+in.Below(50), in.Below(3), in.Below(2)
	searched, err := resall.Solve(t.Context(), p, fuzzEffort, instrument.Tuning(tuning))
	if errors.Is(err, resall.ErrInfeasible) || errors.Is(err, resall.ErrViolation) {
		t.Fatalf("%v, beside %#v\n%+v", err, s, p)
	}
	if fixture.Answered(t, err) {
		checkLean(t, p, searched)
		checkBounds(t, p, s, searched)
	}
}

func FuzzServiceLevels(f *testing.F) {
	fixture.Fuzz(f, func(t *testing.T, in *fixture.Fuzzed) {
		p := in.Problem()
		if p.Kind == resall.Full {
			p = p.AtShare(0)
		}
		p.ServiceLevels = in.ServiceLevels(len(p.Jobs))
		s, err := resall.Solve(t.Context(), p, fuzzEffort)
		if errors.Is(err, resall.ErrViolation) {
			t.Fatalf("%v\n%+v", err, p)
		}
		if fixture.Answered(t, err) {
			checkLean(t, p, s)
			checkOperators(t, in, p, s)
		}
	})
}

func FuzzPlanning(f *testing.F) {
	fixture.Fuzz(f, func(t *testing.T, in *fixture.Fuzzed) {
		p := in.Problem()
		p = resall.Problem{Kind: resall.Partial, Jobs: p.Jobs, Resources: p.Resources}
		ks, budget := []int{in.Below(len(p.Jobs) + 2), in.Below(len(p.Jobs) + 1), in.Below(len(p.Jobs) + 1)}, in.Price()
		slices.Sort(ks)
		option := []resall.Option{fuzzEffort, resall.WithMethod(resall.Paper)}[in.Below(2)]
		points, err := resall.Frontier(t.Context(), p.Jobs, p.Resources, ks, option)
		fixture.Answered(t, err)
		checkRising(t, p, ks, points)
		s, err := resall.SolveBudget(t.Context(), p.Jobs, p.Resources, budget, option)
		if !fixture.Answered(t, err) {
			return
		}
		if err := resall.Check(p, s); err != nil || s.Cost > budget {
			t.Fatalf("%#v for a budget of %v: %v\n%+v", s, budget, err, p)
		}
		for _, point := range points {
			if s.Status == resall.Optimal && point.Cost <= budget && len(point.Served) > len(s.Served) {
				t.Fatalf("%#v is not the most for %v, given %#v\n%+v", s, budget, point, p)
			}
		}
	})
}

// FuzzSolution passes a spoilt Solution and assignment to all that reads them.
func FuzzSolution(f *testing.F) {
	fixture.Fuzz(f, func(t *testing.T, in *fixture.Fuzzed) {
		p := in.Problem()
		s, _ := resall.Solve(t.Context(), p, fuzzEffort)
		placements, _ := resall.Assign(t.Context(), p, s)
		placements = append(placements, resall.Placement{
			Job: int(in.Amount(9)), Resource: int(in.Amount(9)), FirstCopy: in.Amount(3), Copies: in.Amount(3), Amount: in.Amount(3), Start: in.Amount(30), End: in.Amount(30),
		})
		fixture.Answered(t, resall.CheckAssignment(p, s, placements[in.Below(len(placements)):]))
		switch in.Below(4) {
		case 0:
			s.Purchases = append(s.Purchases, resall.Purchase{Resource: int(in.Amount(13)), Copies: in.Amount(4)})
		case 1:
			s.Served, s.Dropped = append(s.Served, int(in.Amount(25))), s.Dropped[:in.Below(len(s.Dropped)+1)]
		case 2:
			s.Uncovered = append(s.Uncovered, resall.Level{Start: in.Amount(30), End: in.Amount(30), Demand: in.Amount(4)})
		default:
			s.Cost, s.LowerBound, s.Status = in.Price(), in.Price(), resall.Status(in.Below(6))
		}
		valid := fixture.Answered(t, resall.Check(p, s))
		if _, err := resall.Measure(t.Context(), p, s); !fixture.Answered(t, err) && valid || s.String() == "" {
			t.Fatalf("%v: %v\n%+v", s, err, p)
		}
		_, err := resall.Assign(t.Context(), p, s)
		fixture.Answered(t, err)
		if warm, err := resall.Solve(t.Context(), p, fuzzEffort, resall.WithWarmStart(s)); fixture.Answered(t, err) {
			checkLean(t, p, warm)
		}
	})
}

func FuzzJSON(f *testing.F) {
	for _, name := range []string{"problem", "solution", "curve-problem", "curve-solution"} {
		text, err := os.ReadFile("../../testdata/" + name + ".json")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var p resall.Problem
		var s resall.Solution
		if json.Unmarshal(text, &p) != nil || json.Unmarshal(text, &s) != nil {
			return
		}
		fixture.Answered(t, resall.Check(p, s))
		if s, err := resall.Solve(t.Context(), p, fuzzEffort); fixture.Answered(t, err) {
			checkLean(t, p, s)
		}
	})
}
