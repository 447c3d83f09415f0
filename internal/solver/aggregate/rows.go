// Package aggregate merges the rows of a cover that lie under the same long columns, whatever the gaps
// and links of those.
//
// A column is local if it covers one row and is in no link that reaches beyond that row. All other
// columns are long, and their ends cut the rows into segments. The rows of a segment get the same
// supply S from the long columns, so what their local columns cost is one function of S. Each segment
// becomes a single row, with a column for each linear piece of the lower convex hull of that function.
// Three years of hours under monthly commitments so become 36 rows.
//
// The result is a relaxation, and it is exact if every end makes a cut and the local columns have size
// 1 and no link, since the function is then convex. With other local columns each row's cost comes from
// a table that is exact about whole copies. The hull is taken of their sum, in which the steps of many
// rows even out.
//
// The long columns supply whole lots, where a lot is the greatest common divisor of their sizes, and
// the merged rows count in lots.
//
//	New             finds the segments
//	Rows.At         builds the merged problem at a multiplier, for any solver to solve
//	Form.Postsolve  maps a plan of it back, and Form.Crush maps one to it
package aggregate

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// Rows says how the rows of a problem merge.
type Rows struct {
	c        *cover.Problem
	long     []int
	local    [][]int32 // the local columns of each row
	link     []int     // the local link of each row, or -1
	segments []interval.Span
	before   []int32 // for each row and for the end, the segments that start before it
	lot      int64   // the greatest common divisor of the sizes of the long columns that have rows
}

// New returns the segments of a presolved problem, or nil if they have fewer than meanRows rows on average.
func New(m *work.Meter, c *cover.Problem, meanRows int) *Rows {
	r := &Rows{c: c, local: make([][]int32, len(c.Need)), before: make([]int32, len(c.Need)+1)}
	r.findLocalLinks()
	ends := make([]int, len(c.Need)+1)
	locals := make([]int32, 0, len(c.Cols))
	longRows := 0
	for j := range c.Cols {
		col := &c.Cols[j]
		if col.Len() == 1 && (col.Terms() == nil || r.link[col.Lo] == col.Terms()[0].Link) {
			locals = append(locals, int32(j))
			r.local[col.Lo] = locals[len(locals)-1-len(r.local[col.Lo]):]
			continue
		}
		r.long = append(r.long, j)
		for part := range col.Parts() {
			ends[part.Lo]++
			ends[part.Hi]++
			r.lot = arith.GCD(r.lot, col.Size)
			longRows += part.Len()
		}
	}
	r.cut(ends, longRows/max(len(r.long), 1))
	if !m.Spend(12*len(c.Cols)+4*len(c.Need)) || len(locals) == 0 || len(r.segments)*meanRows > len(c.Need) {
		return nil
	}
	if r.lot == 0 {
		r.lot = slices.Max(c.Need)
	}
	return r
}

// cut makes the segments. It is given how many parts of long columns start or end at each row, and the
// mean number of rows in a long column.
//
// Every such end makes a cut, unless the columns are very long and yet some start at almost every row.
// Then it passes over the ends that few columns share. Those columns reach out to the next cut, which
// keeps the form a relaxation.
func (r *Rows) cut(ends []int, meanRows int) {
	const (
		mostSegments = 1200 // Up to this many ends, each makes a cut.
		reach        = 250  // A column grows by no more than about 1/reach of its length.
		shared       = 8    // A row with this many times the mean number of ends, as at an outage, is always cut.
	)
	edges, all := 0, 0
	for _, n := range ends {
		edges, all = edges+min(n, 1), all+n
	}
	apart := 1
	if edges > mostSegments {
		apart = min(len(ends)/mostSegments+1, meanRows/reach)
	}
	for t := range r.c.Need {
		if t == 0 || ends[t] > 0 && (r.segments[len(r.segments)-1].Len() >= apart || ends[t] > shared*(all/edges)) {
			r.segments = append(r.segments, interval.Span{Lo: t})
		}
		r.segments[len(r.segments)-1].Hi, r.before[t+1] = t+1, int32(len(r.segments))
	}
}

// findLocalLinks gives each row at most one link of its own: a quota, whose columns cover only that
// row, are in no other link, and have whole, positive coefficients.
func (r *Rows) findLocalLinks() {
	const (
		unseen = -1 // No column of the link has come up yet.
		wide   = -2 // The link is no quota of one row.
	)
	row := slices.Repeat([]int{unseen}, len(r.c.Links))
	for j := range r.c.Cols {
		col := &r.c.Cols[j]
		for _, t := range col.Terms() {
			counted := t.Coefficient > 0 && t.Coefficient == math.Trunc(t.Coefficient)
			if counted && col.Len() == 1 && len(col.Terms()) == 1 && (row[t.Link] == unseen || row[t.Link] == col.Lo) {
				row[t.Link] = col.Lo
			} else {
				row[t.Link] = wide
			}
		}
	}
	r.link = slices.Repeat([]int{-1}, len(r.c.Need))
	for link, t := range row {
		if t >= 0 && r.c.Links[link] >= 0 {
			r.link[t] = link
		}
	}
}

// Long returns the long columns.
func (r *Rows) Long() []int { return r.long }

// longProblem returns the long columns on the segments, in lots, with the links that are not local. It
// has no needs yet.
func (r *Rows) longProblem(multiplier float64) *cover.Problem {
	c := &cover.Problem{Base: r.c.Base, Divisible: true}
	place := make([]int, len(r.c.Links))
	for _, link := range r.link {
		if link >= 0 {
			place[link] = -1
		}
	}
	for link, bound := range r.c.Links {
		if place[link] == 0 {
			place[link] = len(c.Links)
			c.Links = append(c.Links, bound)
		}
	}
	var parts []interval.Span
	for _, j := range r.long {
		from := &r.c.Cols[j]
		col := cover.Column{Size: max(from.Size/r.lot, 1), Limit: from.Limit, Price: from.Lagrangian(multiplier)}
		parts = parts[:0]
		for part := range from.Parts() {
			on := interval.Span{Lo: int(r.before[part.Lo+1]) - 1, Hi: int(r.before[part.Hi])}
			if len(parts) > 0 {
				on.Lo = max(on.Lo, parts[len(parts)-1].Hi)
			}
			parts = append(parts, on)
		}
		terms := slices.Clone(from.Terms())
		for i := range terms {
			terms[i].Link = place[terms[i].Link]
		}
		col.SetShape(parts, terms)
		c.Cols = append(c.Cols, col)
	}
	return c
}
