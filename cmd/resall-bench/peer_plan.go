package main

import (
	"cmp"
	"context"
	"math"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/interval"
)

// valueLine matches a variable and its value in any peer's solution file. CBC
// puts a column number first.
var valueLine = regexp.MustCompile(`(?m)^[* \d]*([xzu]\d+) +(\S+)`)

// rebuild turns a peer's solution file into a Solution, by the names and comments
// that resall.WriteLP documents. Whether it is valid is for the checker to say.
func rebuild(p resall.Problem, model, answer string) resall.Solution {
	answer, _, _ = strings.Cut(answer, "# Dual solution")
	values := map[string]int64{}
	for _, found := range valueLine.FindAllStringSubmatch(answer, -1) {
		if v, err := strconv.ParseFloat(found[2], 64); err == nil {
			values[found[1]] = int64(math.Round(v))
		}
	}
	notes := readNotes(model)
	var s resall.Solution
	for i, r := range p.Resources {
		if copies := values["x"+strconv.Itoa(i)]; copies != 0 {
			s.Purchases = append(s.Purchases, resall.Purchase{Resource: i, Copies: copies})
			s.ResourceCost += float64(copies) * r.Cost
		}
	}
	if len(p.Pools) > 0 && len(p.Jobs) == 0 {
		return divided(p, s)
	}
	dropped := make([]bool, len(p.Jobs))
	for j, job := range p.Jobs {
		name := "z" + strconv.Itoa(j)
		dropped[j] = dropped[j] || values[name] > 0
		for i, alike := range notes[name] {
			dropped[alike] = int64(i) < values[name]
		}
		if !dropped[j] {
			s.Served = append(s.Served, j)
			continue
		}
		s.Dropped = append(s.Dropped, j)
		if p.Kind == resall.PrizeCollecting {
			s.PenaltyCost += job.Penalty
		}
	}
	for i := 0; ; i++ {
		name := "u" + strconv.Itoa(i)
		piece, ok := notes[name]
		if !ok {
			break
		}
		if last := len(s.Uncovered) - 1; last >= 0 && s.Uncovered[last].Start == piece[0] {
			s.Uncovered[last].Demand += values[name]
		} else {
			s.Uncovered = append(s.Uncovered, resall.Level{Start: piece[0], End: piece[1], Demand: values[name]})
		}
	}
	s.Uncovered = slices.DeleteFunc(s.Uncovered, func(l resall.Level) bool { return l.Demand == 0 })
	s.PenaltyCost += bill(p, s.Uncovered)
	s.Cost = s.ResourceCost + s.PenaltyCost
	return s
}

// divided completes the purchases for levels in pools with the least that they leave out. The library works that out,
// for a problem in which nothing else can be bought. If that has no plan, the purchases go to the checker as they are.
func divided(p resall.Problem, s resall.Solution) resall.Solution {
	p.Resources, p.Limits = slices.Clone(p.Resources), []resall.Limit{{}}
	bought := make([]int64, len(p.Resources))
	for _, b := range s.Purchases {
		bought[b.Resource] = b.Copies
	}
	for i, copies := range bought {
		p.Resources[i].MinCopies, p.Resources[i].MaxCopies = copies, copies
		if copies == 0 {
			p.Limits[0].Resources = append(p.Limits[0].Resources, i)
		}
	}
	if fixed, err := resall.Solve(context.Background(), p); err == nil {
		s.Uncovered, s.PenaltyCost = fixed.Uncovered, fixed.PenaltyCost
	}
	s.Cost = s.ResourceCost + s.PenaltyCost
	return s
}

// bill returns the price of uncovered pieces of metered demand, at the lowest rates in force.
func bill(p resall.Problem, uncovered []resall.Level) (sum float64) {
	var levels []resall.MeteredLevel
	for _, l := range p.Metered {
		for _, on := range interval.AppendFolded(nil, interval.Stretch{Start: l.Start, End: l.End}, p.Period) {
			levels = append(levels, resall.MeteredLevel{Start: on.Start, End: on.End, Demand: l.Demand, Rate: l.Rate})
		}
	}
	slices.SortFunc(levels, func(a, b resall.MeteredLevel) int { return cmp.Compare(a.Rate, b.Rate) })
	left := slices.Clone(uncovered)
	for _, l := range levels {
		at := sort.Search(len(left), func(i int) bool { return left[i].Start >= l.Start })
		for ; at < len(left) && left[at].Start < l.End; at++ {
			paid := min(l.Demand, left[at].Demand)
			left[at].Demand -= paid
			sum += l.Rate * float64(paid) * float64(left[at].End-left[at].Start)
		}
	}
	return sum
}

// readNotes returns the numbers in the comment on each variable that has one.
func readNotes(model string) map[string][]int64 {
	notes := map[string][]int64{}
	for line := range strings.Lines(model) {
		comment, ok := strings.CutPrefix(line, `\ `)
		if !ok {
			break
		}
		name, rest, _ := strings.Cut(comment, " ")
		for word := range strings.FieldsSeq(rest) {
			if n, err := strconv.ParseInt(word, 10, 64); err == nil {
				notes[name] = append(notes[name], n)
			}
		}
	}
	return notes
}
