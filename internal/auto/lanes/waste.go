package lanes

import (
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// Tidy removes the waste that a valid plan has where capacity could be divided otherwise. If m stops, the plan is still
// valid, but its drops and transfers may be out of date.
func (d *Division) Tidy(m *work.Meter, x []int64, maxWeight float64) {
	if !d.curve {
		d.Fill(m, x)
	}
	d.Shed(m, x, maxWeight)
}

// Fill serves each job that x drops and that fits beside the others, those of the least area first. It reports whether
// the jobs that x serves fit at all, and false if m has stopped. It leaves the transfers as they were.
func (d *Division) Fill(m *work.Meter, x []int64) bool {
	if !d.Settle(m, slices.Clone(x)) {
		return false
	}
	for _, tb := range d.tables {
		served := func(i int) bool { return x[tb.Demand[i].Columns.Lo] == 0 }
		dropped := slices.DeleteFunc(order.Indices(len(tb.Demand)), served)
		for _, i := range order.SortBy(m, dropped, func(i int) uint64 { return order.FloatKey(tb.Demand[i].On.Area()) }) {
			if job := &tb.Demand[i]; m.Err() == nil && tb.admit(m, job) {
				x[job.Columns.Lo] = 0
			}
		}
	}
	return m.Err() == nil
}

// addFirm adds an amount to the firm demand on the slots of a job.
func (tb *table) addFirm(m *work.Meter, job *instance.Item, amount int64) {
	if amount != 0 && m.Spend(4*job.On.Rows()) {
		for slot := range job.EachSlot() {
			at, _ := find(tb.firm[slot], job.Node)
			tb.firm[slot][at].amount += amount
		}
	}
}

// admit adds a job to the firm demand if it fits.
func (tb *table) admit(m *work.Meter, job *instance.Item) bool {
	tb.addFirm(m, job, job.On.Size)
	if !tb.servesFirm(m, job) {
		tb.addFirm(m, job, -job.On.Size)
		return false
	}
	return true
}

// servesFirm reports whether the firm demand is served on the slots of an item, and false if m has stopped. It first
// tries the slots that have been short for other items, since a plan has few that are nearly full.
func (tb *table) servesFirm(m *work.Meter, item *instance.Item) bool {
	for _, first := range []bool{true, false} {
		m.Spend(item.On.Rows() / 4)
		for slot := range item.EachSlot() {
			if tb.wasShort[slot] != first {
				continue
			}
			if _, ok := tb.divide(m, slot, nil); !ok || m.Err() != nil {
				tb.wasShort[slot] = true
				return false
			}
		}
	}
	return true
}

// Shed removes from a valid plan every copy that it can do without, within a bound on the weight and at no higher cost,
// and settles what is left. The dearest copies for their area go first. If m stops, x is still valid.
func (d *Division) Shed(m *work.Meter, x []int64, maxWeight float64) {
	if !d.Settle(m, x) {
		return
	}
	s := shedding{m: m, x: x, curve: d.curve, slack: d.slack(x), spare: maxWeight - d.c.Weight(x)}
	if maxWeight > exactPeak {
		s.spare -= maxWeight * arith.CostTolerance // Sums of weights are no longer exact.
	}
	var bought []holding
	supplies := make([]bool, len(x)-len(d.t.Transfers))
	for _, tb := range d.tables {
		for i := range tb.Supply {
			j := tb.Supply[i].Columns.Lo
			if supplies[j] = true; x[j] > 0 {
				bought = append(bought, holding{tb, &tb.Supply[i]})
			}
		}
	}
	dearest := order.SortBy(m, order.Indices(len(bought)), func(i int) uint64 {
		return ^order.FloatKey(d.c.Cols[bought[i].Columns.Lo].Price / bought[i].On.Area())
	})
	// A copy that goes can make room in a link for another to go, also for one that serves no demand.
	for again := true; again && m.Err() == nil; {
		again = false
		for _, i := range dearest {
			again = s.shed(bought[i]) && d.t.firstLink > 0 || again
		}
		for j := 0; j < len(supplies) && m.Spend(1); j++ {
			if col := &d.c.Cols[j]; !col.Drop && !supplies[j] {
				copies := s.slack.Allows(col, -1, x[j])
				x[j], again = x[j]-copies, again || copies > 0
				s.slack.Add(col, -copies)
			}
		}
	}
}

// A holding is a resource that is bought, in the table of its block.
type holding struct {
	*table
	*instance.Item
}

// A shedding is the state of Shed.
type shedding struct {
	m     *work.Meter
	x     []int64
	slack cover.Slack
	curve bool
	spare float64 // weight
}

// shed removes copies of a resource, in steps that double while they succeed and then halve. It reports whether any
// went.
func (s *shedding) shed(h holding) bool {
	j := h.Columns.Lo
	col, before := &h.c.Cols[j], s.x[j]
	for step, growing := int64(1), true; step > 0 && s.m.Spend(8+len(col.Terms())); {
		step = s.slack.Allows(col, -1, min(step, s.x[j]))
		switch removed := step > 0 && s.remove(h, step); {
		case !removed:
			step, growing = step/2, false
		case growing:
			step *= 2
		}
	}
	return s.x[j] < before
}

// remove takes so many copies away if the firm demand is still served, the weight fits, and the cost does not rise.
func (s *shedding) remove(h holding, copies int64) bool {
	j := h.Columns.Lo
	col := &h.c.Cols[j]
	h.resupply(s.m, h.Item, s.x[j], s.x[j]-copies)
	weight, ok := s.added(h, float64(copies)*col.Price)
	if !ok {
		h.resupply(s.m, h.Item, s.x[j]-copies, s.x[j])
		return false
	}
	for slot := range h.EachSlot() {
		h.bills[slot], _ = h.divide(s.m, slot, s.x)
	}
	s.x[j], s.spare = s.x[j]-copies, s.spare-weight
	s.slack.Add(col, -copies)
	return true
}

// added returns the weight that a resource's slots now leave out beyond their bills. It reports whether that fits, the
// firm demand is served, and their price has risen by no more than what is saved.
func (s *shedding) added(h holding, saved float64) (weight float64, ok bool) {
	if !s.curve {
		return 0, h.servesFirm(s.m, h.Item)
	}
	var price arith.Sum
	for slot := range h.EachSlot() {
		b, served := h.divide(s.m, slot, nil)
		price, weight = price.Plus(b.price-h.bills[slot].price), weight+(b.weight-h.bills[slot].weight)
		if !served || weight > max(s.spare, 0) || price.Value() > arith.Most(saved) || s.m.Err() != nil {
			return 0, false
		}
	}
	return weight, true
}
