package instance

import (
	"slices"

	"github.com/resall/resall/internal/work"
)

// An Identity is what makes a job or a resource the same in two problems.
type Identity struct {
	ID                 string
	Start, End, Amount int64
}

// Match returns for each earlier element its index among the present ones, or -1. It first pairs elements that are the
// same in everything, then those that differ only in their starts, and last those whose ID nothing else has.
func Match[T any](m *work.Meter, earlier, present []T, identify func(T) Identity) []int {
	matched, taken := slices.Repeat([]int{-1}, len(earlier)), make([]bool, len(present))
	uses := map[string]int{}
	for _, list := range [][]T{earlier, present} {
		for i := 0; i < len(list) && m.Spend(16); i++ {
			uses[identify(list[i]).ID]++
		}
	}
	for _, keyOf := range []func(Identity) (key Identity, ok bool){
		func(k Identity) (Identity, bool) { return k, true },
		func(k Identity) (Identity, bool) { return Identity{k.ID, 0, k.End, k.Amount}, true },
		func(k Identity) (Identity, bool) { return Identity{ID: k.ID}, k.ID != "" && uses[k.ID] == 2 },
	} {
		waiting := map[Identity][]int{}
		for i := 0; i < len(present) && m.Spend(32); i++ {
			if key, ok := keyOf(identify(present[i])); ok && !taken[i] {
				waiting[key] = append(waiting[key], i)
			}
		}
		for i := 0; i < len(earlier) && m.Spend(32); i++ {
			if key, ok := keyOf(identify(earlier[i])); ok && matched[i] < 0 && len(waiting[key]) > 0 {
				matched[i], waiting[key] = waiting[key][0], waiting[key][1:]
				taken[matched[i]] = true
			}
		}
	}
	return matched
}
