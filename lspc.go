package resall

import (
	"context"
	"fmt"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/paper/tablesize"
	"github.com/resall/resall/internal/work"
)

// lspcFactor bounds the cheapest SLRA cover by the cheapest of all (Lemma 9, which rests
// on Lemma 16).
const lspcFactor = 16

// An LSPCProblem is the paper's long-short partial cover (Section 4): cover K
// units of demand, on whichever slots. Slot t is the time [t, t+1). A resource
// may reach outside the slots, and leaves MinCopies and MaxCopies at 0.
type LSPCProblem struct {
	Demands []int64    `json:"demands"` // of slots 0, 1, ...; here 0 means no demand
	Short   []Resource `json:"short"`   // each spans one slot; a slot gets one copy of one of them at most
	Long    []Resource `json:"long"`    // each can be bought any number of times
	K       int64      `json:"k"`       // from 0 to the sum of the demands
}

// An LSPCSolution is a purchase for an [LSPCProblem], and what it covers.
type LSPCSolution struct {
	Short    []int      `json:"short"`    // ascending indices into the problem's Short
	Long     []Purchase `json:"long"`     // ascending, with indices into the problem's Long
	Coverage []int64    `json:"coverage"` // units covered on each slot; they add up to K
	Cost     float64    `json:"cost"`
}

// SolveLSPC returns the cheapest purchase in which each slot relies on one long
// resource at most, beside its short one. That costs at most 16 times the
// optimum (Theorem 5).
//
// The error is an [*InputError], an [*InfeasibleError], or an
// [*UnsupportedError] if the table would take more than 512 MiB, or more than
// about 100 s when ctx has no deadline. There is no answer before the end, so
// if ctx ends first the error wraps ctx.Err().
//
// Time and memory grow with the demands, not with their logarithm. Take T
// slots, m resources, a largest demand H, long resources of up to R slots (not
// counting those that span all), and let W be one more than the lesser of K and
// the demand left uncovered. It takes O(T·R·H·W) memory and O(T·R²·H·W² + T·m·H)
// time at worst.
func SolveLSPC(ctx context.Context, p LSPCProblem) (LSPCSolution, error) {
	return run(ctx, nil, func(m *work.Meter, opts settings) (LSPCSolution, error) {
		shorts, longs, err := p.offers(m)
		if err != nil {
			return LSPCSolution{}, err
		}
		size := tablesize.New(tablesize.CallerLimits(opts.hasDeadline, 0, 1))
		table := planSLRA(m, size, p.Demands, longs, p.K, p.K)
		forecast := func() float64 { return table.forecast(m, shorts) }
		if err := refusedForSize(m, size, forecast, p.cause(size)); err != nil {
			return LSPCSolution{}, err
		}
		table.fill(m, shorts)
		if m.Err() != nil {
			return LSPCSolution{}, stopped(m)
		}
		c := table.trace(m, int(p.K))
		if m.Err() != nil {
			return LSPCSolution{}, stopped(m)
		}
		s := p.solution(c)
		if err := p.verify(s); err != nil {
			return LSPCSolution{}, err
		}
		return s, nil
	})
}

// cause says what makes the table of a valid problem large.
func (p LSPCProblem) cause(size *tablesize.Estimate) tablesize.Cause {
	var total int64
	for _, d := range p.Demands {
		total += d
	}
	const shape = "the table grows with the slots (%d), the most of them under a long resource that does not span " +
		"all (%d), the largest demand (%d), and the lesser of K (%d) and the demand left uncovered (%d)"
	return tablesize.Cause{
		Shape:      fmt.Sprintf(shape, len(p.Demands), size.Longest, size.Highest, p.K, total-p.K),
		MoreMemory: ", so use fewer slots or a larger unit of demand",
	}
}

// verify checks that a solution buys what it says that it covers, and that this is K units of the demand.
func (p LSPCProblem) verify(s LSPCSolution) error {
	var covered int64
	for slot, units := range s.Coverage {
		covered += min(units, p.Demands[slot])
	}
	if covered != p.K {
		return unverified(violation("Coverage", fmt.Sprintf("it comes to %d, and K is %d", covered, p.K)))
	}
	all := Solution{Cost: s.Cost, ResourceCost: s.Cost}
	for _, i := range s.Short {
		all.Purchases = append(all.Purchases, Purchase{Resource: i, Copies: 1})
	}
	for _, b := range s.Long {
		all.Purchases = append(all.Purchases, Purchase{Resource: len(p.Short) + b.Resource, Copies: b.Copies})
	}
	return verifySlots(s.Coverage, slices.Concat(p.Short, p.Long), all)
}

// offers returns the resources of a valid and feasible problem.
func (p LSPCProblem) offers(m *work.Meter) (shorts, longs []instance.Offer, err error) {
	total, err := validateSlotDemands(p.Demands)
	if err != nil {
		return nil, nil, err
	}
	if p.K < 0 || p.K > total {
		rule := fmt.Sprintf("must be between 0 and the sum of the demands, %d", total)
		return nil, nil, invalidAmount("K", p.K, rule)
	}
	const short = "short resource"
	shorts, err = slotOffers(m, short, p.Short, len(p.Demands), 1)
	if err != nil {
		return nil, nil, err
	}
	longs, err = slotOffers(m, "long resource", p.Long, len(p.Demands), arith.Unlimited)
	if err != nil {
		return nil, nil, err
	}
	supply := slotSupplies(longs, len(p.Demands))
	for i, r := range p.Short {
		if r.End-1 != r.Start {
			rule := fmt.Sprintf("must be one more than Start, %d", r.Start)
			return nil, nil, invalidAmount("End", r.End, rule).of(short, i, r.ID)
		}
		if shorts[i].Len() > 0 {
			supply[r.Start] = max(supply[r.Start], r.Capacity)
		}
	}
	if where, missing := slotShortfalls(p.Demands, supply); total-missing < p.K {
		return nil, nil, &InfeasibleError{Shortfalls: where}
	}
	return shorts, longs, nil
}

func (p LSPCProblem) solution(c slraCover) LSPCSolution {
	s := LSPCSolution{Short: []int{}, Long: []Purchase{}, Coverage: make([]int64, len(p.Demands))}
	for slot, units := range c.coverage {
		s.Coverage[slot] = int64(units)
		if i := c.short[slot]; i >= 0 {
			s.Short = append(s.Short, i)
			s.Cost += p.Short[i].Cost
		}
	}
	slices.Sort(s.Short)
	for i, copies := range c.copies {
		if copies > 0 {
			s.Long = append(s.Long, Purchase{Resource: i, Copies: copies})
			s.Cost += float64(copies) * p.Long[i].Cost
		}
	}
	return s
}
