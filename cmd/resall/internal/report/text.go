package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// report returns a plan for people to read.
func (r result) report() string {
	switch {
	case len(r.Plan.Purchases) == 0:
		return "Buy nothing.\n\n" + r.tenants() + r.summary()
	case r.isRoster():
		return r.roster() + r.totals() + r.pools() + r.tenants() + r.summary()
	case r.Spending:
		return r.purchases() + r.placements() + r.pools() + r.tenants() + r.summary()
	}
	return r.purchases() + r.totals() + r.placements() + r.pools() + r.tenants() + r.summary()
}

func (r result) purchases() string {
	const most = 60
	rows := [][]string{{"buy", "of", "from", "to", "cost", "busy"}}
	for _, p := range r.listed() {
		res, amount := r.Resources[p.Resource], fmt.Sprint(p.Copies)
		if r.Spending {
			amount = "commit " + phrase.InThousands(strconv.FormatFloat(p.Commitment, 'f', 2, 64)) + " an hour"
		}
		from, to := r.timeText(res.Start), r.timeText(res.End)
		rows = append(rows, []string{amount, p.Name, from, to, money(p.Cost), phrase.Percent(p.Utilisation)})
	}
	return section(rows, most, ", which -csv and -json list")
}

// timeText writes a time of the plan. In a day or a week that repeats, it has no date.
func (r result) timeText(t int64) string {
	a := r.Axis
	layout := map[int64]string{series.Day: "15:04", series.Week: "Mon 15:04"}[a.Period]
	if d := a.Date(t * a.Tick); a.Notation == timeline.Dates && layout != "" && d.Second()+d.Nanosecond() == 0 {
		return d.Format(layout)
	}
	return a.Text(t, false)
}

// totals returns the copies and the cost under each name.
func (r result) totals() string {
	const most = 20
	copies, cost := map[string]float64{}, map[string]float64{}
	for _, p := range r.listed() {
		copies[p.Name] += float64(p.Copies)
		cost[p.Name] += p.Cost
	}
	rows := [][]string{{"in all", "of", "cost"}}
	names := slices.SortedFunc(maps.Keys(cost), func(a, b string) int {
		return cmp.Or(cmp.Compare(cost[b], cost[a]), cmp.Compare(a, b))
	})
	for _, name := range names {
		rows = append(rows, []string{strconv.FormatFloat(copies[name], 'f', 0, 64), name, money(cost[name])})
	}
	return section(rows, most, "")
}

// pools returns the coverage and the utilisation of each pool with a blank line after them, or "" if there are none.
func (r result) pools() string {
	const most = 20
	rows := [][]string{{"pool", "coverage", "utilisation"}}
	for i, u := range r.usage.Pools {
		rows = append(rows, []string{r.PoolName(i), phrase.Percent(u.Coverage), phrase.Percent(u.Utilisation)})
	}
	return section(rows, most, "")
}

func (r result) summary() string {
	s, u := r.Plan, r.usage
	rows := [][]string{{"cost", money(s.Cost)}}
	switch r.Kind {
	case resall.Metered:
		rows[0][1] += fmt.Sprintf(" = %s committed + %s on demand", money(s.ResourceCost), money(s.PenaltyCost))
		saving := fmt.Sprintf("%s against %s all on demand", money(u.Saving), money(u.OnDemandCost))
		rows = append(rows, []string{"saving", saving})
	case resall.PrizeCollecting:
		rows[0][1] += fmt.Sprintf(" = %s bought + %s in penalties", money(s.ResourceCost), money(s.PenaltyCost))
	}
	gap := fmt.Sprintf("%s: no plan costs less than %s", phrase.Percent(s.Gap()), money(s.LowerBound))
	switch s.Status {
	case resall.Optimal:
		gap = phrase.Percent(0) + ": proven optimal"
	case resall.Interrupted:
		gap += "; the search was stopped early"
	}
	rows = append(rows, []string{"gap", gap})
	if len(r.Jobs) > 0 {
		rows = append(rows, []string{"jobs", fmt.Sprintf("%d of %d served%s", len(s.Served), len(r.Jobs), r.dropped())})
	}
	rows = append(rows, []string{"coverage", phrase.Percent(u.Coverage) + " of the demand"})
	if b := r.backtest; b != nil {
		text := fmt.Sprintf("in %s of the real intervals (%s of %s)",
			phrase.Percent(b.Share), phrase.Grouped(b.Enough), phrase.Grouped(b.All))
		rows = append(rows, []string{"enough", text})
	}
	used := phrase.Percent(u.Utilisation) + " of the capacity"
	for _, d := range r.dimensions() {
		used += ", " + phrase.Percent(d.Utilisation) + " of the " + d.Name
	}
	return aligned(append(rows, []string{"utilisation", used}))
}

// dropped names the first few jobs that are not served.
func (r result) dropped() string {
	const most = 5
	names := r.droppedIDs()
	if len(names) > most {
		names = append(names[:most], "...")
	}
	if len(names) == 0 {
		return ""
	}
	return "; not " + strings.Join(names, ", ")
}

func (r result) droppedIDs() (ids []string) {
	for _, j := range r.Plan.Dropped {
		ids = append(ids, r.JobName(j))
	}
	return ids
}

func frontierReport(points []result) string {
	rows := [][]string{{"serve", "cost", "gap", "coverage", "utilisation", "status"}}
	for _, r := range points {
		rows = append(rows, []string{
			phrase.Percent(r.Asked), money(r.Plan.Cost), phrase.Percent(r.Plan.Gap()), phrase.Percent(r.usage.Coverage),
			phrase.Percent(r.usage.Utilisation), r.Plan.Status.String(),
		})
	}
	return aligned(rows)
}

// Progress says how far a search has come.
func Progress(p resall.Progress) string {
	bound := "with no bound yet"
	if p.LowerBound > 0 || p.Cost == 0 {
		gap := resall.Solution{Cost: p.Cost, LowerBound: p.LowerBound}.Gap()
		bound = fmt.Sprintf("within %s of optimal", phrase.Percent(gap))
	}
	return fmt.Sprintf("%.1fs  cost %s, %s", p.Elapsed.Seconds(), money(p.Cost), bound)
}
