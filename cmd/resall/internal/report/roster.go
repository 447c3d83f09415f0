package report

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// isRoster reports whether a plan is for a week that repeats, and buys nothing that is longer than a day.
func (r result) isRoster() bool {
	a := r.Axis
	isLong := func(p purchase) bool {
		return (r.Resources[p.Resource].End-r.Resources[p.Resource].Start)*a.Tick > series.Day
	}
	hasDays := a.Notation == timeline.Dates || a.Weekly
	return a.Period == series.Week && hasDays && !r.Spending && !slices.ContainsFunc(r.named(), isLong)
}

// roster returns the copies of each shift that start on each day of the week.
func (r result) roster() string {
	const most = 200
	type shift struct{ hours, name string }
	copies := map[shift][7]int64{}
	for _, p := range r.named() {
		res := r.Resources[p.Resource]
		start, end := r.Axis.Date(res.Start*r.Axis.Tick), r.Axis.Date(res.End*r.Axis.Tick)
		s := shift{start.Format("15:04") + "-" + end.Format("15:04"), p.Name}
		week := copies[s]
		week[(start.Weekday()+6)%7] += p.Copies
		copies[s] = week
	}
	rows := [][]string{strings.Fields("shift hours Mon Tue Wed Thu Fri Sat Sun")}
	inOrder := func(a, b shift) int { return cmp.Or(cmp.Compare(a.hours, b.hours), cmp.Compare(a.name, b.name)) }
	for _, s := range slices.SortedFunc(maps.Keys(copies), inOrder) {
		row := []string{s.name, s.hours}
		for _, count := range copies[s] {
			row = append(row, cmp.Or(strings.TrimPrefix(strconv.FormatInt(count, 10), "0"), "-"))
		}
		rows = append(rows, row)
	}
	return section(rows, most, ", which -csv and -json list")
}
