//go:build !purego

package vector

// hasKernels reports whether the processor and the system support AVX2. Only tests change it.
var hasKernels = supportsAVX2()

func supportsAVX2() bool

// The kernels take as many whole sets of lanes as a has, which is at least one. They move on through b by step bytes for
// each set. Those that fill a table return the number of entries that they have filled.

//go:noescape
func add(to, a []int64, b *int64, step int, price int64) int

//go:noescape
func either(to, a []int64, b *int64, step int, price int64) int

//go:noescape
func smoothEither(s *Smooth, to, a []int64, b *int64, step int, price int64) int

//go:noescape
func leastSum(a []int64, b *int64, step int) int64

//go:noescape
func smoothLeastSums(s *Smooth, least *[lanes]int64, a []int64, b *int64, step int)
