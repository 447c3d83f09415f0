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
)

// report returns a plan for people to read.
func (r result) report() string {
	if len(r.Plan.Purchases) == 0 {
		return "Buy nothing.\n\n" + r.summary()
	}
	return r.purchases() + "\n" + r.totals() + "\n" + r.pools() + r.summary()
}

func (r result) purchases() string {
	const most = 60
	rows := [][]string{{"buy", "of", "from", "to", "cost", "busy"}}
	for _, p := range r.listed()[:min(most, len(r.Plan.Purchases))] {
		res := r.Resources[p.Resource]
		from, to := r.Axis.Text(res.Start, false), r.Axis.Text(res.End, false)
		rows = append(rows, []string{
			fmt.Sprint(p.Copies), p.Name, from, to, money(p.Cost), phrase.Percent(p.Utilisation),
		})
	}
	if more := len(r.Plan.Purchases) - most; more > 0 {
		return aligned(rows) + fmt.Sprintf("... and %d more, which -csv and -json list\n", more)
	}
	return aligned(rows)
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
	for _, name := range names[:min(most, len(names))] {
		rows = append(rows, []string{strconv.FormatFloat(copies[name], 'f', 0, 64), name, money(cost[name])})
	}
	if more := len(names) - most; more > 0 {
		return aligned(rows) + fmt.Sprintf("... and %d more\n", more)
	}
	return aligned(rows)
}

// pools returns the coverage and the utilisation of each pool with a blank line after them, or "" if there are none.
func (r result) pools() string {
	const most = 20
	if len(r.usage.Pools) == 0 {
		return ""
	}
	rows := [][]string{{"pool", "coverage", "utilisation"}}
	for i, u := range r.usage.Pools[:min(most, len(r.usage.Pools))] {
		rows = append(rows, []string{r.PoolName(i), phrase.Percent(u.Coverage), phrase.Percent(u.Utilisation)})
	}
	if more := len(r.usage.Pools) - most; more > 0 {
		return aligned(rows) + fmt.Sprintf("... and %d more\n\n", more)
	}
	return aligned(rows) + "\n"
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
	rows = append(rows, []string{"utilisation", phrase.Percent(u.Utilisation) + " of the capacity"})
	return aligned(rows)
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
		ids = append(ids, cmp.Or(r.Jobs[j].ID, fmt.Sprint("job ", j)))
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
