package lns

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/work"
)

// Rebuild is the step for general problems, whose columns need not lie within any short window. It
// takes away copies of some columns that start near one row, and covers what they leave afresh, by
// a plunge. It also takes a plan of the same cost, from which the next step may do better. With a
// multiplier of 0 it keeps the side constraint.
func (w *Search) Rebuild() {
	const (
		mostColumns = 1200   // This bounds the work of one step.
		pace        = 12     // Each step of the plunge rounds 1/pace of the fractional columns.
		columnWork  = 14_000 // The plunge may take this much work for each column.
	)
	c := w.c
	sub := cover.Problem{Divisible: c.Divisible, MaxWeight: c.MaxWeight - c.Weight(w.x), Links: w.slack}
	removed, cost := w.ruin(), 0.0
	for _, ch := range removed {
		col := &c.Cols[ch.Col]
		w.change(ch.Col, -ch.Copies)
		cost += float64(ch.Copies) * col.Lagrangian(w.multiplier)
		sub.MaxWeight += float64(ch.Copies) * col.Weight
	}
	index := w.candidates(removed, mostColumns)
	for _, j := range index {
		col := c.Cols[j]
		col.Limit -= w.x[j]
		if w.multiplier > 0 {
			col.Price = col.Lagrangian(w.multiplier)
			col.Weight = 0
			sub.MaxWeight = 0
			sub.Divisible = false
		}
		sub.Cols = append(sub.Cols, col)
	}
	sub.Need = make([]int64, len(w.surplus))
	for t, s := range w.surplus {
		sub.Need[t] = -s
	}
	if x := Replan(w.m, &sub, cost+w.noise, w.rng, pace, columnWork*int64(len(sub.Cols)+1)); x != nil {
		removed = removed[:0]
		for i, n := range x {
			removed = append(removed, cover.Change{Col: index[i], Copies: n})
		}
	}
	for _, ch := range removed {
		w.change(ch.Col, ch.Copies)
	}
}

// Replan returns a plan below a cost for a problem that need not be presolved, or nil if it finds none.
// It takes about units of work, for one [branch.Plunge] at the given pace.
func Replan(m *work.Meter, c *cover.Problem, cost float64, rng *rand.Rand, pace int, units int64) []int64 {
	r := c.Presolve(m, c.Bounds())
	if r == nil {
		return nil
	}
	best := cover.Below(&r.Problem, cost)
	const countedRows = 400 // With more rows, a head count is of too many days to decide anything.
	if len(r.Need) <= countedRows {
		if counted := r.WithCounts(m); counted != nil {
			best = best.For(counted)
		}
	}
	branch.Plunge(m, &best, simplex.New(best.Problem()), rng, pace, m.Work()+units)
	if best.Plan() == nil {
		return nil
	}
	return r.Postsolve(best.Plan()[:len(r.Cols)])
}

// change adds copies of a column to the plan.
func (w *Search) change(j int, copies int64) {
	col := &w.c.Cols[j]
	w.x[j] += copies
	w.slack.Add(col, copies)
	for part := range col.Parts() {
		w.addSupply(part, copies*col.Size)
	}
}

// ruin draws the copies to take away: of the columns in use that start nearest to a row, in a circle,
// by a distance that is scaled at random.
func (w *Search) ruin() (removed []cover.Change) {
	const (
		// The number of resources is drawn from fewest to most. A plunge seldom beats the plan on more.
		fewest = 5
		most   = 32
		// A distance is scaled at random by 1 to 1 + blur, so that the nearest are not always the ones to go.
		blur = 3
		// Of each resource, up to this many copies go.
		mostCopies = 3
	)
	rows := max(len(w.surplus), 1)
	centre := w.rng.IntN(rows)
	var used []order.Item
	for j, n := range w.x {
		if n > 0 {
			col := &w.c.Cols[j]
			apart := (col.Lo - centre + rows) % rows
			distance := float64(min(apart, rows-apart)+1) + w.rng.Float64()*float64(col.Len())
			used = append(used, order.Item{Key: order.FloatKey(distance * (1 + blur*w.rng.Float64())), Index: j})
		}
	}
	w.m.Spend(2*len(w.x) + 8*len(used))
	count := int(arith.LogUniform(w.rng, fewest, most))
	for _, it := range order.Sort(w.m, used) {
		col, copies := &w.c.Cols[it.Index], w.x[it.Index]
		if count <= 0 {
			break
		}
		if !col.Drop {
			count--
			copies = min(copies, 1+w.rng.Int64N(mostCopies))
		}
		if arith.Supply(copies, col.Size) < arith.MaxAmount {
			removed = append(removed, cover.Change{Col: it.Index, Copies: copies})
		}
	}
	return removed
}

// candidates returns the columns that were removed, and others that meet a row that is short or ease a
// link. Where there are more than most, those that lie mostly on such rows at a low reduced cost are
// likelier.
func (w *Search) candidates(removed []cover.Change, most int) []int {
	const selectivity = 6 // The odds are raised to this power, since the columns differ little in them.
	short := make([]int32, len(w.surplus)+1)
	for t, s := range w.surplus {
		short[t+1] = short[t]
		if s < 0 {
			short[t+1]++
		}
	}
	var drawn []order.Item
	for j := range w.c.Cols {
		col := &w.c.Cols[j]
		if short[col.Hi] == short[col.Lo] && col.Len() > 0 || w.x[j] == col.Limit {
			continue
		}
		var met int32
		for part := range col.Parts() {
			met += short[part.Hi] - short[part.Lo]
		}
		if met > 0 || col.Len() == 0 {
			odds := float64(w.score[j]) * float64(met+1) / float64(col.Rows()+1)
			if col.Drop {
				odds = math.Inf(1)
			}
			key := order.FloatKey(w.rng.ExpFloat64() / math.Pow(odds, selectivity))
			drawn = append(drawn, order.Item{Key: key, Index: j})
		}
	}
	w.m.Spend(4*len(w.x) + 2*len(short) + 16*len(drawn))
	if len(drawn) > most {
		drawn = order.Sort(w.m, drawn)[:most]
	}
	var index []int
	for _, it := range drawn {
		index = append(index, it.Index)
	}
	for _, ch := range removed {
		index = append(index, ch.Col)
	}
	slices.Sort(index)
	return slices.Compact(index)
}
