//go:build !amd64 || purego

package vector

// There are no kernels here, so the compiler removes every call of the functions below.
const hasKernels = false

func add(_, _ []int64, _ *int64, _ int, _ int64) int { return 0 }

func either(_, _ []int64, _ *int64, _ int, _ int64) int { return 0 }

func smoothEither(_ *Smooth, _, _ []int64, _ *int64, _ int, _ int64) int { return 0 }

func leastSum(_ []int64, _ *int64, _ int) int64 { return 0 }

func smoothLeastSums(_ *Smooth, _ *[lanes]int64, _ []int64, _ *int64, _ int) {}
