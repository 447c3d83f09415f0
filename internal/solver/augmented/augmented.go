// Package augmented solves a linear program roughly, by the augmented Lagrangian method with coordinate descent.
//
// Each row has a price and a stiffness, and pulls on its columns with
//
//	pull = price + stiffness·shortfall, or 0 if that is negative
//
// A sweep visits the columns in a random order, and moves each to where its cost and the pulls on it balance. Every
// row then takes its pull as its new price. See Yen, Zhong, Hsieh, Ravikumar and Dhillon, "Sparse Linear Programming
// via Primal and Dual Augmented Coordinate Descent", NIPS 2015.
//
// Nothing is factorised, so a row on all columns or a column on thousands of rows costs no more than its entries. For
// the simplex method either makes every pivot meet the whole program. A few hundred sweeps come within about a tenth of
// a percent of the optimum. The point is no vertex and keeps the rows only nearly, but the bound is safe at any time.
package augmented

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

const (
	batch        = 10 // After this many sweeps all columns are woken, and the stiffnesses adapted.
	usualBatches = 6  // More rounds of rows gain more than longer solves do.
	hastyBatches = 4  // With 3, some dives lost their way.
)

// A Program is a linear program whose rows come and go between solves. Each solve starts from where the last ended.
type Program struct {
	lo, hi []float64 // of each column
	cost   []float64
	rows   []row
	known  map[uint64]bool // the keys of the rows
	rng    *rand.Rand

	x       []float64 // as the last sweep has left it
	mean    []float64 // of x, over the second half of the last solve
	reduced []float64 // the cost of each column, less what the mean prices pay it; copies share it
	value   float64   // of the last solve
	doubt   float64   // likewise
	matrix
	batches int // of sweeps in a solve
}

// New returns the program of minimising some costs within bounds, with no rows, and with a point to start from. The
// caller may narrow the bounds between solves, but not widen them.
func New(cost, lo, hi, start []float64) *Program {
	return &Program{
		lo: lo, hi: hi, cost: cost, known: map[uint64]bool{}, rng: rand.New(rand.NewPCG(0, 0)),
		x: slices.Clone(start), mean: slices.Clone(start), reduced: cost, batches: usualBatches,
	}
}

// Hasten makes the solves shorter, for when the program changes little from one to the next.
func (p *Program) Hasten() { p.batches = hastyBatches }

// Guess sets the price from which a row starts.
func (p *Program) Guess(row int, price float64) { p.rows[row].price = price / p.rows[row].scale }

// Copy takes over the rows of another program with the same costs, and all that it has learnt.
func (p *Program) Copy(m *work.Meter, from *Program) {
	p.rows, p.known = slices.Clone(from.rows), maps.Clone(from.known)
	p.x, p.mean, p.batches = slices.Clone(from.x), slices.Clone(from.mean), from.batches
	p.rng, p.reduced = from.rng, from.reduced
	m.Spend(16*len(p.rows) + len(p.x))
}

// Solve makes a fixed number of sweeps, and reports whether it has made them before m's work has passed until.
func (p *Program) Solve(m *work.Meter, _ float64, until int64) bool {
	p.compress(m)
	p.build(m)
	clear(p.mean)
	sums, counted := make([]float64, len(p.rows)), 0.0
	for sweep := 0; sweep < batch*p.batches && m.Err() == nil; sweep++ {
		if sweep%batch == 0 {
			if sweep > 0 {
				p.adapt(m)
			}
			p.awake = append(p.awake[:0], p.free...)
			p.rng.Shuffle(len(p.awake), func(a, b int) { p.awake[a], p.awake[b] = p.awake[b], p.awake[a] })
		}
		p.sweep(m)
		if 2*sweep >= batch*p.batches {
			counted++
			floats.Add(p.mean, p.x)
			floats.Add(sums, p.prices)
			m.Spend((len(p.x) + len(sums)) / 8)
		}
	}
	if m.Err() != nil {
		return false
	}
	for j := range p.mean {
		p.mean[j] = min(max(p.mean[j]/counted, p.lo[j]), p.hi[j])
	}
	p.value = floats.Dot(p.mean, p.cost)
	p.reduced, p.doubt = slices.Clone(p.cost), 0
	for i := range p.rows {
		r := &p.rows[i]
		r.price, r.meanPrice, r.surplus = p.prices[i], sums[i]/counted, -r.Shortfall(p.mean)
		p.value -= r.meanPrice * r.surplus
		p.doubt += r.meanPrice * math.Abs(r.surplus)
		pay(p.reduced, &r.SparseCut, r.meanPrice)
		m.Spend(4 + len(r.Columns))
	}
	return m.Err() == nil && m.Work() < until && !math.IsNaN(p.value)
}

// Point returns the value of each column in the last solve. One that is nearly a whole number is rounded to it.
func (p *Program) Point() []float64 {
	const noise = 0.01 // A column that would be whole at the optimum is mostly this near.
	x := slices.Clone(p.mean)
	for j, v := range x {
		if math.Abs(v-math.Round(v)) < noise {
			x[j] = math.Round(v)
		}
	}
	return x
}

// Value returns an estimate of the optimum: the cost of the point, with what it misses each row by at its price.
func (p *Program) Value() float64 { return p.value }

// Doubt returns what the point misses the rows by, or has to spare on them, at their prices. It is 0 at the optimum.
func (p *Program) Doubt() float64 { return p.doubt }

// Price returns about what a unit more on the bound of a row would have cost in the last solve.
func (p *Program) Price(row int) float64 { return p.rows[row].meanPrice * p.rows[row].scale }

// ReducedCost returns about the reduced cost of a column in the last solve.
func (p *Program) ReducedCost(j int) float64 { return p.reduced[j] }

// pay takes what a row pays at a price off the reduced costs.
func pay(reduced []float64, r *cover.SparseCut, price float64) {
	for at := 0; at < len(r.Columns) && price != 0; at++ {
		reduced[r.Columns[at]] -= price * r.Coefficients[at]
	}
}
