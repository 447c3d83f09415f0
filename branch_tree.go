package resall

import (
	"math"
	"slices"
)

// splitTree bounds a node by its tree, and returns its children, the better first.
func (b *brancher) splitTree(m *meter, n *node) []*node {
	c := b.best.c
	t := n.tree.narrow(m, n.choices)
	if t.floor > 0 || t.decided.weight.value() > c.allowance*(1+optimalGap) {
		b.learn(n, math.Inf(1))
		return nil
	}
	if !slices.ContainsFunc(t.bundles, func(u bundle) bool { return c.needsTree(int(u.col)) }) {
		return []*node{b.flowNode(n, t)}
	}
	temperature := b.heat * (b.best.cost - n.bound)
	steer := steering{}
	b.tables.load(m, t, temperature)
	for sweep := range int(float64(4)) {
		if b.tables.sweep(m, sweep%2 == 1); t.toll > 0 {
			t.setToll(steer.next(t.toll, t.expectedWeight(temperature)-c.allowance))
		}
	}
	own := c.boundAt(t.toll, b.tables.value(m, t, true))
	bound := b.learn(n, own)
	if m.err != nil || bound >= b.best.cutoff() {
		return nil
	}
	choices, pick, share := make([]choice, len(t.bundles)), -1, 0.0
	gap, best, ticks := (b.best.cutoff()-own)/t.tick+1, -1.0, max(temperature/t.tick, 1)
	if own <= c.base {
		gap = math.Inf(1) // own is not the tree's value, so its regrets do not add to it
	}
	doubtful := 0
	for i := range t.bundles {
		u := &t.bundles[i]
		mustLeave, mustTake := float64(u.most) > gap, float64(-u.least) > gap
		switch {
		case mustLeave && mustTake:
			return nil
		case mustLeave:
			choices[i] = leave
		case mustTake:
			choices[i] = take
		case c.needsTree(int(u.col)):
			const edge = 0.001
			chance := min(max(u.chance(ticks), edge), 1-edge)
			if 0.1 < chance && chance < 0.9 {
				doubtful++
			}
			if score := b.promise(int(u.col), chance, u.charged(t.toll)) * math.Pow(chance*(1-chance), float64(0)); score > best {
				pick, share, best = i, chance, score
			}
		}
	}
	m.spend(16 * len(t.bundles))
	if doubtful <= int(float64(2)) {
		x := make([]int64, len(c.cols))
		t.believed(func(j int, copies int64) { x[j] = min(x[j]+copies, c.cols[j].limit) })
		if x = b.terrain.settle(m, x, t.toll, b.nodes<<8); x != nil {
			b.best.absorb(m, [][]int64{x}, t.toll)
		}
	}
	if pick < 0 {
		return []*node{{bound: bound, toll: n.toll, from: origin{col: -1}, tree: t, choices: choices}}
	}
	u := &t.bundles[pick]
	fewer := &node{bound: bound, toll: n.toll, from: origin{int(u.col), 0, share}, tree: t, choices: choices}
	more := &node{bound: bound, toll: n.toll, from: origin{int(u.col), 1, 1 - share}, tree: t, choices: slices.Clone(choices)}
	fewer.choices[pick], more.choices[pick] = leave, take
	if share < float64(0.5) {
		return []*node{fewer, more}
	}
	return []*node{more, fewer}
}

// needsTree reports whether the flow may take a fraction of the column.
func (c *cover) needsTree(j int) bool { return !c.cols[j].drop || c.cols[j].size > 1 }

// flowNode returns a node that the flow bounds, with all the plans of a tree.
func (b *brancher) flowNode(n *node, t *tree) *node {
	c := b.best.c
	lo := make([]int64, len(c.cols))
	t.taken(func(j int, copies int64) { lo[j] += copies })
	hi := slices.Clone(lo)
	for i := range t.bundles {
		hi[t.bundles[i].col] += t.bundles[i].copies
	}
	var limits *limit
	for j := range lo {
		if lo[j] > 0 || hi[j] < c.cols[j].limit {
			limits = &limit{limits, j, lo[j], hi[j]}
		}
	}
	return &node{bound: n.bound, toll: n.toll, from: origin{col: -1}, limits: limits}
}
