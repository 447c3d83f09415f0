package main

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/resall/resall/internal/solver/tuning"
)

func TestWorthHasARowForEachTechniqueWithoutAPeer(t *testing.T) {
	t.Setenv("PATH", "")
	var out strings.Builder
	args := strings.Fields("worth -jobs 40 -seeds 2 -effort 0.002 gpu")
	if err := run(t.Context(), args, &out, io.Discard); err != nil || !strings.Contains(out.String(), "over 2 cases") {
		t.Fatalf("%v\n%s", err, &out)
	}
	for _, technique := range tuning.Techniques() {
		changed := `\d`
		if technique == tuning.LazyLinks { // The family has no limits.
			changed = "0"
		}
		row := regexp.MustCompile(`(?m)^ *` + technique.String() + ` +` + changed + ` +0( +[-+]\d+\.\d+){6}$`)
		if !row.MatchString(out.String()) {
			t.Errorf("no row for %v in\n%s", technique, &out)
		}
	}
}

func TestALossIsPositiveWhereTheSolverDoesWorse(t *testing.T) {
	var l loss
	if got, want := l.row(), "0\t0\t-\t-\t-\t-\t-\t-\t"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	whole := yield{cost: 200, bound: 100, work: 1000}
	l.add(whole, whole)
	l.add(whole, yield{cost: 204, bound: 92, work: 500})
	if got, want := l.row(), "1\t0\t+1.000\t+2.000\t+2.000\t+4.000\t-25.000\t+0.000\t"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
