package acceptance

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

func samePrice(a, b float64) bool { return fixture.AtMostPrice(a, b) && fixture.AtMostPrice(b, a) }

func TestMachinesAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	rng, feasible, trials := rand.New(rand.NewPCG(34, 1)), 0, fixture.Trials(3000)
	for range trials {
		p := tinyMachines(rng)
		want := newMachineOracle(p).optimum(p.K)
		s, err := resall.Solve(t.Context(), p)
		var why *resall.InfeasibleError
		if math.IsInf(want, 1) && errors.As(err, &why) {
			continue
		}
		if err != nil || s.Status != resall.Optimal || !samePrice(s.Cost, want) {
			t.Fatalf("got %v and %v, want a cost of %v\n%+v", s, err, want, p)
		}
		feasible++
		checkOnMachines(t, p, s)
		again, err := resall.Evaluate(p, s.Purchases, s.Served)
		if err != nil || !samePrice(again.Cost, s.Cost) {
			t.Fatalf("it is evaluated as %v and %v\n%+v\n%#v", again, err, p, s)
		}
	}
	if feasible < trials/2 || feasible == trials {
		t.Errorf("%d of %d problems have a plan", feasible, trials)
	}
}

func TestMachineFrontiersAndBudgetsAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(34, 2))
	for range fixture.Trials(400) {
		p := tinyMachines(rng).AtShare(0)
		o := newMachineOracle(p)
		var shares []float64
		for k := 0; k < len(p.Jobs)+1 && !math.IsInf(o.optimum(k), 1); k++ {
			shares = append(shares, float64(k)/float64(max(len(p.Jobs), 1)))
		}
		points, err := p.Frontier(t.Context(), shares)
		if err != nil {
			t.Fatalf("%v\n%+v", err, p)
		}
		for k, s := range points {
			if s.Status != resall.Optimal || !samePrice(s.Cost, o.optimum(k)) {
				t.Fatalf("for %d jobs: got %v, want a cost of %v\n%+v", k, s, o.optimum(k), p)
			}
			checkOnMachines(t, withK(p, k), s)
		}
		budget, most := float64(rng.IntN(12))+0.1, -1
		for most < len(p.Jobs) && o.optimum(most+1) <= budget {
			most++
		}
		s, err := p.SolveBudget(t.Context(), budget)
		if most < 0 && errors.Is(err, resall.ErrInfeasible) {
			continue
		}
		if err != nil || len(s.Served) != most || s.Status != resall.Optimal || !samePrice(s.Cost, o.optimum(most)) {
			t.Fatalf("a budget of %v: got %v and %v, want %d jobs\n%+v", budget, s, err, most, p)
		}
		checkOnMachines(t, p, s)
	}
}

func TestMachinesSurviveJSON(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(34, 3))
	for range 100 {
		p := tinyMachines(rng)
		p.Kind, p.K, p.ServiceLevels = resall.Full, 0, nil
		text, err := json.Marshal(p)
		if err != nil {
			t.Fatal(err)
		}
		read, err := resall.ReadProblem(bytes.NewReader(text))
		if diff := cmp.Diff(p, read, cmpopts.EquateEmpty()); err != nil || diff != "" {
			t.Fatal(err, diff, string(text))
		}
	}
}
