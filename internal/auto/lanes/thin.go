package lanes

import "slices"

// Thin keeps only a sample of a program's epochs, at even steps, each of which then stands for those in between. That
// is a far smaller problem, whose plan is of no use but for the columns that span several of the sample. It returns
// those, or nil if the program has none and is as it was.
func (p *Program) Thin() (long []int) {
	const (
		samples     = 6 // The longest column keeps this many epochs.
		mostStride  = 8 // No more are needed for the relaxation to be quick.
		longSamples = 3 // A column that keeps this many is long.
	)
	all, kept := make([]int, len(p.Vars)), make([]int, len(p.Vars))
	count := func(counts []int) {
		for i := range p.stages {
			for _, v := range p.stages[i].vars {
				counts[v]++
			}
			if bill := p.stages[i].bill; bill >= 0 {
				counts[bill]++
			}
		}
	}
	count(all)
	stride := min(slices.Max(append(all, 0))/samples, mostStride)
	if stride < 2 {
		return nil
	}
	sample := p.stages[:0]
	for i := stride / 2; i < len(p.stages); i += stride {
		sample = append(sample, p.stages[i])
	}
	p.stages = sample
	count(kept)
	factors := slices.Repeat([]float64{1}, len(p.Vars))
	for v := range p.Vars {
		switch own := &p.Vars[v]; {
		case all[v] >= longSamples*stride:
			long = append(long, v)
		case all[v] > 0 && kept[v] == 0:
			own.Limit = 0
		case all[v] > 0:
			factors[v] = float64(kept[v]*stride) / float64(all[v])
			own.Price, own.Weight = own.Price*factors[v], own.Weight*factors[v]
		}
	}
	for _, side := range p.Sides {
		for at, v := range side.Columns {
			side.Coefficients[at] *= factors[v]
		}
	}
	return long
}
