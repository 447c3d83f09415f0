package read

import (
	"fmt"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/phrase"
)

// A tally counts rows by reason, in the order in which the reasons came up.
type tally []reasonCount

type reasonCount struct {
	reason string
	rows   int
}

func (t tally) index(reason string) int {
	return slices.IndexFunc(t, func(c reasonCount) bool { return c.reason == reason })
}

func (t *tally) add(reason string, rows int) {
	if rows == 0 {
		return
	}
	if t.index(reason) < 0 {
		*t = append(*t, reasonCount{reason: reason})
	}
	(*t)[t.index(reason)].rows += rows
}

func (t tally) count(reason string) int {
	if at := t.index(reason); at >= 0 {
		return t[at].rows
	}
	return 0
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
	all := s.Len() + s.Repeats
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
}

// sayColumns says which columns were taken under other headers than their own, and which were not used.
func (s *sheet) sayColumns() {
	var parts []string
	for _, key := range ColumnKeys() {
		header := s.Header(key)
		if key == "demand" && s.resource != "" {
			header = s.resource + " in " + header
		}
		if s.Has(key) && (key != "pool" || s.pools != nil) && !strings.EqualFold(header, key) {
			parts = append(parts, fmt.Sprintf("%s from %q", key, header))
		}
	}
	if len(s.Unused) > 0 && s.format.name == "" {
		parts = append(parts, "not used: "+s.unusedHeaders())
	}
	if parts != nil {
		s.Say("columns", strings.Join(parts, "; "))
	}
}

func (s *sheet) unusedHeaders() string {
	headers := make([]string, len(s.Unused))
	for i, u := range s.Unused {
		headers[i] = u.Header
	}
	return fmt.Sprintf("%.200s", strings.Join(headers, ", "))
}
