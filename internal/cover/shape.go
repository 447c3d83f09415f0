package cover

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Shape is what sets a column apart from a plain interval. It is not changed once it is built.
type Shape struct {
	parts []interval.Span // counted from the column's first row; nil if it has no gap
	terms []Term
	rows  int
}

// A Term is a column's coefficient in a link.
type Term struct {
	Link        int
	Coefficient float64
}

// SetShape gives a column its parts, which are in order and may be empty or touch, and its terms,
// in order of link. It keeps the terms.
func (c *Column) SetShape(parts []interval.Span, terms []Term) {
	s := Shape{terms: terms}
	c.Span, c.Shape = interval.Span{}, nil
	// The span grows part by part. The list of parts is made only when the first gap comes up.
	for _, part := range parts {
		switch {
		case part.Len() == 0:
			continue
		case s.rows == 0: // It is the first part.
			c.Span = part
		case part.Lo == c.Hi && s.parts == nil: // It only lengthens the span.
		case part.Lo == c.Hi: // It lengthens the last part.
			s.parts[len(s.parts)-1].Hi += part.Len()
		case s.parts == nil: // It comes after the first gap.
			s.parts = append(make([]interval.Span, 0, len(parts)), c.Shifted(-c.Lo), part.Shifted(-c.Lo))
		default:
			s.parts = append(s.parts, part.Shifted(-c.Lo))
		}
		c.Hi = part.Hi
		s.rows += part.Len()
	}
	if s.parts != nil || len(terms) > 0 {
		c.Shape = &Shape{s.parts, s.terms, s.rows}
	}
}

// Parts yields the spans that the column covers, in order. None is empty.
func (c *Column) Parts() iter.Seq[interval.Span] {
	return func(yield func(interval.Span) bool) {
		for i := range c.PartCount() {
			if !yield(c.part(i)) {
				return
			}
		}
	}
}

// PartCount returns the number of parts.
func (c *Column) PartCount() int {
	if c.Shape == nil || c.Shape.parts == nil {
		return min(c.Len(), 1)
	}
	return len(c.Shape.parts)
}

func (c *Column) part(i int) interval.Span {
	if c.Shape == nil || c.Shape.parts == nil {
		return c.Span
	}
	return c.Shape.parts[i].Shifted(c.Lo)
}

// Rows returns the number of rows that the column covers.
func (c *Column) Rows() int {
	if c.Shape == nil {
		return c.Len()
	}
	return c.Shape.rows
}

// Terms returns the column's coefficients in the links.
func (c *Column) Terms() []Term {
	if c.Shape == nil {
		return nil
	}
	return c.Shape.terms
}

// Peak returns the greatest level on the column's rows.
func (c *Column) Peak(levels interval.MaxTree) (peak int64) {
	for part := range c.Parts() {
		peak = max(peak, levels.Over(part))
	}
	return peak
}

// Eases reports whether a copy of the column makes room in some link.
func (c *Column) Eases() bool {
	return slices.ContainsFunc(c.Terms(), func(t Term) bool { return t.Coefficient < 0 })
}

func sameShape(a, b *Shape) bool {
	return a == b || a != nil && b != nil && slices.Equal(a.parts, b.parts) && slices.Equal(a.terms, b.terms)
}

// hash returns a number that is the same for the same shapes.
func (s *Shape) hash() (h uint32) {
	if s == nil {
		return 0
	}
	mix := func(v uint64) { h = uint32((uint64(h) + v + v>>32 + 1) * 0x9e3779b97f4a7c15 >> 32) }
	for _, part := range s.parts {
		mix(uint64(part.Lo)<<20 + uint64(part.Hi))
	}
	for _, t := range s.terms {
		mix(uint64(t.Link) ^ math.Float64bits(t.Coefficient))
	}
	return h
}

// General reports whether the problem has a link, or a column with a gap, so that it is no flow.
func (c *Problem) General() bool {
	return len(c.Links) > 0 || slices.ContainsFunc(c.Cols, func(col Column) bool { return col.Shape != nil })
}

// GappedShare returns the share of the resources that have a gap.
func (c *Problem) GappedShare() float64 {
	var gapped, all float64
	for j := range c.Cols {
		if col := &c.Cols[j]; !col.Drop {
			all++
			if col.PartCount() > 1 {
				gapped++
			}
		}
	}
	return gapped / max(all, 1)
}

// LinkScales returns for each link the price at which it would charge its columns as much again as they cost. A
// drop of a service level counts as costing what it saves.
func (c *Problem) LinkScales(m *work.Meter) []float64 {
	scales, magnitudes := make([]float64, len(c.Links)), make([]float64, len(c.Links))
	for j := 0; j < len(c.Cols) && len(c.Links) > 0; j++ {
		for _, t := range c.Cols[j].Terms() {
			scales[t.Link] += c.Cols[j].Price
			magnitudes[t.Link] += math.Abs(t.Coefficient)
		}
	}
	for link, magnitude := range magnitudes {
		scales[link] = cmp.Or(scales[link], 1)
		if magnitude > 0 {
			scales[link] /= magnitude
		}
	}
	if c.HasLevels() {
		c.scaleLevels(m, scales)
	}
	return scales
}

// LinkShare returns the greatest share of a link's bound that a copy of the column uses.
func (c *Problem) LinkShare(col *Column) (share float64) {
	for _, t := range col.Terms() {
		share = max(share, t.Coefficient/max(c.Links[t.Link], math.Abs(t.Coefficient)))
	}
	return share
}

// Slack is the room that a plan leaves in each link. It is negative where the plan breaks one.
type Slack []float64

// Slack returns the slack of x.
func (c *Problem) Slack(x []int64) Slack {
	s := Slack(slices.Clone(c.Links))
	for j := 0; j < len(x) && len(s) > 0; j++ {
		if x[j] != 0 {
			s.Add(&c.Cols[j], x[j])
		}
	}
	return s
}

