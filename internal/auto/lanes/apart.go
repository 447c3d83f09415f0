package lanes

import (
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Part is some blocks of a translated cover that share no link and no weight with the rest.
type Part struct {
	cover.Problem       // without the Base
	Columns       []int // of the whole cover
	blocks        []int
}

// Within returns the division of a part's blocks alone. It shares their tables with d.
func (d *Division) Within(part *Part) *Division {
	own := &Division{t: d.t, c: d.c, curve: d.curve}
	for _, block := range part.blocks {
		own.tables = append(own.tables, d.tables[block])
	}
	return own
}

// A forest is a union-find structure.
type forest []int

func (f forest) root(i int) int {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

// join merges the sets of two elements under the lesser root, and reports whether they were apart.
func (f forest) join(i, j int) bool {
	i, j = f.root(i), f.root(j)
	f[max(i, j)] = min(i, j)
	return i != j
}

// Parts returns the parts of a cover, or nil if it is all one or m has stopped. A column without rows or terms is in
// none.
func (t *Translation) Parts(m *work.Meter, c *cover.Problem) []*Part {
	blocks := len(t.blocks)
	if blocks < 2 {
		return nil
	}
	// The sets are of the blocks, then the links, and last the side constraint. The node of a column is any of its sets.
	sets, side := forest(order.Indices(blocks+len(c.Links)+1)), blocks+len(c.Links)
	nodes, shared := slices.Repeat([]int{-1}, len(c.Cols)), c.MaxWeight > 0 && c.Constrained()
	for j := 0; j < len(c.Cols) && m.Spend(16+4*len(c.Cols[j].Terms())); j++ {
		col := &c.Cols[j]
		if col.Len() > 0 {
			nodes[j] = t.blockOf(col.Lo)
		} else if terms := col.Terms(); len(terms) > 0 {
			nodes[j] = blocks + terms[0].Link
		}
		for _, term := range col.Terms() {
			sets.join(nodes[j], blocks+term.Link)
		}
		if shared && col.Weight > 0 {
			sets.join(nodes[j], side)
		}
	}
	for link := range c.Links { // Links that reach no block go with the first.
		if sets.root(blocks+link) >= blocks {
			sets.join(0, blocks+link)
		}
	}
	var parts []*Part
	partOf := make([]*Part, blocks)
	place := make([]int, side) // a block's first row in its part, or a link's number there
	for i := 0; i < side && m.Spend(8); i++ {
		if i == sets.root(i) {
			partOf[i] = &Part{Problem: cover.Problem{MaxWeight: c.MaxWeight, Divisible: c.Divisible}}
			parts = append(parts, partOf[i])
		}
		if part := partOf[sets.root(i)]; i < blocks {
			place[i], part.Need = len(part.Need), append(part.Need, c.Need[t.edges[i]:t.edges[i+1]]...)
			part.blocks = append(part.blocks, i)
		} else {
			place[i], part.Links = len(part.Links), append(part.Links, c.Links[i-blocks])
		}
	}
	for j := 0; j < len(c.Cols) && len(parts) > 1 && m.Spend(8+4*len(c.Cols[j].Terms())); j++ {
		if nodes[j] < 0 {
			continue
		}
		col, part := c.Cols[j], partOf[sets.root(nodes[j])]
		if col.Len() > 0 {
			col.Span = col.Shifted(place[nodes[j]] - t.edges[nodes[j]])
		}
		if terms := slices.Clone(col.Terms()); len(terms) > 0 {
			for at := range terms {
				terms[at].Link = place[blocks+terms[at].Link]
			}
			col.SetShape(slices.Collect(col.Parts()), terms)
		}
		part.Cols, part.Columns = append(part.Cols, col), append(part.Columns, j)
	}
	if len(parts) == 1 || m.Err() != nil {
		return nil
	}
	return parts
}

// blockOf returns the block of a row.
func (t *Translation) blockOf(row int) int {
	next, _ := slices.BinarySearch(t.edges, row+1)
	return next - 1
}
