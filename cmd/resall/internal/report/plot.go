package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
	"github.com/resall/resall/internal/chart"
	"gonum.org/v1/plot"
)

// draw writes a picture, in the format png, svg or pdf. Below a plan comes a panel for each of its first few pools.
func draw(w io.Writer, format string, results []result, frontier bool) error {
	const mostPools = 20
	r := results[0]
	if frontier {
		shares, plans := make([]float64, len(results)), make([]resall.Solution, len(results))
		for i, point := range results {
			shares[i], plans[i] = point.Asked, point.Plan
		}
		served := "demand"
		if len(r.Jobs) > 0 {
			served = "jobs"
		}
		p := chart.Frontier(served, shares, plans)
		least, most := slices.Index(shares, slices.Min(shares)), slices.Index(shares, slices.Max(shares))
		p.Title.Text = fmt.Sprintf("Serving %.6g%% of the %s costs %s",
			100*shares[most], served, money(plans[most].Cost))
		if least != most {
			saving := money(plans[most].Cost - plans[least].Cost)
			p.Title.Text += fmt.Sprintf(", and serving %.6g%% saves %s", 100*shares[least], saving)
		}
		return chart.Write(w, format, p)
	}
	whole := r.view()
	panels := []*plot.Plot{r.panel(whole)}
	for pool := range min(len(r.usage.Pools), mostPools) {
		panels = append(panels, r.panel(whole.OfPool(r.Problem, r.usage, pool, Printable(r.PoolName(pool)))))
	}
	return chart.Write(w, format, panels...)
}

// title gives the cost of a plan, and what it saves or serves.
func (r result) title() string {
	text := "The plan costs " + money(r.Plan.Cost)
	if r.Spending && len(r.Plan.Purchases) == 1 {
		text = fmt.Sprintf("With %s an hour committed, the plan costs %s",
			money(r.listed()[0].Commitment), money(r.Plan.Cost))
	}
	if r.Axis.Period > 0 && r.Axis.Notation != timeline.Numbers {
		names := map[int64]string{series.Day: "a day", series.Week: "a week"}
		text += " " + cmp.Or(names[r.Axis.Period], "for "+phrase.Length(r.Axis.Period))
	}
	switch u := r.usage; {
	case u.OnDemandCost > 0 && r.Spending:
		return fmt.Sprintf("%s, and saves %s (%.0f%%)", text, money(u.Saving), 100*u.Saving/u.OnDemandCost)
	case u.OnDemandCost > 0:
		return fmt.Sprintf("%s, and saves %s (%.0f%%) against paying on demand",
			text, money(u.Saving), 100*u.Saving/u.OnDemandCost)
	case r.backtest != nil:
		return fmt.Sprintf("%s, and has enough in %.0f%% of the real intervals", text, math.Floor(100*r.backtest.Share))
	case len(r.Plan.Dropped) > 0:
		return fmt.Sprintf("%s, and serves %s of %s",
			text, phrase.Grouped(len(r.Plan.Served)), phrase.Counted(len(r.Jobs), "job"))
	case len(r.Plan.Machines) > 0:
		return fmt.Sprintf("%s, and runs %s on %s",
			text, phrase.Counted(len(r.Jobs), "job"), phrase.Counted(len(r.Plan.Machines), "machine"))
	case len(r.Plan.Uncovered) > 0:
		return text + ", and serves " + phrase.Percent(u.Coverage) + " of the demand"
	}
	return text + ", and serves all the demand"
}

