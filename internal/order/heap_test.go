package order

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHeapYieldsALeastItem(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 50 {
		var heap Heap
		var held []Item
		for step := 0; step < 200 || len(held) > 0; step++ {
			if step < 200 && (len(held) == 0 || rng.IntN(3) > 0) {
				it := Item{Key: rng.Uint64N(32) << 59, Index: step}
				heap.Push(it)
				held = append(held, it)
				continue
			}
			top := heap[0]
			got := heap.Pop()
			at := slices.Index(held, got)
			if got != top || at < 0 || slices.ContainsFunc(held, func(it Item) bool { return it.Key < got.Key }) {
				t.Fatalf("got %v of %v", got, held)
			}
			held = slices.Delete(held, at, at+1)
		}
		if len(heap) > 0 {
			t.Fatalf("%v are left", heap)
		}
	}
}
