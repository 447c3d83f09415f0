package resall

// repair raises x until it covers every row. It sweeps the rows, and meets each
// shortfall from the open column of least rank, passing over those that would
// take more than spare from the allowance. The columns must be in order of
// first row. It reports false if some row stays short, or if m has stopped.
func (c *cover) repair(m *meter, x []int64, spare float64, rank func(j int) float64) bool {
	return c.repairIn(m, x, spare, rank, new(scratch))
}

func (c *cover) repairIn(m *meter, x []int64, spare float64, rank func(j int) float64, mem *scratch) bool {
	if !m.spend(len(x)) {
		return false
	}
	surplus := c.surplusIn(x, mem)
	mem.ending, mem.open = resized(mem.ending, len(surplus)+1), mem.open[:0]
	ending, open := mem.ending, &mem.open
	var added int64 // to the current row, by this repair
	next := 0
	for t, s := range surplus {
		added -= ending[t]
		for s+added < 0 {
			for ; next < len(c.cols) && c.cols[next].lo <= t && m.spend(4); next++ {
				if col := &c.cols[next]; col.hi > t && x[next] < col.limit {
					open.push(keyed{floatKey(rank(next)), next})
				}
			}
			if len(*open) == 0 || !m.spend(16) {
				return false
			}
			j := (*open)[0].index
			col := &c.cols[j]
			n := min(col.limit-x[j], ceilDiv(-s-added, col.size))
			if col.weight > 0 {
				n = wholeTimes(spare, col.weight, n)
			}
			if col.hi <= t || n == 0 {
				open.pop()
				continue
			}
			x[j] += n
			spare -= float64(n) * col.weight
			added += n * col.size
			ending[col.hi] += n * col.size
		}
	}
	return m.spend(len(surplus))
}

// trim lowers a covering x until no column can be taken once less, the dearest
// columns first. It reports false, with x still covering, if m has stopped.
func (c *cover) trim(m *meter, x []int64, toll float64) bool {
	// A column over a row without surplus stays; most are found so in O(1).
	tight := make([]int, len(c.need)+1)
	for t, s := range c.surplus(x) {
		tight[t+1] = tight[t]
		if s == 0 {
			tight[t+1]++
		}
	}
	if !m.spend(2*len(x) + 4*len(tight)) {
		return false
	}
	var loose []int
	for j, n := range x {
		if n > 0 && tight[c.cols[j].lo] == tight[c.cols[j].hi] {
			loose = append(loose, j)
		}
	}
	if !m.spend(2 * len(x)) {
		return false
	}
	sortedBy(m, loose, func(j int) uint64 { return ^floatKey(c.cols[j].charged(toll)) })
	return c.trimInOrder(m, x, loose)
}

// trimInOrder lowers each of the given columns in turn as far as x still covers.
func (c *cover) trimInOrder(m *meter, x []int64, order []int) bool {
	if len(order) == 0 || m.err != nil {
		return m.err == nil
	}
	room := newHeadroom(m, c, c.supply(x, new(scratch)), order)
	for _, j := range order {
		col := &c.cols[j]
		for x[j] > 0 && m.spend(64) {
			// Supply is counted up to MaxAmount a column, so a copy beyond
			// that may give back less than its size.
			held := supplyOf(x[j], col.size)
			keep := ceilDiv(max(held-room.least(col.span), 0), col.size)
			if keep >= x[j] {
				break
			}
			x[j] = keep
			room.add(col.span, supplyOf(keep, col.size)-held)
		}
	}
	return m.err == nil
}
