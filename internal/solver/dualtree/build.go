package dualtree

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// maxNeed is the greatest need, in steps, that a tree takes on.
const maxNeed = 1 << 24

// A treeBuilder grows trees on a cover, none of whose needs is above maxNeed.
// It shares out the prices by the duals, so that the first bound is as good as
// theirs.
type treeBuilder struct {
	c     *cover.Problem
	step  int64 // of supply, from one entry of a table to the next
	d     *cover.Duals
	sizes Sizes
	scale float64 // above the cost of every plan of interest, as a Lagrangian
}

// A pendingColumn is a part of a column on its way down a growing tree.
type pendingColumn struct {
	interval.Span
	col         int32
	first, last int32   // its bundles
	cutCost     float64 // how much cutting it is likely to weaken the bound
}

// A growth is the state of one tree while it is built.
type growth struct {
	*treeBuilder
	m     *work.Meter
	t     *tree
	rows  interval.Span
	peaks interval.MaxTree // of the needs on those rows
	cuts  []float64
	late  []pendingColumn // a stack of those that wait for the second child
}

// build returns the tree on some rows, given the columns that meet them, or nil
// if it is too large or m has stopped. A column that reaches beyond the rows brings its share.
func (b *treeBuilder) build(m *work.Meter, rows interval.Span, cols []int32) *tree {
	const stagesPerColumn = 8 // This is a guess, which saves growing the list.
	t := &tree{
		decided: &decided{},
		bundles: make([]bundle, 0, len(cols)*3/2),
		stages:  make([]stage, 0, stagesPerColumn*len(cols)),
		cells:   make([]cell, 0, len(cols)),
	}
	g := growth{treeBuilder: b, m: m, t: t, rows: rows, peaks: interval.NewMaxTree(b.c.Need[rows.Lo:rows.Hi])}
	columns := make([]pendingColumn, 0, len(cols))
	for _, j := range cols {
		if !m.Spend(64) {
			return nil
		}
		columns = g.addColumn(columns, j, rows)
	}
	// Every sum of prices must stay well below unreachable. A column has at most
	// a piece for each row, and never more than a few hundred.
	const mostPieces = 512
	const mostUnits = 1 << 46   // A float64 holds such a cost with digits to spare.
	const headroom = 4          // The ceiling is this far above the scale, and unreachable above a sum.
	const leastExponent = -1000 // This keeps the unit a normal float64.
	pieces := int64(len(t.bundles)+1) * int64(min(rows.Len()+1, mostPieces))
	t.ceiling = min(mostUnits, unreachable/headroom/pieces)
	_, exponent := math.Frexp(headroom * b.scale / float64(t.ceiling))
	t.unit = math.Ldexp(1, max(exponent, leastExponent))
	t.setLinks(b.c, b.d.Links())
	t.setMultiplier(b.d.Multiplier())
	g.grow(rows, columns)
	if m.Err() != nil || g.overgrown() {
		return nil
	}
	return t.fix(m, nil)
}

// peak returns the greatest need on some of the tree's rows.
func (g *growth) peak(on interval.Span) int64 { return g.peaks.Over(on.Shifted(-g.rows.Lo)) }

// overgrown reports whether the tree has more stages than a block should.
func (g *growth) overgrown() bool {
	const (
		stagesPerColumn = 32 // This is two or three times what the benchmarks come to.
		stageBytes      = 16 // This is a quarter of a stage with its copies, since the tasks share one tree.
	)
	most := g.m.TableBytes(int64(stagesPerColumn*g.sizes.BlockColumns)*stageBytes) / stageBytes
	return int64(len(g.t.stages)) > most
}

// share returns how much of a column's Lagrangian cost falls on some of its rows: what the duals pay
// for it there, and a share of its reduced cost. A positive reduced cost is shared by length. A
// negative one is shared as the duals pay, so that no piece of a large job starts at many times the
// job's cost.
func (g *growth) share(col *cover.Column, on interval.Span) float64 {
	paid, reduced := float64(col.Size)*g.d.Over(on), g.d.ReducedCost(col)
	all := g.d.Paid(col)
	if reduced < 0 && all >= -reduced {
		return paid + reduced*(paid/all)
	}
	return paid + reduced*float64(on.Len())/float64(col.Rows())
}

