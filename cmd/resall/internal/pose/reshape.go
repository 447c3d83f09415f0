package pose

import (
	"fmt"
	"slices"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
	"github.com/resall/resall/internal/input/calendar"
)

// reshape turns the demand that was read into the demand to plan for, as the options ask. If it folds demand over time,
// it returns that as it was.
func (s poser) reshape() (h *history, err error) {
	if s.o.Fold != "" || series.Micros(s.o.Ahead) > 0 {
		s.adviseOnHistory()
	}
	if s.o.Fold != "" && s.Jobs == nil {
		if h, err = s.remember(); err != nil {
			return nil, err
		}
	}
	switch {
	case s.o.Fold != "":
		err = s.runStage("fold", s.folding(s.closedDays()))
	case series.Micros(s.o.Ahead) > 0:
		s.dropPartialDay()
		err = s.runStage("ahead", s.ahead)
	}
	if err == nil && (s.o.ofCalls() || s.o.Shrinkage > 0) {
		err = s.staffAll()
	}
	return h, err
}

// A stage returns the new form of a curve, and says how it was made.
type stage func(*timeline.Axis, series.Curve) (series.Curve, string, error)

// runStage changes each need on its own, and says what the stage gives.
func (s poser) runStage(label string, apply stage) (err error) {
	a, needs := s.Axis, s.Needs
	before := *a // A stage may change the axis, which every curve has to find as it was.
	var how string
	for i := range needs {
		curves := []*series.Curve{&needs[i].Curve}
		if s.o.ofCalls() {
			curves = append(curves, &needs[i].Load)
		}
		for _, curve := range curves {
			*a = before
			if *curve, how, err = apply(a, padded(*curve, a.First, a.Last)); err != nil {
				return err
			}
		}
	}
	s.Total = needs.Total()
	a.Span(s.Total)
	s.Say(label, how+"; "+s.DescribePeak(s.Total, s.o.ofCalls()))
	return nil
}

// adviseOnHistory warns of a log from sacct that seems to reach back only for the few jobs that were still running.
func (s poser) adviseOnHistory() {
	firstEnd := s.Axis.Last
	for _, j := range s.Jobs {
		firstEnd = min(firstEnd, j.End)
	}
	if lead := firstEnd - s.Axis.First; s.Sacct && lead > series.Day && firstEnd < s.Axis.Last {
		hours := s.Total.UnitHours()
		before := hours(s.Axis.First, firstEnd) / float64(lead)
		after := hours(firstEnd, s.Axis.Last) / float64(s.Axis.Last-firstEnd)
		if 2*before < after {
			s.Warnf("no job ends before %s, so the time until then may lack its shorter jobs, and counts as quiet; "+
				"run sacct with --truncate", s.Axis.Moment(firstEnd))
		}
	}
}

// closedDays returns the days without a call, which a mean leaves out. Other demand is zero on a day without a row,
// and it warns if that lowers the mean.
func (s poser) closedDays() series.Curve {
	a := s.Axis
	if s.o.Fold != series.Mean || a.Notation != timeline.Dates || s.Jobs != nil {
		return nil
	}
	closed := s.Total.ClosedDays(a.Zone, func(p series.Piece) bool { return p.Float() > 0 || !s.o.ofCalls() })
	if s.o.ofCalls() || closed == nil {
		return closed
	}
	all, err := s.Total.Fold(series.Mean, a.Period, a.Zone, nil)
	open, _ := s.Total.Fold(series.Mean, a.Period, a.Zone, closed)
	if err == nil && open.UnitHours()(a.First, a.Last) > (1+1e-9)*all.UnitHours()(a.First, a.Last) {
		s.Warnf("whole days are missing, and count as zero in the mean; -fold peak is not lowered by them")
	}
	return nil
}

