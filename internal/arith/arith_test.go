package arith

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// amounts returns numbers that are not negative: the extremes, their neighbours, and some of every length.
func amounts() []int64 {
	all := []int64{0, 1, 2, 3, math.MaxInt64 - 1, math.MaxInt64}
	for _, edge := range []int64{1e9, 1 << 31, 1 << 32, 1 << 53, 1 << 62, MaxAmount / 2, MaxAmount} {
		all = append(all, edge-1, edge, edge+1)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for shift := range 63 {
		all = append(all, rng.Int64()>>shift)
	}
	return all
}

// capped returns the lesser of two numbers.
func capped(v *big.Int, limit int64) int64 {
	if v.Cmp(big.NewInt(limit)) > 0 {
		return limit
	}
	return v.Int64()
}

func TestIntegersAgreeWithBig(t *testing.T) {
	for _, a := range amounts() {
		for _, b := range amounts() {
			x, y := big.NewInt(a), big.NewInt(b)
			if got, want := Supply(a, b), capped(new(big.Int).Mul(x, y), MaxAmount); got != want {
				t.Fatalf("Supply(%d, %d) = %d, want %d", a, b, got, want)
			}
			gcd := new(big.Int).GCD(nil, nil, x, y)
			if GCD(a, b) != gcd.Int64() || GCD(2*uint64(a), 2*uint64(b)) != 2*gcd.Uint64() {
				t.Fatalf("GCD(%d, %d) = %d, want %d", a, b, GCD(a, b), gcd)
			}
			if b == 0 {
				continue
			}
			// Euclidean division rounds down, so that of -a rounds a up.
			want := -new(big.Int).Div(big.NewInt(-a), y).Int64()
			if got := CeilDiv(a, b); got != want {
				t.Fatalf("CeilDiv(%d, %d) = %d, want %d", a, b, got, want)
			}
		}
	}
}

func (t Int128) big() *big.Int {
	high := new(big.Int).Lsh(big.NewInt(t.hi), 64)
	return high.Add(high, new(big.Int).SetUint64(t.lo))
}

func TestInt128AgreesWithBig(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	terms := []int64{math.MinInt64, math.MaxInt64, math.MinInt64, math.MaxInt64}
	for _, v := range amounts() {
		terms = append(terms, v, -v)
	}
	// A third of the terms are extremes, so that the sums pass 64 bits in both directions.
	draw := func() (sum Int128, exact *big.Int) {
		exact = new(big.Int)
		for range rng.IntN(12) {
			v := terms[rng.IntN(len(terms))]
			if rng.IntN(3) == 0 {
				v = terms[rng.IntN(2)]
			}
			sum.Add(v)
			exact.Add(exact, big.NewInt(v))
		}
		return sum, exact
	}
	limits := amounts()
	for range 5000 {
		a, x := draw()
		b, y := draw()
		if a.big().Cmp(x) != 0 || a.Negative() != (x.Sign() < 0) {
			t.Fatalf("the sum is %v (negative: %t), want %v", a.big(), a.Negative(), x)
		}
		if a.Less(b) != (x.Cmp(y) < 0) || a.Less(a) {
			t.Fatalf("%v and %v are compared wrongly", x, y)
		}
		if got := a.Minus(b).big(); got.Cmp(new(big.Int).Sub(x, y)) != 0 {
			t.Fatalf("%v - %v = %v", x, y, got)
		}
		limit := limits[rng.IntN(len(limits))]
		if x.Sign() >= 0 && a.AtMost(limit) != capped(x, limit) {
			t.Fatalf("the lesser of %v and %d is %d", x, limit, a.AtMost(limit))
		}
		a.Merge(b)
		if a.big().Cmp(new(big.Int).Add(x, y)) != 0 {
			t.Fatalf("%v + %v = %v", x, y, a.big())
		}
	}
}

func TestFloorDiv(t *testing.T) {
	for _, c := range []struct {
		whole, part float64
		limit, want int64
	}{
		{7, 2, 10, 3},
		{8, 2, 10, 4},
		{7, 2, 2, 2},
		{7, 2, 0, 0},
		{1, 2, 10, 0},
		{-7, 2, 10, 0},
		{math.Inf(-1), 2, 10, 0},
		{math.Inf(1), 2, 10, 10},
		{MaxPrice, LeastNormal, Unlimited, Unlimited},
		{0x1p63, 1, Unlimited, Unlimited},
		{0x1p63 - 1024, 1, Unlimited, 1<<63 - 1024},
		{0x1p53, 1, 1<<53 - 1, 1<<53 - 1},
	} {
		if got := FloorDiv(c.whole, c.part, c.limit); got != c.want {
			t.Errorf("FloorDiv(%g, %g, %d) = %d, want %d", c.whole, c.part, c.limit, got, c.want)
		}
	}
}

// exactly returns a number with digits enough to hold any sum of float64 values.
func exactly(v float64) *big.Float { return big.NewFloat(v).SetPrec(2200) }

// The bound on the error is that of Ogita, Rump and Oishi: one rounding of the result, and
// a term of the second order in the sum of the magnitudes.
func TestSumKeepsTheDigitsOfASmallDifference(t *testing.T) {
	const n = 40
	rng := rand.New(rand.NewPCG(3, 3))
	for _, scale := range []float64{1e-280, 1, MaxPrice} {
		for range 100 {
			check := func(what string, got float64, exact *big.Float, magnitude float64) {
				want, _ := exact.Float64()
				if !(math.Abs(got-want) <= Roundoff*math.Abs(want)+n*n*Roundoff*Roundoff*magnitude) {
					t.Fatalf("%s is %g, want %g", what, got, want)
				}
			}
			sum, exact, magnitude := NewSum(scale), exactly(scale), scale
			for range n {
				v := scale * math.Ldexp(rng.NormFloat64(), rng.IntN(60)-30)
				magnitude += math.Abs(v)
				before := sum
				sum = sum.Plus(v)
				exact.Add(exact, exactly(v))
				check("the last term", sum.Minus(before), exactly(v), magnitude)
			}
			check("the sum", sum.Value(), exact, magnitude)
			// Taking the rounded sum away leaves only what a plain sum would have lost.
			rounded := sum.Value()
			check("the remainder", sum.Plus(-rounded).Value(), exact.Sub(exact, exactly(rounded)), magnitude)
		}
	}
}

func TestCommonStepOfDecimalPrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 2000 {
		denominator := int64(math.Pow10(rng.IntN(7)))
		factor, gcd := 1+rng.Int64N(50), new(big.Int)
		prices := make([]float64, 1+rng.IntN(5))
		for i := range prices {
			numerator := factor * rng.Int64N(10_000)
			prices[i], _ = big.NewRat(numerator, denominator).Float64()
			gcd.GCD(nil, nil, gcd, big.NewInt(numerator))
		}
		want, _ := big.NewRat(gcd.Int64(), denominator).Float64()
		if got := CommonStep(len(prices), func(i int) float64 { return prices[i] }); got != want {
			t.Fatalf("the step of %v is %g, want %g", prices, got, want)
		}
	}
}

