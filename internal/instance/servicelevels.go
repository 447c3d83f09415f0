package instance

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A ServiceLevel asks that the jobs that are served make up at least Share of some jobs, by weight.
type ServiceLevel struct {
	Jobs   []int
	Weight func(i int) float64 // of the i-th of Jobs
	Share  float64
}

// Service is the service levels of an instance. Each is a link that holds the weight of the jobs that are dropped to a
// bound. Weights and bounds are whole numbers, so that their sums are exact.
type Service struct {
	FirstLink int            // Service level i is link FirstLink + i, and the last of them is the last link.
	Terms     [][]cover.Term // of dropping each job, in order of link

	// Where one of the levels has taken the place of the count of jobs, these are its weights and its bound.
	weights  []float64
	mayLeave float64
}

// SetServiceLevels adds a link for each of some service levels, after those of the limits.
func (in *Instance) SetServiceLevels(m *work.Meter, levels []ServiceLevel) {
	if len(levels) == 0 {
		return
	}
	s := &Service{FirstLink: len(in.Links), Terms: make([][]cover.Term, len(in.Jobs))}
	for _, l := range levels {
		weights, bound := l.wholeWeights()
		for i := 0; i < len(weights) && m.Spend(16); i++ {
			if j := l.Jobs[i]; weights[i] > 0 {
				s.Terms[j] = append(s.Terms[j], cover.Term{Link: len(in.Links), Coefficient: weights[i]})
			}
		}
		in.Links = append(in.Links, bound)
	}
	in.Service = s
}

// wholeWeights returns a whole weight for each job, and how much of those may be dropped. A plan that keeps to that has
// the share to within LimitTolerance. Where the weights are multiples of one step, every plan that has the share keeps
// to it. Otherwise that holds but for the last few of a float64's digits.
func (l ServiceLevel) wholeWeights() (weights []float64, bound float64) {
	const digits = 50 // The sum of the weights has at most about this many binary digits.
	weights = make([]float64, len(l.Jobs))
	heaviest := 0.0
	for i := range weights {
		weights[i] = l.Weight(i)
		heaviest = max(heaviest, weights[i])
	}
	if heaviest == 0 || l.Share == 0 {
		return nil, 0
	}
	step := commonStep(len(weights), l.Weight)
	_, exponent := math.Frexp(heaviest)
	for i, w := range weights {
		if step > 0 {
			weights[i] = math.Round(w / step)
		} else {
			weights[i] = math.Ldexp(w, -exponent) // This keeps the sums clear of the smallest numbers.
		}
	}
	// A little of the tolerance is left for the rounding of the checker's own sums.
	needed := max(l.Share*(1-LimitTolerance+8*arith.CostTolerance)*sumOf(weights), math.SmallestNonzeroFloat64)
	if step > 0 {
		needed = math.Ceil(needed)
	}
	// A job that meets the level alone need weigh no more than that, which also tightens the relaxation.
	for i, w := range weights {
		weights[i] = min(w, needed)
	}
	if _, exponent = math.Frexp(sumOf(weights)); step == 0 || exponent > digits {
		alone := needed
		needed = math.Ceil(math.Ldexp(alone, digits-exponent))
		for i, w := range weights {
			weights[i] = math.Floor(math.Ldexp(w, digits-exponent))
			if w == alone {
				weights[i] = needed
			}
		}
	}
	if bound = sumOf(weights) - needed; bound >= 0 {
		return weights, bound
	}
	// Rounding a million weights down can use up the tolerance of a share of 1. No job that has weight may then go.
	for i := range weights {
		weights[i] = min(math.Ceil(l.Weight(i)), 1)
	}
	return weights, 0
}

func sumOf(numbers []float64) float64 {
	var sum arith.Sum
	for _, n := range numbers {
		sum = sum.Plus(n)
	}
	return sum.Value()
}

// DropTerms returns the terms that dropping job j has in the links.
func (in *Instance) DropTerms(j int) []cover.Term {
	if in.Service == nil {
		return nil
	}
	return in.Service.Terms[j]
}

// DropWeight returns how much dropping job j counts against [Instance.MayLeave].
func (in *Instance) DropWeight(j int) float64 {
	switch {
	case in.weighed():
		return in.Service.weights[j]
	case in.Goal == Count:
		return 1
	}
	return 0
}

// weighed reports whether a service level has taken the place of the count of jobs.
func (in *Instance) weighed() bool { return in.Service != nil && in.Service.weights != nil }

// Limits returns the number of links that are the caller's limits.
func (in *Instance) Limits() int {
	if in.Service == nil {
		return len(in.Links)
	}
	return in.Service.FirstLink
}

// Weighed returns an instance with the same plans, in which a service level has taken the place of the count of jobs if
// it can. A solver handles that one row far more quickly than a link. K cannot be varied in the result.
func (in *Instance) Weighed() *Instance {
	link := in.leadingLevel()
	if link < 0 {
		return in
	}
	weighed := *in
	weighed.Service = &Service{
		FirstLink: in.Service.FirstLink, Terms: make([][]cover.Term, len(in.Jobs)),
		weights: make([]float64, len(in.Jobs)), mayLeave: in.Links[link],
	}
	if in.K > 0 {
		weighed.Service.mayLeave = min(in.Links[link], in.MayLeave())
	}
	for j, terms := range in.Service.Terms {
		if at := slices.IndexFunc(terms, func(t cover.Term) bool { return t.Link == link }); at >= 0 {
			weighed.Service.weights[j] = terms[at].Coefficient
			terms = slices.Concat(terms[:at], terms[at+1:])
		}
		weighed.Service.Terms[j] = terms
	}
	weighed.Links = slices.Clone(in.Links)
	weighed.Links[link] = math.Inf(1)
	return &weighed
}

// leadingLevel returns the link of the service level that can take the place of the count and asks for the most demand,
// or -1. Beside a K, only a level that counts all jobs alike can.
func (in *Instance) leadingLevel() (link int) {
	if in.Service == nil {
		return -1
	}
	type tally struct {
		ones         int // the jobs of weight 1
		weight, area float64
	}
	tallies := make([]tally, len(in.Links))
	for j, terms := range in.Service.Terms {
		col := in.JobColumn(j)
		col.Size = in.Jobs[j].Demand
		for _, term := range terms {
			t := &tallies[term.Link]
			t.weight, t.area = t.weight+term.Coefficient, t.area+col.Area()
			if term.Coefficient == 1 {
				t.ones++
			}
		}
	}
	link, most := -1, 0.0
	for i, t := range tallies {
		if t.weight <= in.Links[i] || t.weight == 0 || in.K > 0 && t.ones < len(in.Jobs) {
			continue
		}
		if asked := t.area * (1 - in.Links[i]/t.weight); asked > most {
			link, most = i, asked
		}
	}
	return link
}
