package augmented

import (
	"cmp"
	"math"

	"github.com/resall/resall/internal/work"
)

// A matrix is the program of one solve, by columns, in the form in which the sweeps use it.
type matrix struct {
	free, awake []int32 // the columns that are not fixed, and those of them that the next sweep visits
	first       []int32 // column j is entries[first[j]:first[j+1]]
	entries     []entry
	curvature   []float64 // of each column: by how much its pulls fall for a unit more of it
	worth       []float64 // of each column: its cost, and what the lasting rows charge or pay it

	springs []spring // of each row
	prices  []float64
	trend   []int32 // the sweeps of this batch in which the price has risen, less those in which it has fallen
}

type entry struct {
	row   int32
	value float32
}

type spring struct{ pull, stiffness float64 }

func (a *matrix) column(j int32) []entry { return a.entries[a.first[j]:a.first[j+1]] }

// build makes the matrix for the rows and bounds as they are now.
func (p *Program) build(m *work.Meter) {
	n := len(p.cost)
	p.free, p.first = p.free[:0], work.Resized(p.first, n+2)
	p.curvature, p.worth = work.Resized(p.curvature, n), append(p.worth[:0], p.cost...)
	for j := range p.x {
		if p.x[j] = min(max(p.x[j], p.lo[j]), p.hi[j]); p.lo[j] < p.hi[j] {
			p.free = append(p.free, int32(j))
		}
	}
	p.springs, p.prices = work.Resized(p.springs, len(p.rows)), work.Resized(p.prices, len(p.rows))
	p.trend = work.Resized(p.trend, len(p.rows))
	for i := range p.rows {
		if r := &p.rows[i]; !r.lasting {
			p.stiffen(i, r.boost*p.coverStiffness(r))
		}
	}
	var sides []float64
	for i := range p.rows {
		if r := &p.rows[i]; r.lasting {
			sides = append(sides, r.boost*p.sideStiffness(r))
		}
	}
	for i := range p.rows {
		r := &p.rows[i]
		if r.lasting {
			p.stiffen(i, sides[0])
			sides = sides[1:]
		}
		p.prices[i], p.springs[i].pull = r.price, r.price+p.springs[i].stiffness*r.Shortfall(p.x)
		for at, j := range r.Columns {
			if p.lo[j] < p.hi[j] {
				p.first[j+2]++
			}
			if r.lasting {
				p.worth[j] += r.price * math.Abs(r.Coefficients[at])
			}
		}
		m.Spend(16 + 4*len(r.Columns))
	}
	for j := range n {
		p.first[j+2] += p.first[j+1]
	}
	p.entries = work.Resized(p.entries, int(p.first[n+1]))
	for i := range p.rows {
		r := &p.rows[i]
		for at, j := range r.Columns {
			if p.lo[j] < p.hi[j] {
				p.entries[p.first[j+1]] = entry{int32(i), float32(r.Coefficients[at])}
				p.first[j+1]++
			}
		}
	}
	m.Spend(4 * n)
}

// stiffen adds to the stiffness of a row.
func (p *Program) stiffen(i int, more float64) {
	r := &p.rows[i]
	p.springs[i].stiffness += more
	for at, j := range r.Columns {
		p.curvature[j] += more * r.Coefficients[at] * r.Coefficients[at]
	}
}

// coverStiffness returns the usual stiffness of a row that columns cover. Its price is at most that of the cheapest
// column that can cover much of it, and a shortfall between one copy of that and the whole need moves it by as much.
func (p *Program) coverStiffness(r *row) float64 {
	const usual = 0.5 // From 0.3 to 1 the bounds rise about as fast, and with 3 far more slowly.
	need, price, size := r.Least, math.Inf(1), 0.0
	var dearest, largest float64
	for at, j := range r.Columns {
		a, cost := r.Coefficients[at], p.cost[j]
		need, largest = need-a*p.lo[j], max(largest, a)
		if cost > 0 && p.lo[j] < p.hi[j] {
			dearest = max(dearest, cost/a)
			if cost < price*a && (p.hi[j] > 1 || 2*a >= r.Least) {
				price, size = cost/a, a
			}
		}
	}
	if size == 0 {
		price, size = cmp.Or(dearest, 1), cmp.Or(largest, 1)
	}
	return usual * price / size / math.Sqrt(max(need/size, 1))
}

