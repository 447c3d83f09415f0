//go:build !purego

package vector

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// portably runs a function with the kernels switched off.
func portably(run func()) {
	defer func(had bool) { hasKernels = had }(hasKernels)
	hasKernels = false
	run()
}

func TestKernelsEqualTheirTwins(t *testing.T) {
	if !hasKernels {
		t.Skip("the processor has no AVX2")
	}
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 3000 {
		temperature := math.Exp2(56*rng.Float64() - 4)
		s, n, spread := NewSmooth(temperature), 1+trial%70, int64(8*temperature)+1
		a, b, price := draw(rng, n, spread), draw(rng, n, spread), rng.Int64N(2*spread)-spread
		for _, l := range loops {
			got := draw(rng, n+lanes, spread) // The entries after the table must stay as they are.
			want := slices.Clone(got)
			l.run(&s, got[:n], a, b, price)
			portably(func() { l.run(&s, want[:n], a, b, price) })
			if !slices.Equal(got, want) {
				t.Fatalf("%s at %v of %v, %v and %d is %v, and its twin's is %v", l.name, temperature, a, b, price, got, want)
			}
		}
	}
}

func BenchmarkLoops(b *testing.B) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, l := range loops {
		for _, temperature := range []float64{0, 1e6} {
			if temperature > 0 && (l.name == "Add" || l.name == "Raise") {
				continue
			}
			for _, n := range []int{18, 250} {
				s, to, first, second := NewSmooth(temperature), make([]int64, n), draw(rng, n, 1e7), draw(rng, n, 1e7)
				measure := func(b *testing.B) {
					for b.Loop() {
						l.run(&s, to, first, second, 5)
					}
				}
				name := fmt.Sprintf("%s/temperature=%g/n=%d/", l.name, temperature, n)
				b.Run(name+"kernel", measure)
				portably(func() { b.Run(name+"twin", measure) })
			}
		}
	}
}
