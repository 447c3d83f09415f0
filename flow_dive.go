package resall

import "math/rand/v2"

// dive rounds the flow step by step, within the work until, and returns copies
// within the limits. Each step rounds as many columns as do not overlap, and lets the
// flow make up for them. Dear columns and those near a whole number go first. It
// narrows the network's bounds.
func (n *network) dive(m *meter, toll float64, rng *rand.Rand, until int64) []int64 {
	c := n.c
	x, up, key := make([]int64, len(c.cols)), make([]bool, len(c.cols)), make([]uint64, len(c.cols))
	var steer steering
	var fractional []int
	for n.open(m, toll) && n.solveAt(m, toll, until) {
		fractional = fractional[:0]
		for j, f := range n.flow {
			if x[j] = n.lo[j]; f == 0 {
				continue
			}
			col := &c.cols[j]
			if x[j] += ceilDiv(f, col.size); f%col.size != 0 {
				const noise = 1.6 // so that dives differ
				below := float64(f%col.size) / float64(col.size)
				above := (1 - below) * logUniform(rng, 1/noise, noise)
				up[j], key[j] = above < below, ^floatKey(col.charged(toll)/max(min(above, below), roundoff))
				fractional = append(fractional, j)
			}
		}
		if len(fractional) == 0 || !m.spend(2*len(x)) || m.work > until {
			break
		}
		if toll > 0 {
			toll = steer.next(toll, c.weight(x)-c.allowance)
		}
		rounded := newClaims(len(c.need))
		for _, j := range sortedBy(m, fractional, func(j int) uint64 { return key[j] }) {
			switch {
			case !rounded.claim(m, c.cols[j].span):
			case up[j]:
				n.lo[j], n.flow[j] = x[j], 0
			default:
				n.hi[j] = x[j] - 1
			}
		}
	}
	return x
}

// claims is a set of rows, a bit for each.
type claims []uint64

func newClaims(rows int) claims { return make(claims, rows/64+1) }

// claim adds the rows of a span unless one is in the set, and reports whether it did.
func (c claims) claim(m *meter, s span) bool {
	mask := func(word int) uint64 {
		return ^uint64(0) << max(s.lo-64*word, 0) &^ (^uint64(0) << (s.hi - 64*word))
	}
	for word := s.lo / 64; word <= s.hi/64; word++ {
		if !m.spend(1) || c[word]&mask(word) != 0 {
			return false
		}
	}
	for word := s.lo / 64; word <= s.hi/64; word++ {
		c[word] |= mask(word)
	}
	return true
}