// addColumn appends the parts of column j on some rows, and gives it bundles if there are any.
func (g *growth) addColumn(to []pendingColumn, j int32, rows interval.Span) []pendingColumn {
	const (
		// A cut weakens the bound most on a column that the duals pay for, and by about this share of
		// its price on any.
		anyway = 0.1
		// Cutting a resource weakens the bound far more than cutting a job does, so it counts this many
		// times over.
		resource = 100
	)
	col, first := &g.c.Cols[j], len(to)
	price := col.Lagrangian(g.d.Multiplier())
	inside := 0
	share := 0.0
	peak := int64(0)
	for part := range col.Parts() {
		part = interval.Span{Lo: max(part.Lo, rows.Lo), Hi: min(part.Hi, rows.Hi)}
		if part.Len() > 0 {
			cutCost := min(float64(col.Size)*g.d.Over(part), price) + anyway*price
			if !col.Drop {
				cutCost *= resource
			}
			to = append(to, pendingColumn{Span: part, col: j, first: int32(len(g.t.bundles)), cutCost: cutCost})
			inside += part.Len()
			share += g.share(col, part)
			peak = max(peak, g.peak(part))
		}
	}
	if inside == 0 {
		return to
	}
	one := bundle{col: j, cost: col.Price, weight: col.Weight, portion: 1}
	if inside < col.Rows() {
		charge, _ := col.Charge(g.d.Links())
		_, rounding := g.d.Reduced(col)
		one.portion = float64(inside) / float64(col.Rows())
		one.weight *= one.portion * (1 - 4*arith.Roundoff)
		one.cost = share - g.d.Multiplier()*one.weight - one.portion*charge - 4*rounding
	}
	g.addBundles(col, one, peak)
	for i := first; i < len(to); i++ {
		to[i].last = int32(len(g.t.bundles))
	}
	return to
}

// addBundles splits the copies of a column, given the bundle of one and the peak need under it. Where
// more than its limit would be useless anyway, all bundles are powers of two, so that each number of
// copies can be made in one way only.
func (g *growth) addBundles(col *cover.Column, one bundle, peak int64) {
	capped := col.Limit < arith.CeilDiv(peak, col.Size) || col.Terms() != nil || one.portion < 1
	for copies, rest := int64(1), col.Limit; rest > 0; copies *= 2 {
		if capped {
			copies = min(copies, rest)
		}
		n := float64(copies)
		g.t.bundles = append(g.t.bundles, bundle{
			col: one.col, copies: copies, cost: n * one.cost, weight: n * one.weight, portion: n * one.portion,
		})
		rest -= copies
	}
}

// grow adds the subtree on some rows, given the columns that meet them and span
// no ancestor, and returns its cell.
func (g *growth) grow(rows interval.Span, columns []pendingColumn) int32 {
	t := g.t
	c := cell{first: int32(len(t.stages)), children: [2]int32{-1, -1}}
	rest := columns[:0]
	for _, pc := range columns {
		if pc.Lo > rows.Lo || pc.Hi < rows.Hi {
			rest = append(rest, pc)
			continue
		}
		col := &g.c.Cols[pc.col]
		share := g.share(col, rows)
		for i := pc.first; i < pc.last; i++ {
			b := &t.bundles[i]
			price := t.units(float64(b.copies) * share)
			size := min(arith.CeilDiv(arith.Supply(b.copies, col.Size), g.step), maxNeed)
			t.stages = append(t.stages, stage{price: price, bundle: i, size: int32(size)})
			b.pool -= price
			b.pieces++
			b.marginal = t.units(float64(b.copies)*g.d.ReducedCost(col)) / int64(b.pieces)
			b.least, b.most = b.marginal, b.marginal
		}
	}
	c.join = int32(len(t.stages))
	if !g.m.Spend(16*len(columns)+4*rows.Len()+16*int(c.join-c.first)) || len(rest) == 0 || g.overgrown() {
		c.floor = int32(arith.CeilDiv(g.peak(rows), g.step))
	} else {
		cut := g.cheapestCut(rows, rest)
		early, waiting := rest[:0], len(g.late)
		for _, pc := range rest {
			if pc.Hi > cut {
				g.late = append(g.late, pc)
			}
			if pc.Lo < cut {
				early = append(early, pc)
			}
		}
		late := g.late[waiting:]
		c.children[0] = g.grow(interval.Span{Lo: rows.Lo, Hi: cut}, early)
		c.children[1] = g.grow(interval.Span{Lo: cut, Hi: rows.Hi}, late)
		g.late = g.late[:waiting]
	}
	t.cells = append(t.cells, c)
	return t.root()
}

// cheapestCut returns the boundary at which to split rows: the one that cuts
// columns of the least cutCost for the balance that it gives.
func (g *growth) cheapestCut(rows interval.Span, columns []pendingColumn) int {
	const lopsided = 16 // Each side has at least 1/lopsided of the rows, which keeps the tree shallow.
	n := rows.Len()
	g.cuts = work.Resized(g.cuts, n+2)
	total := 0.0
	for _, pc := range columns {
		g.cuts[max(pc.Lo-rows.Lo, 0)+1] += pc.cutCost
		g.cuts[min(pc.Hi-rows.Lo, n)] -= pc.cutCost
		total += pc.cutCost
	}
	best, least, cutCost := n/2, math.Inf(1), total*arith.OptimalGap // so that ties go to the middle
	for at := 1; at < n; at++ {
		cutCost += g.cuts[at]
		if score := cutCost / (float64(at) * float64(n-at)); min(at, n-at)*lopsided >= n && score < least {
			best, least = at, score
		}
	}
	return rows.Lo + best
}