// sideStiffness returns the usual stiffness of a lasting row, at which the columns that are between their bounds
// would make up its shortfall in one sweep. The other rows must have theirs.
func (p *Program) sideStiffness(r *row) float64 {
	const atBound = 0.05 // A column at a bound counts for this share, since it may leave that.
	response := 0.0
	for at, j := range r.Columns {
		if curvature := cmp.Or(p.curvature[j], p.cost[j]); curvature > 0 && p.lo[j] < p.hi[j] {
			own := r.Coefficients[at] * r.Coefficients[at] / curvature
			if p.mean[j] <= p.lo[j] || p.mean[j] >= p.hi[j] {
				own *= atBound
			}
			response += own
		}
	}
	return 1 / cmp.Or(response, 1)
}

// adapt stiffens each row whose price has moved one way through a whole batch of sweeps, and softens the others again.
func (p *Program) adapt(m *work.Meter) {
	const (
		growth     = 1.5  // The stiffness changes by this factor.
		sideGrowth = 3    // That of a lasting row rises faster, since its usual value is only a rough guess.
		mostBoost  = 1000 // A row that cannot be kept would stiffen for ever.
	)
	for i := range p.rows {
		r, s, steady := &p.rows[i], &p.springs[i], max(p.trend[i], -p.trend[i]) == batch
		p.trend[i] = 0
		factor := 1.0
		switch {
		case !steady:
			factor = max(1/growth, 1/r.boost)
		case r.boost < mostBoost && r.lasting:
			factor = sideGrowth
		case r.boost < mostBoost:
			factor = growth
		}
		if factor != 1 {
			r.boost *= factor
			s.pull = p.prices[i] + factor*(s.pull-p.prices[i])
			p.stiffen(i, (factor-1)*s.stiffness)
			m.Spend(len(r.Columns))
		}
	}
	m.Spend(2 * len(p.rows))
}

// sweep moves each column that is awake, and then the prices. A column that a bound holds firmly falls asleep.
func (p *Program) sweep(m *work.Meter) {
	const (
		flat   = 1e-300 // A column without rows has this curvature, which takes it to a bound.
		margin = 0.02   // A bound holds a column firmly from a slope of this share of its worth.
	)
	springs, awake, units := p.springs, p.awake[:0], len(p.springs)
	for _, j := range p.awake {
		entries, paid := p.column(j), 0.0
		for _, e := range entries {
			pull := springs[e.row].pull
			paid += float64(e.value) * (pull + math.Abs(pull))
		}
		slope, was := p.cost[j]-paid/2, p.x[j]
		x := was - slope/(p.curvature[j]+flat)
		if x < p.lo[j] {
			x = p.lo[j]
		} else if x > p.hi[j] {
			x = p.hi[j]
		}
		units += 5 + len(entries)/3
		if x != was {
			p.x[j], units = x, units+3+len(entries)/3
			for _, e := range entries {
				s := &springs[e.row]
				s.pull -= s.stiffness * float64(e.value) * (x - was)
			}
		}
		if x != was || math.Abs(slope) < margin*p.worth[j] {
			awake = append(awake, j)
		}
	}
	p.awake = awake
	for i := range springs {
		s := &springs[i]
		price := (s.pull + math.Abs(s.pull)) / 2
		if price > p.prices[i] {
			p.trend[i]++
		} else if price < p.prices[i] {
			p.trend[i]--
		}
		s.pull, p.prices[i] = s.pull+price-p.prices[i], price
	}
	m.Spend(units)
}
