package read

import (
	"fmt"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/read/table"
)

// A Condition picks the rows that have one of some values in a column, in any letter case.
type Condition struct {
	Header  string
	Values  []string
	Negated bool // whether it picks the rows that have none of the values instead
}

// key returns the key of the condition's column in a table.
func (c Condition) key() string { return "where " + c.Header }

// pick leaves out the rows that fail a condition, and warns of a value that no row has.
func (s *sheet) pick(c Condition) error {
	key, seen := c.key(), make([]bool, len(c.Values))
	others := s.leaveOut("not picked by -where", func(r table.Row) bool {
		text := s.Cell(r, key)
		at := slices.IndexFunc(c.Values, func(value string) bool { return strings.EqualFold(value, text) })
		if at >= 0 {
			seen[at] = true
		}
		return (at >= 0) == c.Negated
	})
	unseen := slices.Index(seen, false)
	if len(s.rows) > 0 && unseen < 0 {
		return nil
	}
	values := fmt.Sprintf("the column %s has %s", s.Header(key), quoted(s.distinct(key, append(others, s.rows...))))
	if len(s.rows) == 0 {
		const remedy = "to take several, write as in type=a,type=b"
		return emptyError{s.Faultf("no row has the values of -where; %s; %s", values, remedy)}
	}
	s.Warnf("no row has the value %q of -where; %s", c.Values[unseen], values)
	return nil
}
