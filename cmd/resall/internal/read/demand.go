package read

import (
	"time"

	"github.com/resall/resall/cmd/resall/internal/series"
)

// addDemand adds the demand of a sheet over time to the needs, and describes its steps. A quantity over a step, such as
// unit-hours or calls, is divided by the hours of the step.
func (d *Demand) addDemand(s *sheet, t *timeReader) (steps string, err error) {
	samples, err := readSamples(s, t)
	if err != nil {
		return "", err
	}
	s.adviseOnSamples(t.Axis, samples)
	if t.ownEnds(s) {
		steps, err = s.ownSteps(t.Axis, samples)
	} else {
		samples, steps, err = s.onGrid(t.Axis, samples)
	}
	if err != nil {
		return "", err
	}
	samples = withoutBlankEnds(samples)
	if len(samples) == 0 {
		return "", s.Faultf("it has no demand, as every row is blank or negative")
	}
	s.adviseOnMeaning(samples)
	if s.inMoney() {
		steps += ", each with a sum of money"
	}
	for i, next := range samples {
		p, factor := next.Piece, s.unitHours/next.Hours()
		if s.monthly {
			year, month, _ := t.Date((p.Start + p.End) / 2).Date()
			factor *= float64(time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day()) * 12 / 365
		}
		if s.unitHours > 0 && factor != 1 {
			p.Amount = series.AmountOf(p.Float() * factor)
		}
		if need := d.Needs.add(int(next.choice), p, len(samples)-i); s.o.Calls {
			p.Amount = series.AmountOf(next.busy * factor)
			need.Load = append(need.Load, p)
		}
	}
	return steps, nil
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
