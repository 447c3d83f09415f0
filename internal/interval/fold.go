package interval

// A Stretch is the time [Start, End).
type Stretch struct{ Start, End int64 }

// AppendFolded appends a stretch, taken modulo a period unless that is 0. A stretch that
// runs past the end of the period becomes two, both within [0, period). The stretch must
// be no longer than the period.
func AppendFolded(to []Stretch, s Stretch, period int64) []Stretch {
	if period == 0 {
		return append(to, s)
	}
	start, length := Modulo(s.Start, period), s.End-s.Start
	if left := period - start; length > left {
		return append(to, Stretch{start, period}, Stretch{0, length - left})
	}
	return append(to, Stretch{start, start + length})
}

// Turned appends some spans on a circle of rows, renumbered so that the row cut is row 0.
// A span across the cut becomes two. The spans are given and returned in order.
func Turned(to, parts []Span, cut, rows int) []Span {
	for _, s := range parts {
		if s.Hi > cut {
			to = append(to, Span{max(s.Lo, cut) - cut, s.Hi - cut})
		}
	}
	for _, s := range parts {
		if s.Lo < cut {
			to = append(to, Span{s.Lo - cut + rows, min(s.Hi, cut) - cut + rows})
		}
	}
	return to
}

// A Cutter finds where to cut a circle of rows so that it splits the fewest items.
//
// It is a difference array. The sum up to a row is minus the number of items that a cut
// before that row leaves whole.
type Cutter []int

// NewCutter returns the cutter of some rows.
func NewCutter(rows int) Cutter { return make(Cutter, rows+2) }

// Add adds an item by its spans, in order. A cut splits it anywhere outside its widest gap.
func (c Cutter) Add(parts []Span) {
	rows := len(c) - 2
	if len(parts) == 0 {
		return
	}
	gap := Span{parts[len(parts)-1].Hi, parts[0].Lo + rows}
	for i := 1; i < len(parts); i++ {
		if between := (Span{parts[i-1].Hi, parts[i].Lo}); between.Len() > gap.Len() {
			gap = between
		}
	}
	if gap.Len() == 0 {
		return
	}
	c[min(gap.Lo, rows)]--
	c[min(gap.Hi+1, rows)]++
	if gap.Hi >= rows {
		c[0]--
		c[gap.Hi-rows+1]++
	}
}

// Best returns the row to put first. The cutter is of no use afterwards.
func (c Cutter) Best() (cut int) {
	for t := range len(c) - 2 {
		c[t+1] += c[t]
		if c[t] < c[cut] {
			cut = t
		}
	}
	return cut
}

// Modulo returns t modulo a positive period, which is within [0, period) even if t is negative.
func Modulo(t, period int64) int64 {
	t %= period
	if t < 0 {
		t += period
	}
	return t
}