// A step that is claimed wrongly would round a lower bound up past the optimum.
func TestCommonStepClaimsNoneThatItCannotTell(t *testing.T) {
	for _, price := range []float64{
		1.0 / 3, math.Pi, 1e-7, 1 + 1e-14, LeastNormal, 1<<40 + 1, MaxPrice, math.Inf(1), math.NaN(),
	} {
		prices := []float64{2, price}
		if got := CommonStep(2, func(i int) float64 { return prices[i] }); got != 0 {
			t.Errorf("the step of %v is %g", prices, got)
		}
	}
}

func TestMostAllowsForRoundingAlone(t *testing.T) {
	price := 0.23
	if sum := price + price + price; sum <= 0.69 || sum > Most(0.69) {
		t.Errorf("%.17g should be just above 0.69, and within %.17g", sum, Most(0.69))
	}
	for _, money := range []float64{-MaxPrice, -1, 1e-200, 1e9, MaxPrice} {
		if slack := (Most(money) - money) / math.Abs(money); math.Abs(slack-1e-12) > 1e-15 {
			t.Errorf("%g has a relative slack of %g", money, slack)
		}
	}
	if Most(0) != 0 {
		t.Errorf("no money buys %g", Most(0))
	}
}

func TestRelativeGap(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct{ cost, bound, want float64 }{
		{8, 6, 0.25}, {8, 8, 0}, {8, 9, 0}, {8, 0, 1}, {8, -1, 1}, {8, -inf, 1},
		{0, 0, 0}, {0, -1, 0}, {inf, 3, 1}, {inf, inf, 0},
		{MaxPrice, MaxPrice / 2, 0.5}, {LeastNormal, LeastNormal / 2, 0.5},
	} {
		if got := RelativeGap(c.cost, c.bound); got != c.want {
			t.Errorf("RelativeGap(%g, %g) = %g, want %g", c.cost, c.bound, got, c.want)
		}
	}
}

func TestLogUniformFavoursNoScale(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	decades := map[float64]int{}
	for range 4000 {
		decades[math.Floor(math.Log10(LogUniform(rng, 0.01, 100)))]++
	}
	for decade, n := range decades {
		if decade < -2 || decade > 1 || n < 900 || n > 1100 {
			t.Errorf("%d of 4000 draws are in the decade from 1e%g", n, decade)
		}
	}
}
