package lpfile

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
)

// Solvers work to absolute tolerances, which suit coefficients near 1.
const (
	// A row whose coefficients pass mostCoefficient is divided by a power of two, which is
	// exact, to bring the largest under scaledCoefficient.
	mostCoefficient, scaledCoefficient = 1 << 17, 1 << 10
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
	if divisor == 0 { // every variable covers its rows alone
		divisor = math.MaxInt64
	}
	s := scaled{terms: make([]term, len(prog.Vars)), load: make([]int64, len(prog.Load))}
	for t, load := range prog.Load {
		s.load[t] = arith.CeilDiv(load, divisor)
	}
	var largest, heaviest float64
	for i := range prog.Vars {
		v := &prog.Vars[i]
		s.terms[i] = term{v, v.Name, 1, float64(arith.CeilDiv(min(v.Size, v.Peak(peaks)), divisor)), v.Price, v.Weight}
		largest = max(largest, s.terms[i].size)
	}
	s.amount = rowScale(max(largest, prog.largestPassed()/float64(divisor)))
	for i := range s.terms {
		t := &s.terms[i]
		t.size /= s.amount
		if per := s.amount * float64(divisor) / float64(t.Size); t.Scaled != "" && per > 1 {
			t.name, t.per, t.size, t.price, t.weight = t.Scaled, per, 1, per*t.Price, per*t.Weight
		}
		heaviest = max(heaviest, t.weight)
	}
	weight := rowScale(heaviest)
	for i := range s.terms {
		s.terms[i].weight /= weight
	}
	s.maxWeight, s.unit = prog.MaxWeight/weight, priceUnit(s.terms)
	return s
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
