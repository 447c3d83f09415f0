package families

import (
	"math"
	"math/rand/v2"

	"github.com/resall/resall"
)

// MidSized draws a problem that is too large for exhaustive search and small enough
// for a peer to prove. Its kind goes round with the seed, and one in two has a period, breaks or limits.
// It may have no plan.
func MidSized(seed uint64) resall.Problem {
	const horizon = 200
	rng := rand.New(rand.NewPCG(seed, 1))
	kinds := []resall.Kind{
		resall.Full, resall.Partial, resall.Mountain, resall.PrizeCollecting, resall.Curve, resall.Metered,
	}
	p := resall.Problem{Kind: kinds[seed%uint64(len(kinds))]}
	oneIn := func(n int) bool { return rng.IntN(n) == 0 }
	limits := oneIn(2)   // whether resources may have copy limits
	required := oneIn(3) // whether jobs may be required
	largest := int64(1)  // the largest demand
	if oneIn(2) {
		largest = 2 + rng.Int64N(8)
	}
	scale := 1.0 // a factor on every price
	if oneIn(3) {
		scale = math.Pow10(6 * (rng.IntN(5) - 2))
	}
	price := func(worth float64) float64 { return scale * cents(worth*(0.5+rng.Float64())) }

	for range 25 + rng.IntN(56) {
		length, demand := logUniform(rng, 3, horizon/2), 1+rng.Int64N(largest)
		start := rng.Int64N(horizon - length)
		switch p.Kind {
		case resall.Curve:
			p.Levels = append(p.Levels, resall.Level{Start: start, End: start + length, Demand: demand})
			continue
		case resall.Metered:
			p.Metered = append(p.Metered, resall.MeteredLevel{
				Start: start, End: start + length, Demand: demand, Rate: price(1),
			})
			continue
		case resall.Mountain:
			start = horizon/2 - rng.Int64N(length)
		}
		p.Jobs = append(p.Jobs, resall.Job{
			Start: start, End: start + length, Demand: demand,
			Penalty:  price(float64(length * demand)),
			Required: required && oneIn(6),
		})
	}
	for i := range 12 + rng.IntN(24) {
		length, capacity := logUniform(rng, 10, horizon), 1+rng.Int64N(4*largest)
		start := rng.Int64N(horizon) - length/2
		if i == 0 {
			start, length = 0, horizon
		}
		cost := price(float64(length) * math.Pow(float64(capacity), 0.8))
		r := resall.Resource{Start: start, End: start + length, Capacity: capacity, Cost: cost}
		if limits && !oneIn(5) {
			r.MaxCopies = 1 + rng.Int64N(3)
			if oneIn(8) {
				r.MinCopies = 1
			}
			if oneIn(12) {
				r.Cost = 0
			}
		}
		p.Resources = append(p.Resources, r)
	}
	setShare(&p, []float64{0.5, 0.7, 0.85, 0.95, 1}[rng.IntN(5)])
	if oneIn(2) {
		extend(rng, &p, horizon)
	}
	return p
}

// extend gives a problem some mix of a period, breaks and limits.
func extend(rng *rand.Rand, p *resall.Problem, horizon int64) {
	mix := 1 + rng.IntN(7)
	hasPeriod, hasBreaks, hasLimits := mix&1 != 0, mix&2 != 0, mix&4 != 0
	if hasPeriod {
		p.Period = horizon
	}
	for i, r := range p.Resources[1:] {
		if !hasBreaks || rng.IntN(2) != 0 {
			continue
		}
		third := (r.End - r.Start) / 3
		start := r.Start + third
		p.Breaks = append(p.Breaks, resall.Break{Resource: i + 1, Start: start, End: start + 1 + rng.Int64N(third)})
	}
	limits := 1 + rng.IntN(3)
	if !hasLimits {
		return
	}
	for range limits {
		var l resall.Limit
		shuffled := rng.Perm(len(p.Resources))
		l.Resources = shuffled[:2+rng.IntN(8)]
		l.Bound = float64(rng.IntN(8))
		l.AtLeast = rng.IntN(4) == 0
		weighted := rng.IntN(2) == 0
		if weighted {
			for range l.Resources {
				l.Weights = append(l.Weights, cents(3*rng.Float64()-1))
			}
		}
		p.Limits = append(p.Limits, l)
	}
}
