package resall

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// The limits on input. Anything past them is refused with an [*InputError]
// before memory is allocated for it.
//
// Input within them is refused with [ErrTooLarge] and the amount that it needs, if it is too large for the limit of
// [WithMemoryLimit]. Without that option the limit is what the process can have: what is left under its limit on
// address space, in its control group and on the machine. The need is an estimate that may be several times too high,
// so where more than 4 GB are left, a solve is refused only if even a sixth of the estimate does not fit.
const (
	// MaxIntervals is the most jobs, levels, resources, breaks, limits, pools or service levels in one call. It is also
	// the most indices that the limits hold between them, and likewise the pools, and the service levels.
	MaxIntervals = instance.MostElements
	// MaxAmount, 1e18, limits the sum of all demands, and the sum of all committed
	// capacity (MinCopies times Capacity).
	MaxAmount int64 = arith.MaxAmount
	// MaxPrice, 1e200, limits each cost and penalty, so that no sum of them overflows.
	MaxPrice = arith.MaxPrice
)

// Validate returns nil if the problem keeps every rule of its fields, and else the error that [Solve] and [Check]
// would give for it, which matches [ErrInvalid] and names the first value at fault. It solves nothing, so a valid
// problem may still have no plan, or need more memory than a solve may take.
func (p Problem) Validate() error {
	kinds := []Kind{Full, Partial, Mountain, PrizeCollecting, Curve, Metered}
	switch {
	case !slices.Contains(kinds, p.Kind):
		return invalidArgument("Kind", strconv.Quote(string(p.Kind)), fmt.Sprintf("must be one of %q", kinds))
	case p.Kind.levelled() && len(p.Jobs) > 0:
		reason := fmt.Sprintf("must be 0 when the kind is %q", p.Kind)
		return invalidArgument("len(Jobs)", strconv.Itoa(len(p.Jobs)), reason)
	case !p.Kind.levelled() && len(p.Levels) > 0:
		reason := fmt.Sprintf("must be 0 when the kind is %q", p.Kind)
		return invalidArgument("len(Levels)", strconv.Itoa(len(p.Levels)), reason)
	case p.Kind != Metered && len(p.Metered) > 0:
		reason := fmt.Sprintf("must be 0 when the kind is %q", p.Kind)
		return invalidArgument("len(Metered)", strconv.Itoa(len(p.Metered)), reason)
	case p.Kind != Curve && p.Share != 0:
		return invalidArgument("share", fmt.Sprint(p.Share), fmt.Sprintf("must be 0 when the kind is %q", p.Kind))
	case !(p.Share >= 0 && p.Share <= 1):
		return invalidArgument("share", fmt.Sprint(p.Share), "must be between 0 and 1")
	case p.K != 0 && !p.Kind.counted():
		return invalidArgument("k", strconv.Itoa(p.K), fmt.Sprintf("must be 0 when the kind is %q", p.Kind))
	}
	if err := cmp.Or(validateK("k", p.K, len(p.Jobs)), validateCount("resources", len(p.Resources))); err != nil {
		return err
	}
	if err := validateJobs(p.Jobs); err != nil {
		return err
	}
	if err := validateLevels(p.Levels, p.Metered); err != nil {
		return err
	}
	if err := validateResources(p.Resources); err != nil {
		return err
	}
	if err := p.validatePeriod(); err != nil {
		return err
	}
	err := cmp.Or(p.validateBreaks(), p.validateLimits(), p.validatePools(), p.validateServiceLevels())
	if err == nil {
		err = p.validateMachines()
	}
	if err != nil || p.Kind != Mountain {
		return err
	}
	if p.Period > 0 {
		return p.validateCyclicMountain()
	}
	return validateMountain(p.Jobs)
}

// validatePeriod checks that no interval is longer than the period.
func (p Problem) validatePeriod() error {
	if p.Period < 0 {
		return invalidAmount("Period", p.Period, "must not be negative; 0 means that time does not repeat")
	}
	var first error
	check := func(start, end int64, element string, index int, id string) {
		if first == nil && length(start, end) > uint64(p.Period) {
			reason := fmt.Sprintf("must be at most the Period, %d, after Start, %d", p.Period, start)
			first = invalidAmount("End", end, reason).of(element, index, id)
		}
	}
	if p.Period == 0 {
		return nil
	}
	for i, j := range p.Jobs {
		check(j.Start, j.End, "job", i, j.ID)
	}
	for i, l := range p.Levels {
		check(l.Start, l.End, "level", i, "")
	}
	for i, l := range p.Metered {
		check(l.Start, l.End, "metered level", i, "")
	}
	for i, r := range p.Resources {
		check(r.Start, r.End, "resource", i, r.ID)
	}
	return first
}

