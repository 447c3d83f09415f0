package resall

import (
	"fmt"
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// compressPools is compress for a problem with pools. It splits the problem into components that share nothing, and
// compresses time for each as if it had no pools. The instance is of no use if m stops.
func compressPools(m *work.Meter, p Problem, account *memory.Account) (*instance.Instance, error) {
	components, err := splitPools(m, p)
	if err != nil {
		return nil, err
	}
	if components == nil {
		in, err := compressTime(m, p, account)
		if err == nil && !in.Extended {
			in.Extend()
		}
		return in, err
	}
	in := p.newInstance(m, account)
	in.Extended = true
	in.Pools = &instance.Pools{Count: len(p.Pools), Terms: in.SetLimits(m, p.instanceLimits())}
	if p.Kind.levelled() {
		in.Curve = &instance.Curve{Overlapping: true}
	} else {
		p.addJobs(m, in)
	}
	breaks := make([][]Break, len(p.Resources))
	for i := 0; i < len(p.Breaks) && m.Spend(8); i++ {
		b := p.Breaks[i]
		breaks[b.Resource] = append(breaks[b.Resource], b)
	}
	for _, c := range components {
		alone, err := compressTime(m, p.alone(m, c, breaks), account)
		if err != nil {
			return nil, err
		}
		in.AddBlock(m, c, alone, p.unit(m, c))
		if in.Curve == nil {
			continue
		}
		if err := in.AddPieces(m, alone, p.classLevels(m, c), int64(2*p.demands()+MaxIntervals)); err != nil {
			return nil, err
		}
	}
	if p.Kind == Curve {
		in.Curve.Weigh(m, p.Share)
	}
	if in.Curve != nil {
		p.addJobs(m, in)
	}
	return in, nil
}

// splitPools returns the components of a valid problem with pools. They are nil if all demand accepts every resource.
func splitPools(m *work.Meter, p Problem) ([]instance.Component, error) {
	resources, demands := p.poolMembers()
	pools := make([]instance.Pool, len(p.Pools))
	for i := range pools {
		pools[i] = instance.Pool{Resources: resources[i], Demands: demands[i]}
	}
	components, ok := instance.Split(m, pools, len(p.Resources), p.demands(), MaxIntervals)
	switch {
	case m.Err() != nil:
		return nil, m.Err()
	case !ok:
		why := fmt.Sprintf("they match kinds of demand with kinds of resources in over %d ways", MaxIntervals)
		return nil, instance.PoolsTooLarge(len(pools), why)
	case len(components) == 1 && len(components[0].Accepts) == 1 && len(components[0].Resources) == len(p.Resources):
		return nil, nil
	}
	return components, nil
}

// alone returns the problem of one component, without pools or limits, given the breaks of each resource. Metered
// demand is a curve in it.
func (p Problem) alone(m *work.Meter, c instance.Component, breaks [][]Break) Problem {
	own := Problem{Kind: p.Kind, Period: p.Period}
	for at := 0; at < len(c.Resources) && m.Spend(8); at++ {
		i := c.Resources[at].Index
		own.Resources = append(own.Resources, p.Resources[i])
		for _, b := range breaks[i] {
			own.Breaks = append(own.Breaks, Break{at, b.Start, b.End})
		}
	}
	for at := 0; at < len(c.Demands) && m.Spend(8); at++ {
		if i := c.Demands[at].Index; p.Kind.levelled() {
			l := p.ratedLevel(i)
			own.Kind = Curve
			own.Levels = append(own.Levels, Level{l.Start, l.End, l.Demand})
		} else {
			own.Jobs = append(own.Jobs, p.Jobs[i])
		}
	}
	return own
}

// ratedLevel returns the i-th of the levels and then the metered levels. Firm demand has an infinite rate, and a curve
// has none.
func (p Problem) ratedLevel(i int) instance.Level {
	if i >= len(p.Levels) {
		return instance.Level(p.Metered[i-len(p.Levels)])
	}
	l := instance.Level{Start: p.Levels[i].Start, End: p.Levels[i].End, Demand: p.Levels[i].Demand}
	if p.Kind == Metered {
		l.Rate = math.Inf(1)
	}
	return l
}

// classLevels returns the levels of a component, within the period.
func (p Problem) classLevels(m *work.Meter, c instance.Component) (levels []instance.ClassLevel) {
	var folded []interval.Stretch
	for at := 0; at < len(c.Demands) && m.Spend(8); at++ {
		l := p.ratedLevel(c.Demands[at].Index)
		folded = interval.AppendFolded(folded[:0], interval.Stretch{Start: l.Start, End: l.End}, p.Period)
		for _, s := range folded {
			l.Start, l.End = s.Start, s.End
			levels = append(levels, instance.ClassLevel{Level: l, Class: c.Demands[at].Node})
		}
	}
	return levels
}

// unit returns the greatest common divisor of a component's amounts, or 1 if they are all 0.
func (p Problem) unit(m *work.Meter, c instance.Component) (unit int64) {
	for at := 0; at < len(c.Resources) && unit != 1 && m.Spend(8); at++ {
		unit = arith.GCD(min(p.Resources[c.Resources[at].Index].Capacity, MaxAmount), unit)
	}
	for at := 0; at < len(c.Demands) && unit != 1 && m.Spend(8); at++ {
		unit = arith.GCD(p.demandOf(c.Demands[at].Index), unit)
	}
	return max(unit, 1)
}
