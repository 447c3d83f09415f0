package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/table"
)

// A condition picks the rows that have one of some values in a column, or none of them.
type condition struct {
	header  string
	values  []string
	negated bool
}

// key returns the key of the condition's column in a table.
func (c condition) key() string { return "where " + c.header }

// addConditions reads a value of -where.
func (o *options) addConditions(text string) error {
	const form = "HEADER=VALUE or HEADER!=VALUE"
	pairs, err := readPairs(text, form)
	for _, p := range pairs {
		header, negated := strings.CutSuffix(p.name, "!")
		if header == "" || strings.ContainsAny(header[len(header)-1:], "<>~") {
			return fmt.Errorf("must be %s, as there are no other comparisons", form)
		}
		header = strings.TrimSpace(header)
		at := slices.IndexFunc(o.where, func(c condition) bool { return c.header == header && c.negated == negated })
		if at < 0 {
			at, o.where = len(o.where), append(o.where, condition{header: header, negated: negated})
		}
		o.where[at].values = append(o.where[at].values, strings.TrimPrefix(p.value, "="))
	}
	return err
}

// pick leaves out the rows that fail a condition, and warns of a value that no row has.
func (s *sheet) pick(c condition) error {
	key, seen := c.key(), make([]bool, len(c.values))
	s.apply(rule{"not picked by -where", func(*sheet) func(table.Row) bool {
		return func(r table.Row) bool {
			at := slices.IndexFunc(c.values, func(value string) bool { return strings.EqualFold(value, s.Cell(r, key)) })
			if at >= 0 {
				seen[at] = true
			}
			return at >= 0 == c.negated
		}
	}})
	unseen := slices.Index(seen, false)
	if len(s.rows) > 0 && unseen < 0 {
		return nil
	}
	values := fmt.Sprintf("the column %s has %s", s.Header(key), quoted(s.distinct(key, s.Rows())))
	if len(s.rows) == 0 {
		return s.fault("no row has the values of -where; %s; to take several, write as in type=a,type=b", values)
	}
	s.warn("no row has the value %q of -where; %s", c.values[unseen], values)
	return nil
}
