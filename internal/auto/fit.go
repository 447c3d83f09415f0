package auto

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
)

// fit finds a large set of jobs that fits, or the least of a curve that cannot be covered. It searches only as far as
// it must to serve K jobs, or to say how many can be.
func (p problem) fit(m *work.Meter, config Config) (instance.Fit, error) {
	if p.Curve != nil {
		return p.curveFit(m), m.Err()
	}
	supply := p.maxSupply()
	if all := p.FullFit(); instance.Within(p.Load, supply) && p.divides(m, all.Served) {
		return all, nil
	}
	f, relaxed := p.FitBy(func(in *instance.Instance) ([]bool, bool) { return p.with(in).evict(m, supply) })
	if m.Err() != nil {
		return instance.Fit{}, m.Err()
	}
	if config.Warm != nil && f.RequiredFit {
		earlier := config.Warm.Served
		if count := instance.CountServed(earlier); count > f.Count && p.Serves(earlier, supply) && p.divides(m, earlier) {
			f.Served, f.Count = earlier, count
		}
	}
	switch {
	case !p.implicit() && relaxed.EvictionIsExact(supply):
		f.Most = f.Count
	case !f.RequiredFit || f.Count < p.K:
		return p.with(relaxed).improve(m, f, config)
	}
	return f, nil
}

// curveFit returns the fit of a curve. It is of no use if m stops.
func (p problem) curveFit(m *work.Meter) instance.Fit {
	if !p.divided() || p.Goal == instance.Metered {
		return p.CurveFit()
	}
	share := *p.Instance
	share.Goal = instance.Share
	division, y := p.with(&share).withEveryCopy(m, nil)
	if m.Err() != nil {
		return instance.Fit{}
	}
	division.Settle(m, y)
	return instance.Fit{LeastLeft: p.LeftOut(instance.Plan{Uncovered: y[len(p.Resources):][:len(p.Curve.Tiers)]})}
}

// maxSupply returns the capacity on each row when every copy on offer is bought. It counts each transfer in full, so
// where there are any, a load within it may still not fit.
func (p problem) maxSupply() []int64 {
	offered := p.Offered()
	for _, transfer := range p.transfers() {
		offered.Add(transfer.Span, transfer.Limit*transfer.Size)
	}
	return offered.Levels()
}

// withEveryCopy returns a division, and the plan of the raw cover that buys every copy on offer and serves the given
// jobs. They are of no use if m stops.
func (p problem) withEveryCopy(m *work.Meter, served []bool) (*lanes.Division, []int64) {
	raw, y := p.cover(m), p.columns(instance.Plan{Served: served})
	if m.Err() != nil {
		return nil, nil
	}
	for i := range p.Resources {
		y[i] = raw.Cols[i].Limit
	}
	return p.lanes.NewDivision(m, raw, p.Curve != nil), y
}

// divides reports whether some jobs that fit within maxSupply also fit within what the transfers can pass on.
func (p problem) divides(m *work.Meter, served []bool) bool {
	if !p.implicit() {
		return true
	}
	division, y := p.withEveryCopy(m, served)
	return m.Err() == nil && division.Settle(m, y)
}

// evict is an [instance.Eviction]. Where there are transfers, it starts from the required jobs, and adds each other job
// that fits.
func (p problem) evict(m *work.Meter, supply []int64) (served []bool, ok bool) {
	if !p.implicit() {
		return p.Evict(m, supply)
	}
	served = make([]bool, len(p.Jobs))
	for j := range served {
		served[j] = p.Jobs[j].Required
	}
	division, y := p.withEveryCopy(m, served)
	if m.Err() != nil || !division.Fill(m, y) {
		return nil, false
	}
	for j := range served {
		served[j] = y[len(p.Resources)+j] == 0
	}
	return served, true
}

// improve searches until it knows whether K jobs fit, and if they do not, for the most that do.
func (p problem) improve(m *work.Meter, f instance.Fit, config Config) (instance.Fit, error) {
	p = p.with(p.WithLinks(nil))
	if f.RequiredFit && p.K <= f.Most {
		deciding := config.probe()
		deciding.Prove = config.Prove
		// The half keeps a bound that is a whole number but for rounding on the right side.
		var err error
		f, err = p.dropFewest(m, f, deciding, float64(len(p.Jobs)-p.K)+0.5)
		if err != nil || f.Most >= p.K {
			return f, err
		}
	}
	return p.dropFewest(m, f, config.probe(), 0)
}

// dropFewest returns a fit after a search for the fewest drops. If the target is positive, the search only decides
// whether fewer drops than that will do.
func (p problem) dropFewest(m *work.Meter, f instance.Fit, config Config, target float64) (instance.Fit, error) {
	o, err := p.with(p.FewestDrops()).solveOnce(m, config, instance.Query{Served: f.Served, CostTarget: target})
	if err != nil {
		return f, err
	}
	leastDrops := int(math.Ceil(o.Bound * (1 - arith.OptimalGap)))
	f.Served, f.Count = o.Served, instance.CountServed(o.Served)
	f.Most = max(f.Count, min(f.Most, len(p.Jobs)-leastDrops))
	return f, nil
}
