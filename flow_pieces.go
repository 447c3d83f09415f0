package resall

import "math"

// pieceRows is the longest column that relaxInPieces leaves whole.
const pieceRows = 2048

// relaxInPieces is the way out when the flow will not settle in time. That happens when
// a column in use spans many thousands of rows and no short resource can stand in for
// it: the simplex then needs a pass for each row under it.
//
// So it cuts long columns into pieces that are bought separately, at a price in
// proportion to their rows. The duals of that flow are duals of the cover too, and a
// column's flow is the mean of its pieces', which need not cover. It returns no flow if
// there would be too many pieces, or m has stopped.
func (c *cover) relaxInPieces(m *meter, ts tollSearch) relaxed {
	var pieces []column
	var whole []int // the column that each piece is of
	for j, col := range c.cols {
		if !m.spend(8) || len(pieces) > 2*len(c.cols) {
			return relaxed{}
		}
		for piece := col; piece.lo < col.hi; piece.lo = piece.hi {
			if !col.drop && col.len() > pieceRows {
				piece.hi = min((piece.lo/pieceRows+1)*pieceRows, col.hi)
				piece.price = col.price * float64(piece.len()) / float64(col.len())
			}
			pieces, whole = append(pieces, piece), append(whole, j)
		}
	}
	order := sortedBy(m, indices(len(pieces)), func(i int) uint64 { return uint64(pieces[i].lo) })
	cut := &cover{need: c.need, cols: make([]column, len(pieces)), base: c.base, allowance: c.allowance}
	for at, i := range order {
		cut.cols[at] = pieces[i]
	}
	r := newNetwork(cut).relax(m, ts)
	if r.under == nil || m.err != nil {
		return relaxed{}
	}
	mean := func(flows []int64) []int64 {
		means := make([]int64, len(c.cols))
		for at, i := range order {
			col := &c.cols[whole[i]]
			part := math.Round(float64(flows[at]) * float64(pieces[i].len()) / float64(col.len()))
			means[whole[i]] = min(means[whole[i]]+int64(part), col.limit*col.size)
		}
		return means
	}
	r.under, r.over, r.bound = mean(r.under), mean(r.over), r.duals.bound(c, make([]int64, len(c.cols)), c.limits())
	return r
}
