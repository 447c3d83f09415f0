// Package lpfile writes a covering integer program in the CPLEX LP format, which CBC,
// HiGHS and GLPK read.
//
// The sparse form writes row t less row t-1, with a variable s for the surplus of each:
//
//	Σ size·x that start at t - Σ size·x that end at t + s[t-1] - s[t] = load[t] - load[t-1]
//
// so that its size is linear in the number of variables and rows.
//
// The caller fills in a [Program] and calls [Program.Write], which scales the numbers to
// suit a solver's tolerances and then writes the text.
package lpfile

import (
	"math"
	"strconv"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
)

// A Variable is the copies of a column, from Least to its Limit, which may be arith.Unlimited.
type Variable struct {
	cover.Column
	Name  string
	Note  string // what it stands for, where the name does not say
	Least int64
	// Scaled, unless it is empty, says that the variable makes up what the others leave, and
	// comes out whole when they are. It names the variable when that is counted in the unit
	// of the rows.
	Scaled string
	// Kept says that a variable that is scaled is also written under its own name, for the reader of a solution.
	Kept bool
}

// A Program asks for the cheapest values of the variables that cover the load on each
// row within MaxWeight and the links.
type Program struct {
	Vars      []Variable
	Load      []int64
	MaxWeight float64
	Links     []float64
	// ServiceLevels are the links that are named as such. The others are named as limits, and numbered without them.
	ServiceLevels interval.Span
}

// linkName returns the name of a link's row.
func (prog *Program) linkName(link int) string {
	switch levels := prog.ServiceLevels; {
	case link >= levels.Hi:
		link -= levels.Len()
	case link >= levels.Lo:
		return "service" + strconv.Itoa(link-levels.Lo)
	}
	return "limit" + strconv.Itoa(link)
}

const (
	// leastPrice is the least that is written as it is. CBC ignores savings below 1e-5.
	leastPrice = 1e-3
	// mostPrice is the most that is written as it is. A dearer price has them all scaled.
	mostPrice = 1e9
	// topPrice caps a scaled price, well short of the 1e20 that solvers take for infinity.
	topPrice = 1e15
	// leastExponent keeps the unit a normal float64.
	leastExponent = -307
)

// priceUnit returns 1, or the power of ten that centres the prices on the range that needs
// no scaling.
func priceUnit(vars []term) float64 {
	least, most := math.Inf(1), 0.0
	for _, v := range vars {
		if v.price > 0 {
			least, most = min(least, v.price), max(most, v.price)
		}
	}
	if least >= leastPrice && most <= mostPrice {
		return 1
	}
	centred := (math.Log10(least) + math.Log10(most) - math.Log10(leastPrice*mostPrice)) / 2
	capped := math.Log10(most) - math.Log10(topPrice)
	return math.Pow10(int(max(math.Round(centred), math.Ceil(capped), leastExponent)))
}
