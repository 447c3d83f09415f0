package resall

// An excerpt is the cover of some columns of another, with all the rest held as they
// are in a plan. Its needs may be negative. Its allowance is what its columns use now.
type excerpt struct {
	cover
	x     []int64 // the copies of its columns in the plan
	place []int   // of each column in the other cover, counted from the first considered
}

// excerpt returns the excerpt of those of the columns first to last that end within
// some rows, in which all of them start. The plan x leaves the given surplus.
func (c *cover) excerpt(m *meter, first, last int, rows span, x, surplus []int64) *excerpt {
	e := &excerpt{x: make([]int64, 0, last-first), place: make([]int, 0, last-first)}
	e.cols = make([]column, 0, last-first)
	end := rows.lo
	for j := first; j < last; j++ {
		if col := c.cols[j]; col.hi <= rows.hi {
			end = max(end, col.hi)
			col.span = span{col.lo - rows.lo, col.hi - rows.lo}
			e.cols, e.x, e.place = append(e.cols, col), append(e.x, x[j]), append(e.place, j-first)
		}
	}
	// The need is what the columns supply now, less the surplus.
	e.need = surplus[rows.lo:end]
	e.need, e.allowance = e.surplus(e.x), e.weight(e.x)
	m.spend(64 + 16*(last-first) + 4*len(e.need))
	return e
}

// putBack writes a plan y of the excerpt into the other cover's plan, given from the
// first column considered.
func (e *excerpt) putBack(x, y []int64) {
	for i, at := range e.place {
		x[at] = y[i]
	}
}