func (p Problem) validateBreaks() error {
	if err := validateCount("breaks", len(p.Breaks)); err != nil || len(p.Breaks) == 0 {
		return err
	}
	for i, b := range p.Breaks {
		if b.Resource < 0 || b.Resource >= len(p.Resources) {
			return invalidIndex("Resource", b.Resource, len(p.Resources), "resources").of("break", i, "")
		}
		r := &p.Resources[b.Resource]
		field, value := "End", b.End
		if b.Start < r.Start {
			field, value = "Start", b.Start
		}
		if b.End <= b.Start {
			return invalidInterval(b.Start, b.End).of("break", i, "")
		}
		if b.Start < r.Start || b.End > r.End {
			reason := fmt.Sprintf("must lie within [%d, %d), the interval of %s, in the same unfolded times",
				r.Start, r.End, describe("resource", b.Resource, r.ID))
			return invalidAmount(field, value, reason).of("break", i, "")
		}
	}
	var off uint64 // of the resource in hand
	sorted := breakOrder(work.NewMeter(context.Background()), p.Breaks)
	for at, i := range sorted {
		b, r := p.Breaks[i], &p.Resources[p.Breaks[i].Resource]
		if at == 0 || p.Breaks[sorted[at-1]].Resource != b.Resource {
			off = 0
		} else if end := p.Breaks[sorted[at-1]].End; b.Start < end {
			resource := describe("resource", b.Resource, r.ID)
			reason := fmt.Sprintf("it overlaps break %d of %s, which ends at %d", sorted[at-1], resource, end)
			return invalidAmount("Start", b.Start, reason).of("break", i, "")
		}
		off += length(b.Start, b.End)
		if off == length(r.Start, r.End) {
			reason := "the breaks leave nothing of " + describe("resource", b.Resource, r.ID)
			return invalidAmount("End", b.End, reason).of("break", i, "")
		}
	}
	return nil
}

// breakOrder returns the indices of breaks by resource, and then by start.
func breakOrder(m *work.Meter, breaks []Break) []int {
	inOrder := func(a, b Break) int {
		return cmp.Or(cmp.Compare(a.Resource, b.Resource), cmp.Compare(a.Start, b.Start))
	}
	if slices.IsSortedFunc(breaks, inOrder) { // Most callers list them so.
		return order.Indices(len(breaks))
	}
	start := func(i int) uint64 { return order.IntKey(breaks[i].Start) }
	byStart := order.SortBy(m, order.Indices(len(breaks)), start)
	return order.SortBy(m, byStart, func(i int) uint64 { return uint64(breaks[i].Resource) })
}

// mustIndex is the reason to refuse an index into a list of n things.
func mustIndex(n int, things string) string {
	return fmt.Sprintf("must be the index of one of the %d %s", n, things)
}

func invalidIndex(field string, index, n int, things string) *InputError {
	return invalidArgument(field, strconv.Itoa(index), mustIndex(n, things))
}

// invalidWeightCount refuses weights that are not one for each of the n entries of another field.
func invalidWeightCount(weights int, field string, n int) *InputError {
	reason := fmt.Sprintf("must be that of %s, %d, or 0 for a weight of 1 each", field, n)
	return invalidArgument("len(Weights)", strconv.Itoa(weights), reason)
}

func (p Problem) validateLimits() error {
	if err := validateCount("limits", len(p.Limits)); err != nil || len(p.Limits) == 0 {
		return err
	}
	last, terms := make([]int32, len(p.Resources)), 0 // one more than the last limit that names each
	for i, l := range p.Limits {
		terms += len(l.Resources)
		if terms > MaxIntervals {
			return tooLarge(tooManyLimitTerms(len(l.Resources), MaxIntervals).of("limit", i, l.ID))
		}
		if e := l.validate(last, int32(i)+1); e != nil {
			return e.of("limit", i, l.ID)
		}
	}
	return nil
}

// validate checks a limit, and leaves its mark on each resource that it names.
func (l Limit) validate(marks []int32, mark int32) *InputError {
	signed := fmt.Sprintf("must be a number between %g and %g", -MaxPrice, MaxPrice)
	switch {
	case len(l.Weights) > 0 && len(l.Weights) != len(l.Resources):
		return invalidWeightCount(len(l.Weights), "Resources", len(l.Resources))
	case !validPrice(math.Abs(l.Bound)):
		return invalidArgument("Bound", fmt.Sprint(l.Bound), signed)
	}
	for at, r := range l.Resources {
		switch {
		case r < 0 || r >= len(marks):
			return invalidIndex(fmt.Sprintf("Resources[%d]", at), r, len(marks), "resources")
		case marks[r] == mark:
			field := fmt.Sprintf("Resources[%d]", at)
			return invalidArgument(field, strconv.Itoa(r), "it is named twice; add up its weights")
		case !validPrice(math.Abs(l.weight(at))):
			return invalidArgument(fmt.Sprintf("Weights[%d]", at), fmt.Sprint(l.weight(at)), signed)
		}
		marks[r] = mark
	}
	return nil
}

