package read

import (
	"fmt"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/phrase"
)

// The reasons under which rows are counted that are looked at again.
const (
	ofTotals      = "of totals"
	noLength      = "of no length"
	blankDemand   = "with a blank demand"
	roundedUp     = "rounded up"
	shownTwice    = "at a time that the clocks show twice"
	addedToOthers = "added to another of the same time"
	suspended     = "suspended for a time"
	clocksChanged = "ended as their Elapsed says"
)

// notices holds the reasons that give a notice, with a place in it for the number of rows.
var notices = map[string]string{
	blankDemand:   "the demand is blank in %s, which are left out",
	roundedUp:     "the demand of %s is not whole, and is rounded up; -unit counts it in parts",
	shownTwice:    "the clocks show the time of %s twice, and the first is taken; offsets would say otherwise",
	suspended:     "in %s the job was suspended for a time, which counts as use, since the log does not say when",
	clocksChanged: "in %s End and Elapsed are an hour apart, as when the clocks change; give -zone",
}

// A tally counts rows by reason, in the order in which the reasons came up.
type tally []reasonCount

type reasonCount struct {
	reason string
	rows   int
}

func (t *tally) add(reason string, rows int) {
	if at := t.index(reason); at >= 0 {
		(*t)[at].rows += rows
	} else if rows > 0 {
		*t = append(*t, reasonCount{reason, rows})
	}
}

// index returns the place of a reason, or -1 if no row is counted under it.
func (t tally) index(reason string) int {
	return slices.IndexFunc(t, func(c reasonCount) bool { return c.reason == reason })
}

func (t tally) String() string {
	parts := make([]string, len(t))
	for i, c := range t {
		parts[i] = phrase.Grouped(c.rows) + " " + c.reason
	}
	return strings.Join(parts, ", ")
}

// sayRows says how many rows were used, and what became of the others.
func (s *sheet) sayRows() {
	all := int(s.Len()) + s.Repeats
	used, text := all, s.Name
	for _, c := range s.leftOut {
		used -= c.rows
	}
	if s.format.name != "" {
		text += ", as " + s.format.name
	}
	text += fmt.Sprintf(": %s of %s used", phrase.Grouped(used), phrase.Counted(all, "row"))
	if s.changed != nil {
		text += fmt.Sprintf(" (%s)", s.changed)
	}
	if s.leftOut != nil {
		text += fmt.Sprintf("; left out %s", s.leftOut)
	}
	s.Say("read", text)
	for _, c := range slices.Concat(s.changed, s.leftOut) {
		if notice := notices[c.reason]; notice != "" {
			s.Warnf(notice, phrase.Counted(c.rows, "row"))
		}
	}
}

// sayColumns says which columns were taken under other headers than their own.
func (s *sheet) sayColumns() {
	var parts []string
	for _, key := range ColumnKeys() {
		header := s.Header(key)
		if key == "demand" && s.resource != "" {
			header = s.resource + " in " + header
		}
		chosen := s.format.name == "" || key == "demand" // A format leaves no choice of the others.
		if s.Has(key) && chosen && !strings.EqualFold(header, key) {
			parts = append(parts, fmt.Sprintf("%s from %q", key, header))
		}
	}
	if parts != nil {
		s.Say("columns", strings.Join(parts, "; "))
	}
}
