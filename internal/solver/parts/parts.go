// Package parts adds up a value for each row over the parts of many columns, for far less than a lookup for each part.
//
// Long tours are made of a few shifts and a few patterns of days, so the same runs of parts come up in many of them. A
// [Table] has a piece for each distinct part. It then joins the neighbouring pieces of every column in pairs, level by
// level, for as long as many columns share each pair. A tour of thirty shifts ends as a handful of pieces. This is a
// plain form of the grammar compression of a matrix.
package parts

import (
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A Table is the rows of some columns, as pieces. It is not changed once it is built.
type Table struct {
	rows   int
	pieces []pair  // the first are parts, with their first row and their end; the others name two earlier pieces
	parts  int     // the number of pieces that are parts
	items  []int32 // the pieces of each column
	first  []int32 // column i has items[first[i]:first[i+1]]
}

type pair struct{ a, b int32 }

// New returns the table of the given columns of a problem, which it numbers from 0. It is of no use if m stops.
func New(m *work.Meter, c *cover.Problem, cols []int) *Table {
	t := &Table{rows: len(c.Need), first: make([]int32, 1, len(cols)+1)}
	known, items := map[pair]int32{}, 0
	for _, j := range cols {
		items += c.Cols[j].PartCount()
	}
	t.items = make([]int32, 0, items)
	for _, j := range cols {
		if !m.Spend(4 + 6*c.Cols[j].PartCount()) {
			return t
		}
		for part := range c.Cols[j].Parts() {
			t.items = append(t.items, t.piece(known, pair{int32(part.Lo), int32(part.Hi)}))
		}
		t.first = append(t.first, int32(len(t.items)))
	}
	t.parts = len(t.pieces)
	for t.join(m) {
	}
	return t
}

// piece returns the number of a piece, which it adds unless it is known.
func (t *Table) piece(known map[pair]int32, p pair) int32 {
	number, ok := known[p]
	if !ok {
		number = int32(len(t.pieces))
		known[p] = number
		t.pieces = append(t.pieces, p)
	}
	return number
}

// join joins the pieces of each column in pairs, if that pays, and reports whether it did.
func (t *Table) join(m *work.Meter) bool {
	const leastUses = 8 // A search looks at only some of the columns, but has to add up every piece.
	known, before := map[pair]int32{}, len(t.pieces)
	items, first := make([]int32, 0, len(t.items)/2+len(t.first)), make([]int32, 1, len(t.first))
	for i := range len(t.first) - 1 {
		own := t.of(i)
		if !m.Spend(4+3*len(own)) || 2*leastUses*len(known) > len(t.items) {
			t.pieces = t.pieces[:before]
			return false
		}
		for ; len(own) >= 2; own = own[2:] {
			items = append(items, t.piece(known, pair{own[0], own[1]}))
		}
		items = append(items, own...)
		first = append(first, int32(len(items)))
	}
	t.items, t.first = items, first
	return len(known) > 0
}

// Pieces returns the number of pieces.
func (t *Table) Pieces() int { return len(t.pieces) }

// of returns the pieces of column i.
func (t *Table) of(i int) []int32 { return t.items[t.first[i]:t.first[i+1]] }

// Gather sets the sum over the rows of each piece. prefix[r] is the sum of the values of the rows before r.
func (t *Table) Gather(m *work.Meter, prefix, sums []float64) {
	for i, p := range t.pieces[:t.parts] {
		sums[i] = prefix[p.b] - prefix[p.a]
	}
	joined := sums[t.parts:]
	for i, p := range t.pieces[t.parts:] {
		joined[i] = sums[p.a] + sums[p.b]
	}
	m.Spend(len(t.pieces) / 3)
}

// Sum sets the totals of consecutive columns, from column first on, given the sum of each piece.
func (t *Table) Sum(m *work.Meter, sums []float64, first int, totals []float64) {
	items, at := t.items, int(t.first[first])
	for i, end := range t.first[first+1:][:len(totals)] {
		var even, odd float64 // Two sums do not wait for each other.
		for ; at+1 < int(end); at += 2 {
			even += sums[items[at]]
			odd += sums[items[at+1]]
		}
		if at < int(end) {
			even += sums[items[at]]
			at++
		}
		totals[i] = even + odd
	}
	m.Spend(len(totals) + (at-int(t.first[first]))/4)
}

// Scatter sets the amount on each row, given that of each column. It uses amounts, which has room for each piece.
func (t *Table) Scatter(m *work.Meter, cols, amounts, rows []float64) {
	clear(amounts)
	for i, amount := range cols {
		if amount != 0 {
			own := t.of(i)
			for _, piece := range own {
				amounts[piece] += amount
			}
			m.Spend(2 + len(own)/2)
		}
	}
	for i := len(t.pieces) - 1; i >= t.parts; i-- {
		amounts[t.pieces[i].a] += amounts[i]
		amounts[t.pieces[i].b] += amounts[i]
	}
	clear(rows)
	for i, p := range t.pieces[:t.parts] {
		rows[p.a] += amounts[i]
		if int(p.b) < t.rows {
			rows[p.b] -= amounts[i]
		}
	}
	for r := 1; r < t.rows; r++ {
		rows[r] += rows[r-1]
	}
	m.Spend(len(cols)/2 + len(t.pieces)/2 + t.rows)
}
