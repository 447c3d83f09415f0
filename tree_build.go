package resall

import "math"

// tallest is the greatest need that a tree takes on, since a table has an entry
// for each level of supply.
const tallest = 1 << 16

// A treeBuilder grows trees on a cover, none of whose needs is above tallest.
// It shares out the prices by the duals, so that the first bound is as good as
// theirs.
type treeBuilder struct {
	c     *cover
	d     *duals
	peaks peaks
	scale float64 // above the cost of every plan of interest, its toll included
}

// A twig is a column on its way down a growing tree.
type twig struct {
	span
	col         int32
	first, last int32   // its bundles
	harm        float64 // of cutting it
}

type growth struct {
	*treeBuilder
	m    *meter
	t    *tree
	cuts []float64
}

// build returns the tree on some rows, given the columns that meet them, or nil
// if it is too large or m has stopped. A column that reaches beyond the rows brings its share.
func (b *treeBuilder) build(m *meter, rows span, cols []int32) *tree {
	t := &tree{decided: &decided{}}
	g := growth{treeBuilder: b, m: m, t: t}
	twigs := make([]twig, len(cols))
	for i, j := range cols {
		if !m.spend(64) {
			return nil
		}
		twigs[i] = g.addBundles(j, rows)
	}
	// Every sum of prices must stay well below unreachable. A column has at most
	// a piece for each row, and never more than a few hundred.
	pieces := int64(len(t.bundles)+1) * int64(min(rows.len()+1, 512))
	t.ceiling = min(1<<46, unreachable/4/pieces)
	_, exponent := math.Frexp(4 * b.scale / float64(t.ceiling))
	t.tick = math.Ldexp(1, max(exponent, -1000))
	t.setToll(b.d.toll)
	if g.grow(rows, twigs); m.err != nil || g.overgrown() {
		return nil
	}
	return t.narrow(m, nil)
}

// overgrown reports whether the tree has more stages than a block should: two or
// three times what its columns come to on the benchmarks.
func (g *growth) overgrown() bool { return len(g.t.stages) > 32*blockColumns }

// addBundles splits the copies of a column. Where more than its limit would be
// useless anyway, all bundles are powers of two, so that each number of copies can
// be made in one way only.
func (g *growth) addBundles(j int32, rows span) twig {
	col := &g.c.cols[j]
	tw := twig{span: span{max(col.lo, rows.lo), min(col.hi, rows.hi)}, col: j, first: int32(len(g.t.bundles))}
	cost, weight := col.price, col.weight
	if tw.span != col.span {
		weight *= float64(tw.len()) / float64(col.len()) * (1 - 4*roundoff)
		cost = g.d.share(col, tw.span) - g.d.toll*weight - 4*g.d.doubt(col)
	}
	capped := col.limit < ceilDiv(g.peaks.over(col.span), col.size)
	for copies, rest := int64(1), col.limit; rest > 0; copies *= 2 {
		if capped {
			copies = min(copies, rest)
		}
		n := float64(copies)
		g.t.bundles = append(g.t.bundles, bundle{col: j, copies: copies, cost: n * cost, weight: n * weight})
		rest -= copies
	}
	tw.last = int32(len(g.t.bundles))
	// A cut does most harm to a column that is worth its price.
	// Cutting resources weakens the bound far more than cutting jobs does.
	const anyway, resource = 0.1, 100
	price := col.charged(g.d.toll)
	if tw.harm = min(float64(col.size)*g.d.over(col.span), price) + anyway*price; !col.drop {
		tw.harm *= resource
	}
	return tw
}

// share returns the part of a column's charged price that falls on some of its
// rows: what it is worth there, and a proportion of the rest.
func (d *duals) share(col *column, on span) float64 {
	return float64(col.size)*d.over(on) + d.reduced(col)*float64(on.len())/float64(col.len())
}

// grow adds the subtree on some rows, given the columns that meet them and span
// no ancestor, and returns its cell.
func (g *growth) grow(rows span, twigs []twig) int32 {
	t := g.t
	c := cell{first: int32(len(t.stages)), children: [2]int32{-1, -1}}
	rest := twigs[:0]
	for _, tw := range twigs {
		if tw.lo > rows.lo || tw.hi < rows.hi {
			rest = append(rest, tw)
			continue
		}
		col := &g.c.cols[tw.col]
		share := g.d.share(col, rows)
		for i := tw.first; i < tw.last; i++ {
			b := &t.bundles[i]
			price := t.ticks(float64(b.copies) * share)
			t.stages = append(t.stages, stage{price: price, bundle: i, size: int32(min(supplyOf(b.copies, col.size), tallest))})
			b.pool -= price
			b.pieces++
			b.belief = t.ticks(float64(b.copies)*g.d.reduced(col)) / int64(b.pieces)
		}
	}
	c.join = int32(len(t.stages))
	if !g.m.spend(16*len(twigs)+4*rows.len()+16*int(c.join-c.first)) || len(rest) == 0 || g.overgrown() {
		c.floor = int32(g.peaks.over(rows))
	} else {
		cut := g.cheapestCut(rows, rest)
		early, late := rest[:0], make([]twig, 0, len(rest))
		for _, tw := range rest {
			if tw.hi > cut {
				late = append(late, tw)
			}
			if tw.lo < cut {
				early = append(early, tw)
			}
		}
		c.children = [2]int32{g.grow(span{rows.lo, cut}, early), g.grow(span{cut, rows.hi}, late)}
	}
	t.cells = append(t.cells, c)
	return t.root()
}

// cheapestCut returns the boundary at which to split rows: the one that cuts
// columns of the least harm for the balance that it gives.
func (g *growth) cheapestCut(rows span, twigs []twig) int {
	const lopsided = 16 // no side is a smaller part than this, which keeps the tree shallow
	n := rows.len()
	g.cuts = resized(g.cuts, n+2)
	total := 0.0
	for _, tw := range twigs {
		g.cuts[max(tw.lo-rows.lo, 0)+1] += tw.harm
		g.cuts[min(tw.hi-rows.lo, n)] -= tw.harm
		total += tw.harm
	}
	best, least, harm := n/2, math.Inf(1), total*optimalGap // so that ties go to the middle
	for at := 1; at < n; at++ {
		harm += g.cuts[at]
		if score := harm / (float64(at) * float64(n-at)); min(at, n-at)*lopsided >= n && score < least {
			best, least = at, score
		}
	}
	return rows.lo + best
}
