package resall

import (
	"fmt"
	"math/big"
	"strings"
)

// String sums up a plan in one line, however large it is:
//
//	feasible: cost 125, lower bound 120 (gap 4%), 7 copies of 3 resources, 19 of 20 jobs served
//
// The line is for people and its wording may change; programs should read the fields.
func (s Solution) String() string {
	parts := []string{fmt.Sprintf("%v: cost %.10g", s.Status, s.Cost)}
	if s.PenaltyCost != 0 {
		parts[0] += fmt.Sprintf(" (%.10g of it in penalties)", s.PenaltyCost)
	}
	if s.Status == Feasible || s.Status == Interrupted {
		parts = append(parts, fmt.Sprintf("lower bound %.10g (gap %.3g%%)", s.LowerBound, 100*s.Gap()))
	}
	if len(s.Purchases) == 0 {
		parts = append(parts, "nothing bought")
	} else {
		var copies, more big.Int
		for _, b := range s.Purchases {
			copies.Add(&copies, more.SetInt64(b.Copies))
		}
		parts = append(parts, withNoun(copies.String(), "copy", "copies")+" of "+withNoun(fmt.Sprint(len(s.Purchases)), "resource", "resources"))
	}
	if jobs := len(s.Served) + len(s.Dropped); jobs > 0 {
		parts = append(parts, fmt.Sprintf("%d of %s served", len(s.Served), withNoun(fmt.Sprint(jobs), "job", "jobs")))
	}
	if len(s.Uncovered) > 0 {
		parts = append(parts, "demand uncovered on "+withNoun(fmt.Sprint(len(s.Uncovered)), "interval", "intervals"))
	}
	return strings.Join(parts, ", ")
}

func withNoun(number, singular, plural string) string {
	if number == "1" {
		return "1 " + singular
	}
	return number + " " + plural
}
