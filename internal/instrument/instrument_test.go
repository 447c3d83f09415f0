package instrument_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/solver/tuning"
)

func solve(t *testing.T, p resall.Problem, opts ...resall.Option) resall.Solution {
	t.Helper()
	s, err := resall.Solve(t.Context(), p, append(opts, resall.WithEffort(0.01))...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestLookingInsideChangesNoPlan(t *testing.T) {
	p := fixture.Workload(resall.Partial, 200, 80, 10)
	want := solve(t, p)
	var stats solver.Stats
	var units, inSteps int64
	got := solve(t, p, instrument.Stats(&stats), instrument.Work(&units), instrument.Tuning(tuning.Tuning{}))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	for _, step := range stats.Steps {
		inSteps += step.Work
	}
	if inSteps == 0 || inSteps > units {
		t.Errorf("the steps have %d of %d units", inSteps, units)
	}
}

func TestTuningReachesTheSolver(t *testing.T) {
	var stats solver.Stats
	everything := tuning.Tuning{Without: ^tuning.Technique(0)}
	solve(t, fixture.Workload(resall.Partial, 200, 80, 10), instrument.Stats(&stats), instrument.Tuning(everything))
	for _, technique := range tuning.Techniques() {
		if slices.ContainsFunc(stats.Steps, func(s solver.Step) bool { return s.Name == technique.String() }) {
			t.Errorf("%v is switched off, and ran", technique)
		}
	}
}

func TestEncodingChangesTheWorkAndNotTheOptimum(t *testing.T) {
	rng, differ := rand.New(rand.NewPCG(1, 1)), false
	for range 10 {
		p := fixture.MidPools(rng, resall.Full)
		var hallWork, flowWork int64
		hall := solve(t, p, instrument.Encoding(lanes.Hall), instrument.Work(&hallWork), resall.WithTargetGap(0))
		flow := solve(t, p, instrument.Encoding(lanes.Flow), instrument.Work(&flowWork), resall.WithTargetGap(0))
		if hall.Cost != flow.Cost {
			t.Errorf("got %v and %v", hall, flow)
		}
		differ = differ || hallWork != flowWork
	}
	if !differ {
		t.Error("both encodings took the same work on every problem")
	}
}

// Nothing that the solver does rules out a valid plan, so the test looks at what the option attaches.
func TestWitnessAttachesThePlanByIndex(t *testing.T) {
	p := resall.Problem{Jobs: make([]resall.Job, 3), Resources: make([]resall.Resource, 2)}
	known := resall.Solution{Purchases: []resall.Purchase{{Resource: 1, Copies: 4}}, Dropped: []int{2}}
	var message string
	var to auto.Instruments
	option := instrument.Witness(p, known, func(m string) { message = m })
	option.(interface{ Attach(*auto.Instruments) }).Attach(&to)
	w := to.Witness
	w.Fail("ruled out")
	if !slices.Equal(w.Copies, []int64{0, 4}) || !slices.Equal(w.Served, []bool{true, true, false}) || message == "" {
		t.Errorf("got %+v and the message %q", w.Plan, message)
	}
}

// This is the problem of the README.
func TestCompressedReturnsTheRowsOrTheError(t *testing.T) {
	p := resall.Problem{
		Kind: resall.Partial, K: 2,
		Jobs:      []resall.Job{{End: 8}, {Start: 2, End: 6}, {Start: 4, End: 20}},
		Resources: []resall.Resource{{End: 24, Capacity: 1, Cost: 20}, {End: 8, Capacity: 2, Cost: 9}},
	}
	in, err := instrument.Compressed(p)
	if err != nil || in.K != 2 || !slices.Equal(in.Load, []int64{3, 1}) {
		t.Errorf("got %+v, %v", in, err)
	}
	p.K = 4
	if in, err := instrument.Compressed(p); in != nil || !errors.Is(err, resall.ErrInvalid) {
		t.Errorf("got %+v, %v for more jobs than there are", in, err)
	}
}
