package read

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/read/table"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// A sample is the demand at one time. Its End is its Start unless the file gives one.
type sample struct {
	series.Piece
	busy   float64   // the amount times the hours for which a call holds an agent
	row    table.Row // the first row that gives it
	rows   int32     // the number of its rows that have a value
	choice int32     // its choice of pools
}

// A repeat is a sample at a time that the clocks show twice.
type repeat struct {
	index int   // its index among the samples
	again int64 // how much later the second time is
	run   int   // the samples at other times before it
}

// readSamples returns the samples of a sheet in order of time, with those of one time and one choice of pools added up.
func readSamples(s *sheet, t *timeReader) ([]sample, error) {
	const perRow = 100 // bytes, for its sample, its time and its piece of the curve
	if err := s.Reserve(int64(len(s.rows)), "rows of demand", perRow); err != nil {
		return nil, err
	}
	samples, repeats := make([]sample, 0, len(s.rows)), map[int64][]repeat{}
	run := 0
	if err := s.each(func(r *record) {
		next, again := t.readSample(r)
		switch {
		case errors.Is(r.cause, cell.ErrSkipped) && !r.oneCall && strings.Trim(r.text("demand"), "0.,") == "":
			r.fault = nil // A report lists every hour, also the one that the clocks skip.
			s.leftOut.add("at a time that the clocks skip", 1)
			return
		case r.fault != nil:
			return
		case again > 0:
			repeats[next.Start] = append(repeats[next.Start], repeat{len(samples), again, run})
		default:
			run++
		}
		samples = append(samples, next)
		s.leftOut.add("blank", 1-int(next.rows))
		if next.Float() < 0 {
			s.changed.add("subtracted as a correction", 1)
		}
	}); err != nil {
		return nil, err
	}
	if len(samples) == 0 {
		return nil, s.nothingLeft()
	}
	for _, row := range s.idle {
		r := record{sheet: s, row: row}
		if next, _ := t.readSample(&r); r.fault == nil {
			next.Amount = series.Amount{}
			samples = append(samples, next)
		}
	}
	t.settleZone(s.o)
	s.splitRepeats(samples, repeats)
	slices.SortFunc(samples, func(a, b sample) int {
		if a.Start != b.Start {
			return cmp.Compare(a.Start, b.Start)
		}
		return cmp.Or(cmp.Compare(a.End, b.End), cmp.Compare(a.choice, b.choice), cmp.Compare(a.row, b.row))
	})
	return s.merge(samples, series.Amount.Plus, addedToOthers), nil
}

// ownEnds reports whether each row of demand holds until an end that it gives, and not for one step.
func (t *timeReader) ownEnds(s *sheet) bool {
	return (t.ranged || s.Has("end")) && !s.oneCall && (series.Micros(s.o.Step) == 0 || s.format.name != "")
}

// readSample reads a row. If the clocks show its time twice, it also returns how much later the second is.
func (t *timeReader) readSample(r *record) (s sample, again int64) {
	text, until := t.stamp(r.sheet, r.row, "time")
	s.row, s.choice = r.row, int32(r.choice())
	s.Start, again = t.read(r, "time", text)
	s.End = s.Start
	switch {
	case !t.ownEnds(r.sheet):
	case t.ranged:
		s.End = t.readEnd(r, "time", until, s.Start)
	default:
		until, _ = t.stamp(r.sheet, r.row, "end")
		s.End = t.readEnd(r, "end", until, s.Start)
	}
	if text := r.text("demand"); text != "" {
		s.Amount, s.rows = r.amount("demand", text), 1
	} else if r.oneCall {
		s.Amount, s.rows = series.AmountOf(1/r.unit), 1
	}
	if r.o.Calls && s.Float() != 0 {
		s.busy = s.Float() * t.handleHours(r, s.Start)
	}
	return s, again
}

// splitRepeats moves half of the rows at a time that the clocks show twice to the second such time, if that time has
// about twice the usual rows. Rows that stand together are halved, and rows of several series one after the other
// take turns.
func (s *sheet) splitRepeats(samples []sample, repeats map[int64][]repeat) {
	if len(repeats) == 0 {
		return
	}
	descending := samples[0].Start > samples[len(samples)-1].Start
	for _, at := range slices.Sorted(maps.Keys(repeats)) {
		rows := repeats[at]
		if len(rows)%2 == 1 || 2*len(rows) <= 3*usualRows(samples, at-rows[0].again, at+2*rows[0].again) {
			s.changed.add(shownTwice, len(rows))
			continue
		}
		for i, r := range rows {
			later := i%2 == 1
			if rows[0].run == rows[len(rows)-1].run {
				later = i >= len(rows)/2
			}
			if moved := &samples[r.index]; later != descending {
				moved.Start, moved.End = moved.Start+r.again, moved.End+r.again
			}
		}
	}
}

// usualRows returns the number of samples at whichever of two times has more, and at least 1.
func usualRows(samples []sample, before, after int64) int {
	counts := map[int64]int{}
	for _, s := range samples {
		if s.Start == before || s.Start == after {
			counts[s.Start]++
		}
	}
	return max(counts[before], counts[after], 1)
}

// merge combines the neighbours among some samples that have the same start, end and choice, and counts their rows
// under a reason.
func (s *sheet) merge(samples []sample, combine func(a, b series.Amount) series.Amount, reason string) []sample {
	merged := samples[:1]
	for _, next := range samples[1:] {
		last := &merged[len(merged)-1]
		if next.Start != last.Start || next.End != last.End || next.choice != last.choice {
			merged = append(merged, next)
			continue
		}
		if last.rows > 0 && next.rows > 0 && !s.oneCall && s.format.name == "" {
			s.changed.add(reason, 1)
		}
		last.Amount, last.rows = combine(last.Amount, next.Amount), last.rows+next.rows
		last.busy += next.busy
	}
	return merged
}
