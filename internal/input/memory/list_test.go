package memory

import (
	"slices"
	"testing"
)

func fill(l *List[int64], s *Store, n int64) (added []int64) {
	for i := range n {
		l.Add(s, i)
		added = append(added, i)
	}
	return added
}

func TestAListKeepsItsElementsInOrder(t *testing.T) {
	for _, n := range []int64{0, 1, 8, 9, 50_000} {
		var l List[int64]
		s := GrowingStore()
		want := fill(&l, s, n)
		if got := l.Slice(); !slices.Equal(got, want) || (got == nil) != (n == 0) || s.Full() {
			t.Errorf("%d elements come back as %d", n, len(got))
		}
	}
}

func TestAFullStoreCountsForASecondPass(t *testing.T) {
	var l List[int64]
	s := FixedStore(80)
	fill(&l, s, 1000)
	if !s.Full() || s.Bytes() != 8000 || l.Len() != 1000 || len(l.Slice()) != 10 {
		t.Fatalf("the store is %+v, and the list keeps %d of %d", s, len(l.Slice()), l.Len())
	}
	l.Rewind()
	s = FixedStore(s.Bytes())
	want := fill(&l, s, 1000)
	if s.Full() || len(l.blocks) > 0 || !slices.Equal(l.Slice(), want) {
		t.Errorf("the store is %+v, and the list has %d full blocks", s, len(l.blocks))
	}
}

func TestAGrowingStoreLeavesRoomForTheCopy(t *testing.T) {
	const room = 4000
	var l List[int64]
	s := &Store{fits: func(need int64) (int64, bool) {
		available := room - 8*int64(len(l.Slice()))
		return available, need <= available
	}}
	fill(&l, s, 1000)
	need, available := s.Shortage()
	if kept := 8 * len(l.Slice()); !s.Full() || kept > room/2 || kept < room/3 || need != 18_000 || available != room {
		t.Errorf("it keeps %d bytes, needs %d and had %d", kept, need, available)
	}
}