func (p Problem) validatePools() error {
	if err := validateCount("pools", len(p.Pools)); err != nil || len(p.Pools) == 0 {
		return err
	}
	indices := 0
	for _, list := range []struct {
		field, noun string
		length      int
		of          func(*Pool) []int
	}{
		{"Resources", "resources", len(p.Resources), func(pool *Pool) []int { return pool.Resources }},
		{"Jobs", "jobs", len(p.Jobs), func(pool *Pool) []int { return pool.Jobs }},
		{"Levels", "levels", len(p.Levels), func(pool *Pool) []int { return pool.Levels }},
		{"Metered", "metered levels", len(p.Metered), func(pool *Pool) []int { return pool.Metered }},
	} {
		last := make([]int32, list.length) // one more than the last pool that names each
		for i := range p.Pools {
			own, id := list.of(&p.Pools[i]), p.Pools[i].ID
			indices += len(own)
			if indices > MaxIntervals {
				return tooLarge(tooManyPoolIndices("len("+list.field+")", len(own), MaxIntervals).of("pool", i, id))
			}
			for at, index := range own {
				reason := "it is named twice"
				if index < 0 || index >= list.length {
					reason = mustIndex(list.length, list.noun)
				} else if last[index] <= int32(i) {
					last[index] = int32(i) + 1
					continue
				}
				field := fmt.Sprintf("%s[%d]", list.field, at)
				return invalidArgument(field, strconv.Itoa(index), reason).of("pool", i, id)
			}
		}
	}
	return nil
}

func tooManyLimitTerms(count, most int) *InputError {
	reason := fmt.Sprintf("the limits may name at most %d resources in all", most)
	return invalidArgument("len(Resources)", strconv.Itoa(count), reason)
}

func tooManyPoolIndices(field string, count, most int) *InputError {
	reason := fmt.Sprintf("the pools may hold at most %d indices in all", most)
	return invalidArgument(field, strconv.Itoa(count), reason)
}

// validateCyclicMountain looks for an instant of the period with all the jobs. On a circle there may be
// none even though every two overlap.
func (p Problem) validateCyclicMountain() error {
	m, shortest := work.NewMeter(context.Background()), 0
	var active interval.Curve
	for _, j := range p.Jobs {
		for _, s := range interval.AppendFolded(nil, interval.Stretch{Start: j.Start, End: j.End}, p.Period) {
			active.Add(m, s.Start, s.End, 1)
		}
	}
	for s := range active.Positive(m) {
		if s.Amount == int64(len(p.Jobs)) {
			return nil
		}
	}
	for i, j := range p.Jobs {
		if j.End-j.Start < p.Jobs[shortest].End-p.Jobs[shortest].Start {
			shortest = i
		}
	}
	for i, j := range p.Jobs {
		a := p.Jobs[shortest]
		from, to := interval.Modulo(a.Start, p.Period), interval.Modulo(j.Start, p.Period)
		if a.End-a.Start <= interval.Modulo(to-from, p.Period) && j.End-j.Start <= interval.Modulo(from-to, p.Period) {
			return &MountainError{First: shortest, Second: i, FirstID: a.ID, SecondID: j.ID}
		}
	}
	if len(p.Jobs) == 0 {
		return nil
	}
	const reason = "no instant of the period has all the jobs; use Partial"
	return invalidArgument("Kind", strconv.Quote(string(p.Kind)), reason)
}

func validateK(name string, k, jobs int) error {
	if k < 0 || k > jobs {
		return invalidArgument(name, strconv.Itoa(k), fmt.Sprintf("must be between 0 and the number of jobs, %d", jobs))
	}
	return nil
}

func validateCount(name string, n int) error {
	if n > MaxIntervals {
		reason := fmt.Sprintf("must be at most %d", MaxIntervals)
		return tooLarge(invalidArgument("len("+name+")", strconv.Itoa(n), reason))
	}
	return nil
}

// of completes an error about a field with the element that has the field.
func (e *InputError) of(element string, index int, id string) error {
	e.Element = element
	e.Index = index
	e.ID = id
	return e
}

func validateJobs(jobs []Job) error {
	if err := validateCount("jobs", len(jobs)); err != nil {
		return err
	}
	var total demandSum
	for i, j := range jobs {
		e := total.add(j.Start, j.End, j.Demand, j.demand())
		if e == nil && !validPrice(j.Penalty) {
			e = invalidPrice("Penalty", j.Penalty)
		}
		if e != nil {
			return e.of("job", i, j.ID)
		}
	}
	return nil
}

