package read

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// ownSteps settles the ends of samples that have their own, and describes their lengths. If every end falls short of
// the next start by at least a second, a minute or a day, and one by just that, the ends are inclusive, as in
// 08:00-08:29.
func (s *sheet) ownSteps(a *timeline.Axis, samples []sample) (string, error) {
	gap := int64(math.MaxInt64)
	for i := 1; i < len(samples); i++ {
		if samples[i].Start > samples[i-1].Start {
			gap = min(gap, series.Wall(samples[i].Start, a.Clocks())-series.Wall(samples[i-1].End, a.Clocks()))
		}
	}
	endsAtMidnight := series.Wall(samples[0].End, a.Clocks())%series.Day == 0
	inclusiveDays := gap == series.Day && endsAtMidnight && s.format.name == ""
	inclusive := gap == series.Second || gap == series.Minute || inclusiveDays
	if a.Notation == timeline.Numbers || !inclusive {
		gap = 0
	}
	shortest, longest := int64(math.MaxInt64), int64(0)
	for i := range samples {
		next := &samples[i]
		if gap == series.Day {
			next.End = a.AtClock(next.End, 1, 0)
		} else {
			next.End += gap
		}
		if next.End == next.Start {
			return "", s.Fault(next.row, "end", "the row ends when it starts; -step gives every row one length")
		}
		shortest, longest = min(shortest, next.End-next.Start), max(longest, next.End-next.Start)
	}
	text := "in steps of " + phrase.Length(shortest)
	if shortest < longest {
		text += " to " + phrase.Length(longest)
	}
	if gap > 0 {
		text += ", each including its end"
	}
	return text, nil
}

// onGrid gives each sample the start and the end of its step, and describes the steps. Where samples at different times
// share a step, quantities add up, and of levels the greatest holds.
func (s *sheet) onGrid(a *timeline.Axis, samples []sample) ([]sample, string, error) {
	const callStep = 30 * time.Minute // the interval by which call centres mostly plan
	asked := s.o.Step
	if s.oneCall {
		asked = cmp.Or(asked, resall.Term{Clock: callStep})
	}
	inferred := series.Micros(asked) == 0
	times, before := make([]int64, len(samples)), len(samples)
	for i := range samples {
		times[i] = samples[i].Start
	}
	times = slices.Compact(times)
	if inferred && len(times) == 1 {
		return nil, "", s.Faultf("it has only one time, which shows no step; give -step")
	}
	g := series.NewGrid(times, asked, a.Clocks(), a.Notation == timeline.Dates)
	if s.oneCall {
		g = series.Aligned(times[0], asked, a.Clocks())
	}
	step := phrase.Term(g.Step)
	switch first := s.Cell(samples[0].row, "time"); {
	case g.Fit == series.Scattered && inferred:
		off := times[g.FirstOff(times)]
		at := slices.IndexFunc(samples, func(next sample) bool { return next.Start == off })
		reason := fmt.Sprintf("it is not a whole number of steps of %s from the first time; give the step with -step",
			step)
		return nil, "", s.Fault(samples[at].row, "time", reason)
	case g.Step.Months == 12 && cell.IsShortMonth(first):
		reason := fmt.Sprintf("%q may be a month or a day; write the year in full", first)
		return nil, "", s.Fault(samples[0].row, "time", reason)
	case g.Fit == series.MonthEnds:
		step += ", each up to its row's date"
	}
	for i := range samples {
		t := samples[i].Start
		index := g.Index(t)
		samples[i].Start, samples[i].End = g.At(index), g.At(index+1)
		if samples[i].Start != t && g.Fit != series.MonthEnds && !s.oneCall {
			s.changed.add("moved to the start of a step", int(samples[i].rows))
		}
	}
	if s.pools != nil { // Samples that now share a step have to be neighbours within their choice.
		slices.SortStableFunc(samples, func(a, b sample) int {
			return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.choice, b.choice))
		})
	}
	if g.Fit != series.Scattered || s.unitHours > 0 {
		samples = s.merge(samples, series.Amount.Plus, "added to another of the same step")
	} else if samples = s.merge(samples, greater, "sharing a step with another"); len(samples) < before {
		s.Warnf("several of its times lie in one -step, and the greatest demand holds there; " +
			"to add them up as unit-hours, give -unit-hours")
	}
	all := g.Index(times[len(times)-1]) - g.Index(times[0]) + 1
	text := fmt.Sprintf("in %s of %s", phrase.Counted(all, "step"), step)
	if s.oneCall {
		text += ", with a row for each call"
	}
	present := samples // one for each step
	if s.pools != nil {
		present = slices.CompactFunc(slices.Clone(samples), func(a, b sample) bool { return a.Start == b.Start })
	}
	if missing := all - int64(len(present)); missing > 0 {
		text += fmt.Sprintf(" (%s missing, as zero)", phrase.Grouped(missing))
		if !s.IsGrid() && !s.oneCall && !hasOpeningHours(present, a) && !passesMidnight(present, a) {
			s.Warnf("%d of %d steps of %s are missing, and count as zero; -step gives another step", missing, all, step)
		}
	}
	return samples, text, nil
}

func greater(a, b series.Amount) series.Amount {
	if b.Float() > a.Float() {
		return b
	}
	return a
}

// hasOpeningHours reports whether samples come at the same times of every day, or of every week, as when a call centre
// is closed at night. Steps that are missing between them are then no surprise.
func hasOpeningHours(samples []sample, a *timeline.Axis) bool {
	first, last := series.Wall(samples[0].Start, a.Clocks()), series.Wall(samples[len(samples)-1].Start, a.Clocks())
	return slices.ContainsFunc([]int64{series.Day, series.Week}, func(cycle int64) bool {
		phases, expected := map[int64]bool{}, int64(0)
		for _, s := range samples {
			if phase := series.Modulo(series.Wall(s.Start, a.Clocks())-first, cycle); !phases[phase] {
				phases[phase] = true
				expected += (last-first-phase)/cycle + 1
			}
		}
		return expected <= int64(len(samples)) && 2*len(phases) <= len(samples)
	})
}

// passesMidnight reports whether samples at times of the clock follow each other through midnight without a gap, and
// cover at most half of their day or week, as those of a night do.
func passesMidnight(samples []sample, a *timeline.Axis) bool {
	gaps := 0
	for i := 1; i < len(samples); i++ {
		if samples[i].Start > samples[i-1].End {
			gaps++
		}
	}
	first, last := samples[0], samples[len(samples)-1]
	if a.Notation != timeline.Clock || gaps != 1 || first.Start+a.Cycle() != last.End {
		return false
	}
	return 2*len(samples) <= int(a.Cycle()/(first.End-first.Start))
}
