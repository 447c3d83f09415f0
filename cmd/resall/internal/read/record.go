package read

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read/table"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// A record reads the cells of a row, and keeps the first fault.
type record struct {
	*sheet
	row   table.Row
	fault *table.Error
	cause error // of the fault
}

// text returns the text of a cell, or "" if that stands for no value.
func (r *record) text(key string) string { return r.value(r.row, key) }

func (r *record) fail(key string, err error) {
	if err != nil && r.fault == nil {
		r.fault, r.cause = r.Fault(r.row, key, err.Error()), err
	}
}

// each passes every row to read. It stops at the first that is bad, unless those are to be skipped.
func (s *sheet) each(read func(r *record)) error {
	const rowsPerReport = 1 << 12
	var first *table.Error
	var r record
	var ambiguous *cell.AmbiguousError // which is no fault of one row alone
	skipped := 0
	for i, row := range s.rows {
		if i%rowsPerReport == 0 {
			s.o.Progress(fmt.Sprintf("checking the rows of %s: %d%%", s.Name, 100*i/len(s.rows)))
		}
		r = record{sheet: s, row: row}
		r.fail("", s.Check(row))
		if r.fault == nil {
			read(&r)
		}
		switch {
		case r.fault == nil:
		case errors.As(r.cause, &ambiguous) || !s.skippable:
			return r.fault
		case !s.o.SkipBad:
			if i > 0 && !strings.Contains(r.fault.Reason, "-skip-bad") {
				r.fault.Reason += "; -skip-bad leaves out bad rows"
			}
			return r.fault
		default:
			first = cmp.Or(first, r.fault)
			skipped++
		}
	}
	if skipped == len(s.rows) {
		return first
	}
	s.leftOut.add("bad", skipped)
	if skipped > 0 {
		notice := fmt.Sprintf("skipped %d of %d rows; the first is %v", skipped, len(s.rows), first)
		s.Notices = append(s.Notices, notice)
	}
	return nil
}

// price reads a number that is not negative.
func (r *record) price(key string) float64 {
	v, err := r.mark.Number(r.Cell(r.row, key))
	r.fail(key, err)
	if v < 0 || v > resall.MaxPrice {
		r.fail(key, fmt.Errorf("%v must be between 0 and %g", v, resall.MaxPrice))
	}
	return v
}

// count reads a number of copies, which with discounts are cents, or returns -1 for an empty cell.
func (r *record) count(key string) int64 {
	if r.text(key) == "" {
		return -1
	}
	factor, what := 1.0, "number"
	if r.o.spending {
		factor, what = 1/Cent, "number of cents"
	}
	n, exact, err := r.mark.Scaled(r.text(key), factor)
	r.fail(key, err)
	if n < 0 || !exact {
		r.fail(key, fmt.Errorf("%.40q must be a whole %s, and not negative", r.text(key), what))
	}
	return n
}

// amount reads a demand or a capacity, of either sign, in the unit of -unit.
func (r *record) amount(key, text string) series.Amount {
	unit := r.unit
	text = strings.TrimSpace(strings.TrimSuffix(text, r.suffix))
	n, exact, err := r.mark.Scaled(text, 1/unit)
	r.fail(key, err)
	if max(n, -n) > resall.MaxAmount {
		r.fail(key, fmt.Errorf("%.40q must be at most %g", text, float64(resall.MaxAmount)*unit))
	}
	if exact || err != nil {
		return series.Amount{Whole: n}
	}
	v, _ := r.mark.Number(text)
	return series.Amount{Whole: n, Fraction: v/unit - float64(n)}
}

// length reads a length of time. A plain number counts the unit in the column's header, or else the given
// microseconds, unless those are 0.
func (r *record) length(key, text string, unit float64) resall.Term {
	if cell.IsNumber(text) {
		v, err := r.mark.Number(text)
		r.fail(key, err)
		named := cell.TimeUnit(r.units[key])
		if named.Clock > 0 {
			unit = float64(named.Clock.Microseconds())
		}
		switch {
		case named.Months+named.Days > 0 && v >= 0:
			text = phrase.Plain(v) + r.units[key]
		case unit > 0 && v >= 0 && v*unit < math.MaxInt64/1000:
			return resall.Term{Clock: time.Duration(math.Round(v*unit)) * time.Microsecond}
		case unit == 0:
			r.fail(key, fmt.Errorf("%.40q is not a length such as 30m, 8h or 1y; "+
				"write its unit in the cell, or in the header as in \"%s (h)\"", text, key))
		}
	}
	t, err := cell.Term(text)
	r.fail(key, err)
	return t
}