// Add adds copies of a column to the plan, or takes them away.
func (s Slack) Add(col *Column, copies int64) {
	for _, t := range col.Terms() {
		s[t.Link] -= t.Coefficient * float64(copies)
	}
}

// Kept reports whether the plan keeps every link.
func (s Slack) Kept() bool {
	return !slices.ContainsFunc(s, func(room float64) bool { return room < 0 })
}

// Allows returns how many copies of a column, up to most, can be added if sign is 1, or taken
// away if it is -1, without breaking a link or one that is broken getting worse.
func (s Slack) Allows(col *Column, sign float64, most int64) int64 {
	for _, t := range col.Terms() {
		if used := sign * t.Coefficient; used > 0 {
			most = arith.FloorDiv(surely(s[t.Link], used), used, most)
		}
	}
	return most
}

// surely returns the room in a link less what rounding may have added to it, unless it and a
// coefficient are whole numbers that a float64 holds exactly. Beside a term of 10¹⁶, a bound of 1 is
// lost in the sum.
func surely(room, coefficient float64) float64 {
	if room < 1/arith.Roundoff && room == math.Trunc(room) && coefficient == math.Trunc(coefficient) {
		return room
	}
	return room * (1 - 4*arith.Roundoff)
}

// loosest returns the most slack that each link can have within some bounds, with a margin for
// rounding.
func (c *Problem) loosest(b Bounds) Slack {
	s := Slack(slices.Clone(c.Links))
	for j := 0; j < len(c.Cols) && len(s) > 0; j++ {
		for _, t := range c.Cols[j].Terms() {
			used := min(t.Coefficient*float64(b.Lo[j]), t.Coefficient*float64(b.Hi[j]))
			s[t.Link] += math.Abs(used)*arith.CostTolerance - used
		}
	}
	return s
}

// LimitByLinks narrows the bounds of each column to the copies that the links allow it, when all the
// others make as much room as they can. It reports false if that leaves no plan.
func (c *Problem) LimitByLinks(m *work.Meter, b Bounds) bool {
	if len(c.Links) == 0 {
		return true
	}
	slack := c.loosest(b)
	for j := 0; j < len(c.Cols) && m.Spend(2); j++ {
		if col := &c.Cols[j]; col.Terms() != nil {
			lo, hi := b.Lo[j], b.Hi[j]
			b.Lo[j], b.Hi[j] = hi-slack.Allows(col, -1, hi-lo), lo+slack.Allows(col, 1, hi-lo)
			m.Spend(4 * len(col.Terms()))
			if b.Lo[j] > b.Hi[j] {
				return false
			}
		}
	}
	return slack.Kept()
}

// Excluded reports whether some one row or link, or the side constraint, cannot be met within
// some bounds.
func (c *Problem) Excluded(b Bounds) bool {
	return c.Weight(b.Lo) > c.MaxWeight || !c.Covers(b.Hi) || !c.loosest(b).Kept()
}

// MendLinks changes x so that it keeps the links, as far as a greedy pass can. It gives copies back or buys copies that
// make room, whichever is likely to cost less for the room that it makes. It returns the slack.
func (c *Problem) MendLinks(m *work.Meter, x []int64) Slack { return c.mendLinks(m, x, true) }

// EaseLinks is MendLinks without giving any copies back.
func (c *Problem) EaseLinks(m *work.Meter, x []int64) Slack { return c.mendLinks(m, x, false) }

func (c *Problem) mendLinks(m *work.Meter, x []int64, giveBack bool) Slack {
	const markup = 1.5 // What a copy covers is taken to cost this many times as much by other means.
	slack := c.Slack(x)
	if slack.Kept() || !m.Spend(8*len(x)+2*len(c.Need)) {
		return slack
	}
	type move struct {
		Term
		col  int
		loss float64 // for each unit of room
	}
	var moves []move
	surplus := c.Surplus(x)
	for j := range x {
		col := &c.Cols[j]
		for _, t := range col.Terms() {
			switch {
			case slack[t.Link] >= 0:
			case t.Coefficient < 0:
				moves = append(moves, move{t, j, col.Price / -t.Coefficient})
			case x[j] > 0 && col.InLevels() && m.Spend(col.Rows()): // It has no price to tell by.
				moves = append(moves, move{t, j, col.missed(surplus) * col.Area() / t.Coefficient})
			case giveBack && x[j] > 0 && m.Spend(col.Rows()):
				moves = append(moves, move{t, j, (markup*col.missed(surplus) - 1) * col.Price / t.Coefficient})
			}
		}
	}
	byLoss := func(i int) uint64 { return order.FloatKey(moves[i].loss) }
	for _, i := range order.SortBy(m, order.Indices(len(moves)), byLoss) {
		mv := moves[i]
		col, sign, most := &c.Cols[mv.col], -1.0, x[mv.col]
		if mv.Coefficient < 0 {
			sign, most = 1, col.Limit-x[mv.col]
		}
		wanted := arith.FloorDiv(math.Ceil(-slack[mv.Link]/math.Abs(mv.Coefficient)), 1, most)
		n := int64(sign) * slack.Allows(col, sign, wanted)
		x[mv.col] += n
		slack.Add(col, n)
	}
	return slack
}

// missed returns the share of a copy's supply that the rows would miss. It is 1 if the column has no rows to tell by.
func (c *Column) missed(surplus []int64) float64 {
	if c.Len() == 0 {
		return 1
	}
	need := 0.0
	for part := range c.Parts() {
		for _, s := range surplus[part.Lo:part.Hi] {
			need += float64(min(max(c.Size-s, 0), c.Size))
		}
	}
	return need / c.Area()
}
