package cover

import (
	"slices"

	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// A link on drops is a service level. Like the side constraint it reaches across all of time, and any drop that uses it
// can be given back. So the searches price it rather than keep it, and a crossover then brings a plan within it.

// Prices are what a search pays for a unit of the side constraint, and of each link.
type Prices struct {
	Multiplier float64
	Links      []float64
	Scales     []float64 // of the links, as [Problem.LinkScales] gives them; nil unless there are service levels
}

// Moved returns the price of a link, moved by a factor. One that is small beside its scale moves as if it were larger,
// since the relaxation may give no price to a link that whole copies make bind.
func (p Prices) Moved(link int, factor float64) float64 {
	price := p.Links[link]
	return max(price+max(price, LeastScale*p.Scales[link])*(factor-1), 0)
}

// LeastScale is the share of a link's scale by which its price is taken to move, where the price itself is less.
const LeastScale = 0.2

// InLevels reports whether the column is a drop that takes up room in some service level.
func (c *Column) InLevels() bool { return c.Drop && c.Terms() != nil && !c.Eases() }

// HasLevels reports whether some link is a service level.
func (c *Problem) HasLevels() bool {
	for j := 0; j < len(c.Cols) && len(c.Links) > 0; j++ {
		if c.Cols[j].InLevels() {
			return true
		}
	}
	return false
}

// LevelsPlainlyBind reports whether some service level allows less than half of the drops that nothing else holds back,
// since they have neither a price nor a weight. A plan that ignores such a level is most unlikely to keep it.
func (c *Problem) LevelsPlainlyBind() bool {
	room := Slack(slices.Clone(c.Links))
	floats.Scale(2, room)
	exceeded := false
	for j := range c.Cols {
		if col := &c.Cols[j]; col.InLevels() && col.Lagrangian(1) == 0 {
			room.Add(col, col.Limit)
			exceeded = exceeded || slices.ContainsFunc(col.Terms(), func(t Term) bool { return room[t.Link] < 0 })
		}
	}
	return exceeded
}

// LevelsPriced returns the problem in which each drop pays the prices of its service levels, and is no longer in them.
// It has columns of its own.
func (c *Problem) LevelsPriced(m *work.Meter, prices []float64) *Problem {
	m.Spend(6 * len(c.Cols))
	priced := *c
	priced.Cols, priced.Witness = slices.Clone(c.Cols), nil
	linked := false
	for j := range priced.Cols {
		col := &priced.Cols[j]
		if col.InLevels() {
			charge, _ := col.Charge(prices)
			col.Price += charge
			col.dropTerms()
		}
		linked = linked || col.Terms() != nil
	}
	if !linked {
		priced.Links = nil
	}
	return &priced
}

// dropTerms takes a column that has terms out of its links.
func (c *Column) dropTerms() {
	if c.Shape.parts == nil {
		c.Shape = nil
	} else {
		c.Shape = &Shape{parts: c.Shape.parts, rows: c.Shape.rows}
	}
}

// scaleLevels sets the scale of each service level to a guess at what its last unit of room saves. The drops of the most
// area for their weight go first, and save the resources' mean price for that area.
func (c *Problem) scaleLevels(m *work.Meter, scales []float64) {
	type use struct {
		Term
		col *Column
	}
	var uses []use
	var price, area float64
	for j := range c.Cols {
		switch col := &c.Cols[j]; {
		case col.InLevels():
			for _, t := range col.Terms() {
				uses = append(uses, use{t, col})
			}
		case !col.Drop:
			price, area = price+col.Price, area+col.Area()
		}
	}
	if price == 0 {
		return
	}
	areaPerWeight := func(i int) float64 { return uses[i].col.Area() / uses[i].Coefficient }
	largestFirst := func(i int) uint64 { return ^order.FloatKey(areaPerWeight(i)) }
	room := slices.Clone(c.Links)
	for _, i := range order.SortBy(m, order.Indices(len(uses)), largestFirst) {
		if u := uses[i]; room[u.Link] >= 0 {
			scales[u.Link] = areaPerWeight(i) * price / area
			room[u.Link] -= u.Coefficient * float64(u.col.Limit)
		}
	}
}
