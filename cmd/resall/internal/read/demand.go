package read

import (
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// readDemand returns the demand of a sheet over time, with a description of its steps. A quantity over a step, such as
// unit-hours or calls, is divided by the hours of the step.
func readDemand(s *sheet, t *timeReader) (n Needs, steps string, err error) {
	samples, err := readSamples(s, t)
	if err != nil {
		return nil, "", err
	}
	s.adviseOnSamples(t.Axis, samples)
	if t.ownEnds(s) {
		steps, err = s.ownSteps(t.Axis, samples)
	} else {
		samples, steps, err = s.onGrid(t.Axis, samples)
	}
	if err != nil {
		return nil, "", err
	}
	samples = withoutBlankEnds(samples)
	if len(samples) == 0 {
		return nil, "", s.Faultf("it has no demand, as every row is blank or negative")
	}
	s.adviseOnMeaning(samples)
	n = s.split(len(samples), func(i int) (series.Piece, int) {
		p := samples[i].Piece
		if factor := s.unitHours / p.Hours(); s.unitHours > 0 && factor != 1 {
			p.Amount = series.AmountOf(p.Float() * factor)
		}
		return p, int(samples[i].choice)
	})
	for i, one := range n {
		if overlaps(one.Curve) {
			const perPiece = 100 // bytes, for its sorted copy and the two pieces that it may make
			if err := s.Reserve(int64(len(one.Curve)), "rows that overlap", perPiece); err != nil {
				return nil, "", err
			}
			n[i].Curve = series.Sum(one.Curve)
		}
	}
	s.dropNegative(n)
	return n, steps, nil
}

// overlaps reports whether any of some pieces, which are in order of their starts, begins before the last has ended.
func overlaps(pieces []series.Piece) bool {
	for at := 1; at < len(pieces); at++ {
		if pieces[at].Start < pieces[at-1].End {
			return true
		}
	}
	return false
}

// withoutBlankEnds returns samples from the first to the last that has a value, which a lone correction has not.
func withoutBlankEnds(samples []sample) []sample {
	blank := func(s sample) bool { return s.rows == 0 || s.Float() < 0 }
	for len(samples) > 1 && blank(samples[0]) && samples[0].End <= samples[1].Start {
		samples = samples[1:]
	}
	for n := len(samples); n > 0 && blank(samples[n-1]) && (n == 1 || samples[n-1].Start >= samples[n-2].End); n-- {
		samples = samples[:n-1]
	}
	return samples
}

// dropNegative sets demand that corrections have left below zero to zero.
func (s *sheet) dropNegative(n Needs) {
	const rounding = 1e-9
	count := 0
	for _, one := range n {
		for i, p := range one.Curve {
			if p.Float() < -rounding {
				one.Curve[i].Amount = series.Amount{}
				count++
			}
		}
	}
	if count > 0 {
		s.Warnf("the column %s comes to less than zero in %s, which count as zero",
			s.Header("demand"), phrase.Counted(count, "step"))
	}
}