func validateLevels(levels []Level, metered []MeteredLevel) error {
	if err := cmp.Or(validateCount("levels", len(levels)), validateCount("metered", len(metered))); err != nil {
		return err
	}
	var total demandSum
	for i, l := range levels {
		if e := total.add(l.Start, l.End, l.Demand, l.Demand); e != nil {
			return e.of("level", i, "")
		}
	}
	for i, l := range metered {
		e := total.add(l.Start, l.End, l.Demand, l.Demand)
		if e == nil && !validPrice(l.Rate) {
			e = invalidPrice("Rate", l.Rate)
		}
		if e != nil {
			return e.of("metered level", i, "")
		}
	}
	return nil
}

// A demandSum is the demand of the elements validated so far.
type demandSum int64

// add validates an interval with a Demand field that stands for the given demand.
func (s *demandSum) add(start, end, field, demand int64) *InputError {
	switch {
	case end <= start:
		return invalidInterval(start, end)
	case field < 0:
		return invalidAmount("Demand", field, "must not be negative")
	case demand > MaxAmount-int64(*s):
		reason := fmt.Sprintf("the sum of all demands overflows the limit of %d", MaxAmount)
		return invalidAmount("Demand", field, reason)
	}
	*s += demandSum(demand)
	return nil
}

func validateResources(resources []Resource) error {
	if err := validateCount("resources", len(resources)); err != nil {
		return err
	}
	var committed int64
	for i, r := range resources {
		var e *InputError
		switch {
		case r.End <= r.Start:
			e = invalidInterval(r.Start, r.End)
		case r.Capacity < 1:
			e = invalidAmount("Capacity", r.Capacity, "must be at least 1")
		case !validPrice(r.Cost):
			e = invalidPrice("Cost", r.Cost)
		case r.MinCopies < 0:
			e = invalidAmount("MinCopies", r.MinCopies, "must not be negative")
		case r.MaxCopies < 0:
			e = invalidAmount("MaxCopies", r.MaxCopies, "must not be negative; 0 means unlimited")
		case r.MaxCopies > 0 && r.MinCopies > r.MaxCopies:
			e = invalidAmount("MinCopies", r.MinCopies, fmt.Sprintf("must not be above MaxCopies, %d", r.MaxCopies))
		case r.MinCopies > (MaxAmount-committed)/r.Capacity:
			reason := fmt.Sprintf("the sum of all committed capacity overflows the limit of %d", MaxAmount)
			e = invalidAmount("MinCopies", r.MinCopies, reason)
		}
		if e != nil {
			return e.of("resource", i, r.ID)
		}
		committed += r.MinCopies * r.Capacity
	}
	return nil
}

// validateMountain compares the job that ends first with the one that starts
// last: if they overlap, so do all.
func validateMountain(jobs []Job) error {
	first, last := 0, 0
	for i, j := range jobs {
		if j.End < jobs[first].End {
			first = i
		}
		if j.Start > jobs[last].Start {
			last = i
		}
	}
	if len(jobs) > 0 && jobs[first].End <= jobs[last].Start {
		return &MountainError{First: first, Second: last, FirstID: jobs[first].ID, SecondID: jobs[last].ID}
	}
	return nil
}

func invalidAmount(field string, value int64, reason string) *InputError {
	return invalidArgument(field, strconv.FormatInt(value, 10), reason)
}

// invalidInterval explains an End that is not after Start, with a hint when
// the two look like hours on either side of midnight.
func invalidInterval(start, end int64) *InputError {
	const day = 24
	reason := fmt.Sprintf("must be after Start, %d", start)
	if 0 <= end && end < start && start < day {
		const advice = "; if this runs past midnight write it as %d to %d, " +
			"and set Period to %d if every day is the same"
		reason += fmt.Sprintf(advice, start, end+day, day)
	} else if end < start {
		reason += "; an interval that runs past the end of a Period ends at End + Period"
	}
	return invalidAmount("End", end, reason)
}

func validPrice(price float64) bool { return price >= 0 && price <= MaxPrice }

func invalidPrice(field string, price float64) *InputError {
	return invalidArgument(field, fmt.Sprint(price), fmt.Sprintf("must be a number between 0 and %g", MaxPrice))
}

// validateSlotDemands returns the sum of the demands.
func validateSlotDemands(demands []int64) (total int64, err error) {
	if err := validateCount("Demands", len(demands)); err != nil {
		return 0, err
	}
	for t, d := range demands {
		switch {
		case d < 0:
			return 0, invalidAmount("Demand", d, "must not be negative").of("slot", t, "")
		case d > MaxAmount-total:
			reason := fmt.Sprintf("the sum of all demands overflows the limit of %d", MaxAmount)
			return 0, invalidAmount("Demand", d, reason).of("slot", t, "")
		}
		total += d
	}
	return total, nil
}
