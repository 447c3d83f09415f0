package cover

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// WithoutLinks returns the problem without its links, in columns of its own. It has every plan of the problem.
func (c *Problem) WithoutLinks() *Problem {
	loose := *c
	loose.Cols, loose.Links = slices.Clone(c.Cols), nil
	for j := range loose.Cols {
		if col := &loose.Cols[j]; col.Terms() != nil {
			col.dropTerms()
		}
	}
	return &loose
}

// WithoutRows returns the problem of keeping the links alone, in columns of its own. It has every plan
// of the problem.
func (c *Problem) WithoutRows() *Problem {
	loose := &Problem{Links: c.Links}
	for j := range c.Cols {
		if terms := c.Cols[j].Terms(); terms != nil {
			col := Column{Size: 1, Limit: c.Cols[j].Limit}
			col.SetShape(nil, terms)
			loose.Cols = append(loose.Cols, col)
		}
	}
	return loose
}

// WithoutGaps returns the problem in which every column covers all the rows from its first to its last,
// in columns of its own. It has every plan of the problem.
func (c *Problem) WithoutGaps() *Problem {
	loose := *c
	loose.Cols = slices.Clone(c.Cols)
	for j := range loose.Cols {
		if col := &loose.Cols[j]; col.PartCount() > 1 {
			col.SetShape([]interval.Span{col.Span}, col.Terms())
		}
	}
	return &loose
}

// Charged returns the problem in which each unit of weight also costs a multiplier, in columns of its
// own. No plan of it costs more than multiplier·MaxWeight above its cost here.
func (c *Problem) Charged(multiplier float64) *Problem {
	charged := *c
	charged.Cols, charged.Witness = slices.Clone(c.Cols), nil
	for j := range charged.Cols {
		charged.Cols[j].Price = c.Cols[j].Lagrangian(multiplier)
	}
	return &charged
}

// ByWeight returns the problem of minimising the weight, presolved, or nil if m has stopped.
func (c *Problem) ByWeight(m *work.Meter) *Presolved {
	weighed := &Problem{Need: c.Need, Cols: slices.Clone(c.Cols), Links: c.Links}
	b := weighed.Bounds()
	for j := range weighed.Cols {
		col := &weighed.Cols[j]
		col.Price, col.Weight = col.Weight, 0
		if col.Price == 0 && col.Terms() == nil {
			b.Lo[j] = b.Hi[j]
		}
	}
	return weighed.PresolveInPlace(m, b)
}

// An Elastic is a problem in which the rows may be left short, presolved.
type Elastic struct {
	*Presolved
	rows int // of the parent
}

// ByShortfall returns the problem of leaving as little need uncovered as the links and the side constraint allow, or
// nil if m has stopped. The problem itself has a plan exactly if that is none.
func (c *Problem) ByShortfall(m *work.Meter) *Elastic {
	elastic := &Problem{Need: c.Need, Cols: slices.Clone(c.Cols), MaxWeight: c.MaxWeight, Links: c.Links}
	for t, need := range c.Need {
		elastic.Cols = append(elastic.Cols, Column{Span: interval.Span{Lo: t, Hi: t + 1}, Size: 1, Limit: need, Price: 1})
	}
	b := elastic.Bounds()
	for j := range c.Cols {
		col := &elastic.Cols[j]
		col.Price = 0
		if col.Weight == 0 && col.Terms() == nil {
			b.Lo[j] = b.Hi[j]
		}
	}
	if presolved := elastic.PresolveInPlace(m, b); presolved != nil {
		return &Elastic{presolved, len(c.Need)}
	}
	return nil
}

// Postsolve returns the parent's plan for a plan of the elastic problem. It covers if that leaves nothing short.
func (e *Elastic) Postsolve(x []int64) []int64 { return e.Presolved.Postsolve(x)[:e.columns-e.rows] }

// Crush returns the elastic problem's plan for a plan of the parent, with nothing left short.
func (e *Elastic) Crush(y []int64) []int64 {
	return e.Presolved.Crush(slices.Concat(y, make([]int64, e.rows)))
}

// Reduced returns the problem without the drops that are replaceable at a multiplier, presolved for any
// MaxWeight. It is nil if a sample shows that too few would go to pay for a second copy of the problem,
// or if m has stopped.
func (c *Problem) Reduced(m *work.Meter, multiplier float64) *Presolved {
	const (
		sample     = 2000 // About this many columns are tried first.
		leastShare = 0.2  // Unless this share of them would go, the second copy does not pay.
	)
	every, sampled := len(c.Cols)/sample+1, 0
	for range c.Replaceable(m, multiplier, every) {
		sampled++
	}
	if float64(sampled*every) < leastShare*float64(len(c.Cols)) {
		return nil
	}
	b := c.Bounds()
	for j := range c.Replaceable(m, multiplier, 1) {
		b.Hi[j] = 0
	}
	return c.WithMaxWeight(math.Inf(1)).Presolve(m, b)
}

// Split returns a problem without gaps or links, and so a flow, that stands in for this one in a
// heuristic. Each part of a column becomes a column of its own, with a share of the price. The parts of
// column j are the columns first[j] to first[j+1] - 1. A column without rows is put on an added last
// row that needs nothing.
func (c *Problem) Split() (flow *Problem, first []int32) {
	flow = &Problem{Need: append(slices.Clip(c.Need), 0), Base: c.Base}
	first = make([]int32, 1, len(c.Cols)+1)
	for j := range c.Cols {
		col := &c.Cols[j]
		for part := range col.Parts() {
			price := col.Price * float64(part.Len()) / float64(col.Rows())
			flow.Cols = append(flow.Cols, Column{Span: part, Size: col.Size, Limit: col.Limit, Price: price})
		}
		if col.Len() == 0 {
			last := interval.Span{Lo: len(c.Need), Hi: len(c.Need) + 1}
			flow.Cols = append(flow.Cols, Column{Span: last, Size: col.Size, Limit: col.Limit, Price: col.Price})
		}
		first = append(first, int32(len(flow.Cols)))
	}
	return flow, first
}

// A Cut is a link that no plan of interest breaks, with a coefficient for each column.
type Cut struct {
	Coefficients []float64
	Bound        float64
}

// WithCuts returns the problem with some cuts after its links, in columns of its own.
func (c *Problem) WithCuts(cuts []Cut) *Problem {
	e := *c
	e.Cols, e.Links = slices.Clone(c.Cols), slices.Clone(c.Links)
	for _, cut := range cuts {
		e.Links = append(e.Links, cut.Bound)
	}
	for j := range e.Cols {
		col := &e.Cols[j]
		terms := slices.Clip(col.Terms())
		for i, cut := range cuts {
			if cut.Coefficients[j] != 0 {
				terms = append(terms, Term{len(c.Links) + i, cut.Coefficients[j]})
			}
		}
		col.SetShape(slices.Collect(col.Parts()), terms)
	}
	return &e
}
