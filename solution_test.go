package resall_test

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
)

// readGolden decodes a stored file, and checks that nothing in it is lost.
func readGolden[T resall.Problem | resall.Solution](t *testing.T, name string) T {
	t.Helper()
	var value T
	var stored bytes.Buffer
	text, err := os.ReadFile("testdata/" + name)
	if err == nil {
		err = json.Compact(&stored, text)
	}
	if err == nil {
		err = json.Unmarshal(text, &value)
	}
	if err != nil {
		t.Fatal(err)
	}
	if again, err := json.Marshal(value); err != nil || string(again) != stored.String() {
		t.Errorf("%s comes back as %s, %v", name, again, err)
	}
	return value
}

// The files stand for what users have stored. They never change: every version must
// read them.
func TestGoldenFilesStillRead(t *testing.T) {
	for _, prefix := range []string{"", "curve-"} {
		p, want := readGolden[resall.Problem](t, prefix+"problem.json"), readGolden[resall.Solution](t, prefix+"solution.json")
		if err := resall.Check(p, want); err != nil {
			t.Error(err)
		}
		if diff := cmp.Diff(want, solved(t, p)); diff != "" {
			t.Errorf("%sproblem.json:\n%s", prefix, diff)
		}
	}
}

func TestEverySolutionMarshals(t *testing.T) {
	const want = `{"purchases":[],"served":[],"dropped":[],"cost":0,"resource_cost":0,"penalty_cost":0,"lower_bound":0,"factor":4,"status":"optimal"}`
	text, err := json.Marshal(solved(t, resall.Problem{Kind: resall.Full}))
	if err != nil || string(text) != want {
		t.Errorf("got %s, %v", text, err)
	}
	for _, status := range []resall.Status{0, resall.Optimal, resall.Feasible, resall.Interrupted} {
		var back resall.Solution
		text, err := json.Marshal(resall.Solution{Status: status})
		if err != nil || json.Unmarshal(text, &back) != nil || back.Status != status {
			t.Errorf("%v came back as %v, %v", status, back.Status, err)
		}
	}
}

func TestSummary(t *testing.T) {
	for want, s := range map[string]resall.Solution{
		"unknown: cost 0, nothing bought": {},
		"optimal: cost 7650000, 1 copy of 1 resource, 1 of 1 job served": {
			Status: resall.Optimal, Cost: 7650000, LowerBound: 7650000, Purchases: []resall.Purchase{{Resource: 4, Copies: 1}}, Served: []int{0},
		},
		"feasible: cost 125 (25 of it in penalties), lower bound 120 (gap 4%), 7 copies of 2 resources, 2 of 3 jobs served": {
			Status: resall.Feasible, Cost: 125, PenaltyCost: 25, LowerBound: 120, Purchases: []resall.Purchase{{Resource: 0, Copies: 3}, {Resource: 1, Copies: 4}}, Served: []int{0, 2}, Dropped: []int{1},
		},
		"interrupted: cost 3e-12, lower bound 0 (gap 100%), 2 copies of 1 resource, demand uncovered on 2 intervals": {
			Status: resall.Interrupted, Cost: 3e-12, Purchases: []resall.Purchase{{Resource: 0, Copies: 2}}, Uncovered: []resall.Level{{Start: 0, End: 1, Demand: 1}, {Start: 5, End: 6, Demand: 2}},
		},
		"optimal: cost 0.3, 18446744073709551614 copies of 2 resources": {
			Status: resall.Optimal, Cost: math.Nextafter(0.3, 1), Purchases: []resall.Purchase{{Resource: 0, Copies: math.MaxInt64}, {Resource: 1, Copies: math.MaxInt64}},
		},
	} {
		if got := s.String(); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func solved(t *testing.T, p resall.Problem) resall.Solution {
	t.Helper()
	s, err := resall.Solve(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return s
}
