package bound

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// The method is the primal-dual hybrid gradient, with the step sizes of Pock and Chambolle, "Diagonal Preconditioning
// for First Order Primal-Dual Algorithms in Convex Optimization" (ICCV 2011), and the reflected Halpern iteration of Lu
// and Yang, "Restarted Halpern PDHG for Linear Programming" (2024). Each call of iterate is a restart.
//
// Leases cover runs of slots and jobs runs of rows, so both products with the matrix are differences and prefix sums.

// An iteration holds the method's weight and its scratch memory.
type iteration struct {
	weight   float64   // the ratio of a price to a variable that the steps assume
	machines []float64 // of each slot: those that a point pays for, or their price
	cells    []float64 // for each dimension, and for each cell and one more: the load of a point, or its price
}

// measure sets the machines and the loads of a point.
func (g *Program) measure(m *work.Meter, point []float64) {
	p, stride := g.p, len(g.p.SlotOf)+1
	g.machines, g.cells = work.Resized(g.machines, len(p.Slots)+1), work.Resized(g.cells, g.dimensions*stride)
	for i, copies := range point[g.shares():] {
		for _, part := range p.Leases[i].Parts {
			g.machines[part.Lo] += copies
			g.machines[part.Hi] -= copies
		}
	}
	for j := range p.Jobs {
		job, v := &p.Jobs[j], int(g.first[j])
		for at, t := range job.Types {
			share := point[v+at]
			if share == 0 {
				continue
			}
			cell := p.Types[t].Cell
			for d, load := range g.loads[(v+at)*g.dimensions:][:g.dimensions] {
				g.cells[d*stride+cell+job.Lo] += share * float64(load)
				g.cells[d*stride+cell+job.Hi] -= share * float64(load)
			}
		}
	}
	accumulate(g.machines)
	accumulate(g.cells)
	m.Spend(2*len(p.Leases) + g.shares()*g.dimensions/2 + len(g.cells)/2)
}

// accumulate replaces each number by the sum of those up to it.
func accumulate(numbers []float64) {
	sum := 0.0
	for i, n := range numbers {
		sum += n
		numbers[i] = sum
	}
}

// activity returns the left side of a constraint at the point that has been measured.
func (g *Program) activity(c *constraint, point []float64) (sum float64) {
	for _, t := range c.slots {
		sum += t.coefficient * g.machines[t.index]
	}
	for _, t := range c.variables {
		sum += t.coefficient * point[t.index]
	}
	if c.load != model.None {
		sum -= g.cells[c.load]
	}
	return sum
}

// earn sets what each variable earns from the constraints at some prices. With a sign of -1 that is as it should be,
// and with a sign of 1 every coefficient counts as positive.
func (g *Program) earn(m *work.Meter, earned, prices []float64, sign float64) {
	p, stride := g.p, len(g.p.SlotOf)+1
	clear(earned)
	clear(g.machines)
	clear(g.cells)
	for i, price := range prices {
		c := &g.constraints[i]
		if price == 0 {
			continue
		}
		for _, t := range c.slots {
			g.machines[t.index+1] += price * t.coefficient
		}
		for _, t := range c.variables {
			earned[t.index] += price * max(t.coefficient, -sign*t.coefficient)
		}
		if c.load != model.None {
			g.cells[c.load+1] += price
		}
	}
	accumulate(g.machines)
	accumulate(g.cells)
	for i := range p.Leases {
		for _, part := range p.Leases[i].Parts {
			earned[g.shares()+i] += g.machines[part.Hi] - g.machines[part.Lo]
		}
	}
	for j := range p.Jobs {
		job, v := &p.Jobs[j], int(g.first[j])
		for at, t := range job.Types {
			cell, paid := p.Types[t].Cell, 0.0
			for d, load := range g.loads[(v+at)*g.dimensions:][:g.dimensions] {
				paid += float64(load) * (g.cells[d*stride+cell+job.Hi] - g.cells[d*stride+cell+job.Lo])
			}
			earned[v+at] += sign * paid
		}
	}
	m.Spend(2*len(p.Leases) + g.shares()*g.dimensions + len(g.cells)/2 + g.terms/2 + 2*len(prices))
}

// scales returns about how far each variable has to move. That is 1 for a share, and for a lease it grows with the load
// of its type.
func (g *Program) scales(m *work.Meter) []float64 {
	const leases = 4 // About this many leases share a load.
	g.measure(m, g.point)
	scales, stride := slices.Repeat([]float64{1}, len(g.costs)), len(g.p.SlotOf)+1
	for i, lease := range g.p.Leases {
		for d := 0; d < g.dimensions && lease.Slots > 0; d++ {
			middle := g.p.Slots[(lease.Parts[0].Lo+lease.Parts[0].Hi)/2].Lo
			load := g.cells[d*stride+g.p.Types[lease.Type].Cell+middle]
			scales[g.shares()+i] = max(scales[g.shares()+i], load/leases)
		}
	}
	return scales
}

