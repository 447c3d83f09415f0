package memory

import (
	"slices"
	"unsafe"
)

// A Store accounts for the memory of lists whose lengths are not known in advance. Once it is full, its lists count
// their elements and keep no more, so that the caller can learn how much memory all of them would take.
type Store struct {
	bytes, most int64
	fits        func(need int64) (available int64, ok bool) // nil if most is fixed
	available   int64                                       // to a growing store, when it became full
}

// FixedStore returns a store that holds the given number of bytes.
func FixedStore(bytes int64) *Store { return &Store{most: bytes} }

// GrowingStore returns a store that grows for as long as there is also room for [List.Slice] to copy all of it.
func GrowingStore() *Store { return &Store{fits: Fits} }

// Charge counts bytes, and reports whether the store holds them.
func (s *Store) Charge(bytes int64) bool {
	s.bytes += bytes
	if s.bytes > s.most && s.fits != nil {
		s.grow(s.bytes - bytes)
	}
	return s.bytes <= s.most
}

// grow raises the capacity to an eighth more than is needed now, given the bytes that are in memory already.
func (s *Store) grow(held int64) {
	most := s.bytes + s.bytes/8
	available, ok := s.fits(2*most - held)
	if ok {
		s.most = most
		return
	}
	s.fits, s.available = nil, available+held
}

// Full reports whether the store has been charged more than it holds.
func (s *Store) Full() bool { return s.bytes > s.most }

// Bytes returns all that the store has been charged.
func (s *Store) Bytes() int64 { return s.bytes }

// Shortage returns the memory that a growing store that is full would have needed, and the memory that it had.
func (s *Store) Shortage() (need, available int64) { return 2 * (s.bytes + s.bytes/8), s.available }

// A List grows in blocks, so that growing copies nothing and leaves no garbage. The zero List is empty.
type List[T any] struct {
	blocks [][]T // the full ones
	last   []T
	length int
}

// Add counts an element, and keeps it unless the store is full.
func (l *List[T]) Add(s *Store, element T) {
	const (
		shortestBlock = 8       // elements; a short list takes one allocation
		longestBlock  = 1 << 14 // elements; it bounds the room that the last block leaves unused
	)
	l.length++
	if !s.Charge(int64(unsafe.Sizeof(element))) {
		return
	}
	if len(l.last) == cap(l.last) {
		if len(l.last) > 0 {
			l.blocks = append(l.blocks, l.last)
		}
		l.last = make([]T, 0, min(max(l.length, shortestBlock), longestBlock))
	}
	l.last = append(l.last, element)
}

// Len returns the number of elements that have been added, kept or not.
func (l *List[T]) Len() int { return l.length }

// Rewind empties the list, and makes room in one block for as many elements as it has counted.
func (l *List[T]) Rewind() {
	if l.length > 0 {
		*l = List[T]{last: make([]T, 0, l.length)}
	}
}

// Slice returns the elements that were kept, or nil if there are none. It copies them unless they are in one block.
func (l *List[T]) Slice() []T {
	if len(l.blocks) == 0 {
		return l.last
	}
	return slices.Concat(append(l.blocks, l.last)...)
}
