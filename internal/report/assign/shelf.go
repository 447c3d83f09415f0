package assign

import (
	"cmp"
	"slices"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A shelf is purchases among which a job can choose.
type shelf struct {
	pools []*copyPool      // one for each purchase, in order of end
	room  interval.MaxTree // the most that one copy of each pool can take
}

// newShelf returns a shelf, and the rank of each purchase on it. It is of no use if m stops.
func newShelf(m *work.Meter, purchases []Purchase) (s shelf, rank []int) {
	n := len(purchases)
	s = shelf{pools: make([]*copyPool, n), room: interval.NewMaxTree(make([]int64, n))}
	rank = make([]int, n)
	byEnd := order.SortBy(m, order.Indices(n), func(i int) uint64 { return order.IntKey(purchases[i].End) })
	for at := 0; at < n && m.Spend(16); at++ {
		rank[byEnd[at]] = at
		s.pools[at] = &copyPool{Purchase: purchases[byEnd[at]]}
	}
	return s, rank
}

func (s *shelf) open(m *work.Meter, pool int) {
	s.pools[pool].open()
	s.room.Set(pool, s.pools[pool].room(m))
}

func (s *shelf) close(pool int) {
	*s.pools[pool] = copyPool{Purchase: s.pools[pool].Purchase}
	s.room.Set(pool, 0)
}

func (s *shelf) hasRoom() bool { return s.room.Over(interval.Span{Hi: len(s.pools)}) > 0 }

// A fit says how well a pool suits a job. A greater one is better.
type fit int

const (
	noRoom     fit = iota
	endsSooner     // the job will have to move
	straddles      // the pool lasts as long as the job, but no one copy holds it
	whole          // one copy holds the job to its end
)

// choose prefers the pool that ends soonest among those that last as long as the
// job, which keeps the longer ones for longer jobs. If none of them has room, the
// pool that ends last puts off the move.
func (s *shelf) choose(end, need int64) (pool int, quality fit) {
	lasting, _ := slices.BinarySearchFunc(s.pools, end, func(c *copyPool, end int64) int {
		return cmp.Compare(c.End, end)
	})
	if pool := s.room.First(lasting, need); pool >= 0 {
		return pool, whole
	}
	if pool := s.room.First(lasting, 1); pool >= 0 {
		return pool, straddles
	}
	if !s.hasRoom() {
		return -1, noRoom
	}
	return s.room.Last(), endsSooner
}

// take occupies as much of a need in a pool as one placement can hold. It returns
// the run, and that placement without its job and start. The placement lasts until the pool ends.
func (s *shelf) take(m *work.Meter, pool int, need int64) (pl Placement, run int) {
	c := s.pools[pool]
	run, amount := c.take(need)
	s.room.Set(pool, c.room(m))
	r := c.runs.at(run)
	return Placement{Resource: c.Resource, FirstCopy: r.first, Copies: r.copies, Amount: amount, End: c.End}, run
}

// give undoes a take.
func (s *shelf) give(m *work.Meter, pool, run int, amount int64) {
	s.pools[pool].give(run, amount)
	s.room.Set(pool, s.pools[pool].room(m))
}
