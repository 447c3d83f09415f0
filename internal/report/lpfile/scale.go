package lpfile

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
)

// Solvers work to absolute tolerances, which suit coefficients near 1.
const (
	// mostCoefficient is the largest that is written as it is. A row with a larger one is
	// divided by a power of two, which is exact.
	mostCoefficient = 1 << 17
	// scaledCoefficient is what that division brings the largest coefficient under.
	scaledCoefficient = 1 << 10
)

// A scaled is a program as it is written.
type scaled struct {
	terms     []term
	load      []int64 // in units of the common divisor
	amount    float64 // what a 1 on a row stands for, in those units
	maxWeight float64
	unit      float64 // the price that is written as 1
}

// A term is a variable as it is written.
type term struct {
	*Variable
	name                string
	per                 float64 // how many of the variable one of the term stands for
	size, price, weight float64
}

// scale cuts each size to the peak load under it, divides all amounts by the common divisor
// of the sizes, and then scales what is still large. None of this changes which values are
// feasible. Variables that make up what the others leave can be counted in any unit that
// also divides their loads.
func (prog *Program) scale() scaled {
	peaks := interval.NewMaxTree(prog.Load)
	divisor := prog.commonDivisor(peaks)
	s := scaled{terms: make([]term, len(prog.Vars)), load: make([]int64, len(prog.Load))}
	for t, load := range prog.Load {
		s.load[t] = arith.CeilDiv(load, divisor)
	}
	var largest, heaviest float64
	for i := range prog.Vars {
		v := &prog.Vars[i]
		size := float64(arith.CeilDiv(min(v.Size, v.Peak(peaks)), divisor))
		s.terms[i] = term{Variable: v, name: v.Name, per: 1, size: size, price: v.Price, weight: v.Weight}
		largest = max(largest, size)
	}
	s.amount = rowScale(max(largest, prog.largestPassed()/float64(divisor)))
	for i := range s.terms {
		t := &s.terms[i]
		t.size /= s.amount
		if per := s.amount * float64(divisor) / float64(t.Size); t.Scaled != "" && per > 1 {
			t.name = t.Scaled
			t.per, t.size = per, 1
			t.price, t.weight = per*t.Price, per*t.Weight
		}
		heaviest = max(heaviest, t.weight)
	}
	weight := rowScale(heaviest)
	for i := range s.terms {
		s.terms[i].weight /= weight
	}
	s.maxWeight = prog.MaxWeight / weight
	s.unit = priceUnit(s.terms)
	return s
}

// commonDivisor returns an amount by which the sizes and the loads can be divided, rounding
// up, with no change in which values are feasible. The tree holds the loads.
func (prog *Program) commonDivisor(peaks interval.MaxTree) int64 {
	var divisor int64
	for _, v := range prog.Vars {
		switch {
		case v.Scaled != "":
			divisor = arith.GCD(divisor, v.Limit*v.Size)
			for part := range v.Parts() {
				for _, load := range prog.Load[part.Lo:part.Hi] {
					divisor = arith.GCD(divisor, load)
				}
			}
			if v.Terms() != nil { // The links may hold it to any number of copies.
				divisor = arith.GCD(divisor, v.Size)
			}
		case v.Size < v.Peak(peaks):
			divisor = arith.GCD(divisor, v.Size)
		}
	}
	if divisor == 0 { // Every variable covers its rows alone.
		return math.MaxInt64
	}
	return divisor
}

// largestPassed returns the most that a copy of any variable supplies to the rows by way of a link, in which it makes
// room for a variable that can be scaled.
func (prog *Program) largestPassed() (largest float64) {
	supply := make([]float64, len(prog.Links)) // for a unit of room in each link
	for _, v := range prog.Vars {
		for _, t := range v.Terms() {
			if v.Scaled != "" {
				supply[t.Link] = float64(v.Size) / t.Coefficient
			}
		}
	}
	for _, v := range prog.Vars {
		for _, t := range v.Terms() {
			largest = max(largest, -t.Coefficient*supply[t.Link])
		}
	}
	return largest
}

// rowScale returns the divisor for a row with the given largest coefficient.
func rowScale(largest float64) float64 {
	if largest <= mostCoefficient {
		return 1
	}
	_, exponent := math.Frexp(largest / scaledCoefficient)
	return math.Ldexp(1, exponent)
}
