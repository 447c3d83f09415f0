package timeline

import (
	"testing"
	"time"

	"github.com/resall/resall/cmd/resall/internal/series"
)

func TestTimesAreWrittenAsTheUserWroteThem(t *testing.T) {
	const at = (24+6)*3600 + 30*60 // seconds
	east := time.FixedZone("", 3600)
	for _, c := range []struct {
		axis                  Axis
		forPeople, forProgram string
	}{
		{Axis{Notation: Numbers, Unit: series.Hour}, "30.5", "30.5"},
		{Axis{Notation: Clock, Zone: east}, "06:30", "06:30"},
		{Axis{Notation: Clock, Weekly: true}, "Tue 06:30", "Tue 06:30"},
		{Axis{Notation: Dates, Zone: east}, "Fri 1970-01-02 07:30", "1970-01-02T07:30:00+01:00"},
	} {
		c.axis.Tick = series.Second
		if got := c.axis.Moment(at * series.Second); got != c.forPeople {
			t.Errorf("got %q, want %q", got, c.forPeople)
		}
		if got := c.axis.Text(at, true); got != c.forProgram {
			t.Errorf("got %q, want %q", got, c.forProgram)
		}
	}
}

func TestAPartOfASecondMakesTheTickAMicrosecond(t *testing.T) {
	a := Axis{Tick: series.Second}
	a.Span(series.Curve{{Start: 2 * series.Second, End: 5 * series.Second}})
	if want := (Axis{Tick: series.Second, First: 2 * series.Second, Last: 5 * series.Second}); a != want {
		t.Errorf("got %+v", a)
	}
	a.Cover(3*series.Second, 5*series.Second+1)
	if a.Tick != 1 || a.First != 2*series.Second || a.StartsUntil(0) != 6*series.Second {
		t.Errorf("got %+v", a)
	}
}

func TestUnfoldedTimesLieInTheFirstPeriodOfTheDemand(t *testing.T) {
	a := Axis{Tick: 1, First: 107, Period: 10}
	for folded, want := range map[int64]int64{7: 107, 9: 109, 0: 110, 6: 116} {
		if got := a.Unfolded(folded); got != want {
			t.Errorf("%d: got %d, want %d", folded, got, want)
		}
	}
}