// view returns the view of a whole plan: over its period from a Monday or a midnight, or else while there is demand.
func (r result) view() chart.View {
	a := r.Axis
	v := chart.View{Title: r.title(), Unit: Printable(r.Label), Scale: r.Unit, Steps: r.usage.Steps, Until: 1}
	v.Offer = func(resource int) string { return Printable(cmp.Or(r.Resources[resource].ID, "capacity")) }
	if a.Notation != timeline.Numbers || a.Unit >= series.Second {
		v.Hour = series.Hour / a.Tick
	}
	busy := slices.DeleteFunc(slices.Clone(r.usage.Steps), func(s resall.Step) bool { return s.Demand == 0 })
	switch {
	case r.Period > 0 && a.Notation != timeline.Numbers && a.Period%series.Day == 0:
		back := 0
		if a.Period%series.Week == 0 {
			back = (int(a.Date(a.First).Weekday()) + 6) % 7
		}
		v.From = a.AtClock(a.First, -back, 0) / a.Tick
		v.Until = v.From + r.Period
	case r.Period > 0:
		v.From, v.Until = a.First/a.Tick, a.First/a.Tick+r.Period
	case len(busy) > 0:
		v.From, v.Until = busy[0].Start, busy[len(busy)-1].End
	}
	return v
}

// panel draws a view, with its times as the user writes them. A period that repeats has no dates.
func (r result) panel(v chart.View) *plot.Plot {
	p, a := chart.Plan(r.Problem, r.Plan, v), r.Axis
	switch {
	case a.Notation == timeline.Numbers:
		p.X.Tick.Marker = chart.Numbers(a.Unit/float64(a.Tick), true)
		label := "time"
		if a.Unit >= series.Second {
			label += " in units of " + phrase.Length(int64(a.Unit))
		}
		p.X.Label.Text = strings.TrimSuffix(label+"; "+p.X.Label.Text, "; ")
	case a.Period > 0 && a.Period%series.Week == 0 && a.Period <= 2*series.Week:
		var ticks plot.ConstantTicks
		for monday := v.From; monday < v.Until; monday += 7 * 24 * v.Hour {
			for _, tick := range chart.Week(float64(24 * v.Hour)) {
				ticks = append(ticks, plot.Tick{Value: float64(monday) + tick.Value, Label: tick.Label})
			}
		}
		p.X.Tick.Marker = ticks
	default:
		p.X.Tick.Marker = r.timeTicks(v.From*a.Tick, v.Until*a.Tick)
	}
	return p
}

// timeTicks marks some whole hours, days or months from one time to another, in microseconds.
func (r result) timeTicks(first, last int64) (ticks plot.ConstantTicks) {
	const most = 8
	a := r.Axis
	step, layout := tickStep((last-first)/most), "15:04\nMon 2 Jan"
	switch dated := a.Notation == timeline.Dates && a.Period == 0; {
	case !dated && (a.Weekly || a.Period > series.Day):
		layout = "Mon 15:04"
	case !dated:
		layout = "15:04"
	case step.Months > 0:
		layout = "Jan 2006"
	case step.Days > 0:
		layout = "Mon 2 Jan\n2006"
	}
	if series.Micros(step) < series.Minute {
		layout = strings.Replace(layout, "15:04", "15:04:05", 1)
	}
	grid := series.Aligned(first, step, a.Clocks())
	var shown string // the day or the year in the second line of a label, which is not repeated
	for i := int64(0); grid.At(i) <= last; i++ {
		if t := grid.At(i); t >= first {
			label := a.Date(t).Format(layout)
			top, below, _ := strings.Cut(label, "\n")
			if below == shown {
				label = top
			}
			ticks, shown = append(ticks, plot.Tick{Value: float64(t / a.Tick), Label: label}), below
		}
	}
	return ticks
}

// tickStep returns a round length of time that is no shorter than least, which is in microseconds.
func tickStep(least int64) resall.Term {
	for text := range strings.FieldsSeq("1s 10s 1m 5m 15m 30m 1h 2h 3h 6h 12h 1d 2d 1w 2w 1mo 2mo 3mo 6mo") {
		if step, _ := cell.Term(text); series.Micros(step) >= least {
			return step
		}
	}
	return resall.Term{Months: 12 * int(least/series.Year+1)}
}