// folding returns the stage that makes one typical period of the demand.
func (s poser) folding(closed series.Curve) stage {
	const perPiece = 128 // bytes
	return func(a *timeline.Axis, curve series.Curve) (series.Curve, string, error) {
		if err := s.Reserve(int64(len(curve)), "steps to fold", perPiece); err != nil {
			return nil, "", err
		}
		folded, err := curve.Fold(s.o.Fold, a.Period, a.Clocks(), closed)
		if err != nil {
			return nil, "", s.Faultf("%v", err)
		}
		if a.Notation == timeline.Dates { // The clocks do not change within a typical period.
			a.Zone = time.FixedZone(a.Date(a.First).Zone())
		}
		periods := float64(a.Last-a.First) / float64(a.Period)
		how := fmt.Sprintf("the %s of %.3g periods of %s", s.o.Fold, periods, phrase.Term(s.o.Period))
		if closed != nil {
			how += ", on the days that have calls"
		}
		return folded, how, nil
	}
}

// dropPartialDay leaves out the last day of quantities if it falls far short of the same day in the weeks before, and
// the day before it does not. An export mostly ends with a day that had not been billed in full.
func (s poser) dropPartialDay() {
	const (
		short = 0.8 // the share of the least like day below which a day is taken to be partial
		weeks = 4   // that are compared
	)
	a, hours := s.Axis, s.Total.UnitHours()
	isShort := func(back int) bool {
		day := func(ago int) float64 { return hours(a.AtClock(a.Last, -ago-1, 0), a.AtClock(a.Last, -ago, 0)) }
		least := day(back + 7)
		for week := 2; week <= weeks && a.AtClock(a.Last, -back-7*week-1, 0) >= a.First; week++ {
			least = min(least, day(back+7*week))
		}
		return day(back) < short*least
	}
	if !s.Summed || a.Notation != timeline.Dates || a.AtClock(a.Last, 0, 0) != a.Last || !isShort(0) || isShort(1) {
		return
	}
	a.Last = a.AtClock(a.Last, -1, 0)
	s.Warnf("its last day, %s, has far less than that day of other weeks; it is taken to be incomplete, and left out",
		a.Date(a.Last).Format(time.DateOnly))
	for i := range s.Needs {
		s.Needs[i].Curve, s.Needs[i].Load = s.Needs[i].Curve.Until(a.Last), s.Needs[i].Load.Until(a.Last)
	}
}

// ahead repeats the last whole weeks of the demand into the future.
func (s poser) ahead(a *timeline.Axis, curve series.Curve) (series.Curve, string, error) {
	const perPiece = 64 // bytes
	until := a.Last + series.Micros(s.o.Ahead)
	if a.Notation == timeline.Dates {
		term := calendar.Term(s.o.Ahead)
		schedule := calendar.Schedule{First: time.UnixMicro(a.Last).In(a.Zone), Length: term, Every: term}
		until = schedule.At(1, 0) * series.Second
	}
	p := curve.Project(until, a.Clocks())
	switch {
	case a.Notation == timeline.Clock:
		return nil, "", s.Faultf("its times have no dates, so -ahead has nothing to go on from; " +
			"-period plans for time that repeats")
	case p.Weeks == 0:
		return nil, "", s.Faultf("it spans %s, and -ahead needs a whole week to repeat", phrase.Length(a.Last-a.First))
	case p.Size() > resall.MaxIntervals:
		return nil, "", s.Faultf("with -ahead it comes to %s steps, and the limit is %s",
			phrase.Grouped(p.Size()), phrase.Grouped(resall.MaxIntervals))
	}
	if err := s.Reserve(p.Size(), "steps ahead", perPiece); err != nil {
		return nil, "", err
	}
	future := p.Curve(s.o.Growth)
	how := fmt.Sprintf("%s to %s, repeating the last %s",
		a.Moment(p.From), a.Moment(p.Until), phrase.Counted(p.Weeks, "week"))
	if s.o.Growth != 0 {
		how += fmt.Sprintf(" with %s%% growth a year", phrase.Rounded(100*s.o.Growth))
	}
	return future, how, nil
}

// padded returns a curve with no demand for the rest of a span, so that it is folded or repeated as the others are.
func padded(curve series.Curve, first, last int64) series.Curve {
	if len(curve) == 0 {
		return series.Curve{{Start: first, End: last}}
	}
	if first < curve[0].Start {
		curve = slices.Insert(curve, 0, series.Piece{Start: first, End: curve[0].Start})
	}
	if end := curve[len(curve)-1].End; end < last {
		curve = append(curve, series.Piece{Start: end, End: last})
	}
	return curve
}