// stepSizes returns the step of each variable and of each price, before the weight. The shares of a job have one step.
func (g *Program) stepSizes(m *work.Meter) (ofVariable, ofPrice []float64) {
	const tiny = 1e-3 // No sum of coefficients counts as less, so that every step is finite.
	scales := g.scales(m)
	g.measure(m, scales)
	ofPrice, ofVariable = make([]float64, len(g.constraints)), make([]float64, len(g.costs))
	for i, c := range g.constraints {
		sum := 0.0
		for _, t := range c.slots {
			sum += t.coefficient * g.machines[t.index]
		}
		for _, t := range c.variables {
			sum += math.Abs(t.coefficient) * scales[t.index]
		}
		if c.load != model.None {
			sum += g.cells[c.load]
		}
		ofPrice[i] = 1 / max(sum, tiny)
	}
	g.earn(m, ofVariable, slices.Repeat([]float64{1}, len(g.constraints)), 1)
	for j := range g.p.Jobs {
		own, most := ofVariable[g.first[j]:g.first[j+1]], 0.0
		for _, sum := range own {
			most = max(most, sum)
		}
		for at := range own {
			own[at] = most
		}
	}
	for v, sum := range ofVariable {
		ofVariable[v] = scales[v] / max(sum, tiny)
	}
	return ofVariable, ofPrice
}

// iterate moves the point and the prices by some iterations.
func (g *Program) iterate(m *work.Meter, iterations int) {
	steps, priceSteps := g.stepSizes(m)
	firstPoint, firstPrices := append([]float64(nil), g.point...), g.prices()
	point, prices := append([]float64(nil), g.point...), g.prices()
	earned := make([]float64, len(point))
	for k := 0; k < iterations && m.Spend(3*len(point)+g.terms/2+6*len(prices)); k++ {
		anchor := 1 / float64(k+2)
		g.earn(m, earned, prices, -1)
		for v := range point {
			g.point[v] = point[v] - steps[v]/g.weight*(g.costs[v]-earned[v])
		}
		g.project()
		reflected := earned
		for v, next := range g.point {
			reflected[v] = 2*next - point[v]
			point[v] = reflected[v] + anchor*(firstPoint[v]-reflected[v])
		}
		g.measure(m, reflected)
		for i := range prices {
			c := &g.constraints[i]
			c.price = max(prices[i]+priceSteps[i]*g.weight*(c.least-g.activity(c, reflected)), 0)
			reflected := 2*c.price - prices[i]
			prices[i] = reflected + anchor*(firstPrices[i]-reflected)
		}
	}
	g.reweigh(distance(firstPoint, g.point, steps), distance(firstPrices, g.prices(), priceSteps))
}

func (g *Program) prices() []float64 {
	prices := make([]float64, len(g.constraints))
	for i := range prices {
		prices[i] = g.constraints[i].price
	}
	return prices
}

// distance returns how far apart two vectors are, in the norm that goes with some steps.
func distance(from, to, steps []float64) float64 {
	sum := 0.0
	for i := range from {
		sum += (to[i] - from[i]) * (to[i] - from[i]) / steps[i]
	}
	return math.Sqrt(sum)
}

// reweigh moves the weight towards the ratio of how far the prices have moved to how far the point has.
func (g *Program) reweigh(point, prices float64) {
	const most = 16 // The ratio counts as no further than this factor from the weight.
	if ratio := prices / point / g.weight; ratio > 0 && point > 0 {
		g.weight *= math.Sqrt(math.Sqrt(min(max(ratio, 1.0/most), most)))
	}
}

// project moves the point to the nearest one at which the shares of each job add up to 1 and the copies are in range.
func (g *Program) project() {
	for j := range g.p.Jobs {
		// The shares all fall by one amount, and stop at 0. Each pass leaves out those that the last has shown to stop.
		own, fall := g.point[g.first[j]:][:g.usable[j]], math.Inf(-1)
		clear(g.point[g.first[j]+g.usable[j] : g.first[j+1]])
		for left := len(own) + 1; ; {
			sum, count := -1.0, 0
			for _, share := range own {
				if share > fall {
					sum, count = sum+share, count+1
				}
			}
			if count >= left || count == 0 {
				break
			}
			left, fall = count, sum/float64(count)
		}
		for at, share := range own {
			own[at] = min(max(share-fall, 0), 1)
		}
	}
	copies := g.point[g.shares():]
	for i := range copies {
		copies[i] = min(max(copies[i], float64(g.p.Leases[i].Min)), g.most[i])
	}
}
