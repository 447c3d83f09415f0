package tablesize

import (
	"math"
	"strings"
	"testing"

	"github.com/resall/resall/internal/work"
)

func TestCallerLimitsReplaceTheCaps(t *testing.T) {
	for _, c := range []struct{ got, want Limits }{
		{CallerLimits(false, 0, 3), DefaultLimits(3)},
		{CallerLimits(false, 1000, 1), Limits{1000, defaultSteps, 1}},
		{CallerLimits(true, 0, 1), Limits{defaultBytes, math.Inf(1), 1}},
		{CallerLimits(true, math.MaxInt64, 1), Limits{math.MaxInt64, math.Inf(1), 1}},
	} {
		if c.got != c.want {
			t.Errorf("got %+v, want %+v", c.got, c.want)
		}
	}
}

func TestOnlyNoLimitAtAllAsksTheMachine(t *testing.T) {
	for limit, want := range map[int64]string{mostTableBytes: "", math.MaxInt64: "the process can have only"} {
		size := New(CallerLimits(true, limit, 1))
		size.AddWords(mostTableBytes / wordBytes * float64(min(limit/mostTableBytes, 8)))
		got := size.Refusal(work.NewMeter(t.Context()), nil, Cause{})
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("a limit of %d gives %q, want %q", limit, got, want)
		}
	}
}

func TestARefusalGivesTheTimeAndItsCause(t *testing.T) {
	for _, c := range []struct {
		trial, likely float64
		want          string
	}{
		{0, 99e9, ""},
		{0, 250e9, "it would take about 250 s of one core, and the limit is 100 s unless the context has a deadline; why"},
		{11e9, 0, "it could take up to 3 hours of one core, and the limit is 100 s unless the context has a deadline; why"},
	} {
		size := New(DefaultLimits(1))
		size.AddSteps(3*3600e9, c.trial)
		if got := size.Refusal(work.NewMeter(t.Context()), func() float64 { return c.likely }, Cause{Shape: "why"}); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
