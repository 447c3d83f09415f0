package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/resall/resall"
)

// A machine is one of a Solution's, with its jobs by their places in the file.
type machine struct {
	resall.Machine
	Name   string   `json:"name"`
	JobIDs []string `json:"job_ids"`

	byStart []int // its jobs as the problem counts them, in order of time
}

// machines returns those of the plan in the Solution's order. Each is named by its type, and numbered within that.
func (r result) machines() (all []machine) {
	counts := map[int]int{}
	for _, m := range r.Plan.Machines {
		counts[m.Type]++
		name := cmp.Or(r.MachineTypes[m.Type].ID, fmt.Sprint("type ", m.Type))
		next := machine{Machine: m, Name: fmt.Sprintf("%s #%d", name, counts[m.Type])}
		next.Jobs, next.JobIDs = r.InFileOrder(m.Jobs), []string{}
		for _, j := range slices.SortedFunc(slices.Values(m.Jobs), r.CompareInFile) {
			next.JobIDs = append(next.JobIDs, r.JobName(j))
		}
		earlier := func(a, b int) int { return cmp.Compare(r.Jobs[a].Start, r.Jobs[b].Start) }
		next.byStart = slices.SortedStableFunc(slices.Values(m.Jobs), earlier)
		all = append(all, next)
	}
	return all
}

// placements returns the jobs of each machine as a section of the report.
func (r result) placements() string {
	const (
		most     = 60 // machines
		mostJobs = 20 // of each
		where    = ", which -csv and -json list"
	)
	rows := [][]string{{"machine", "runs"}}
	for _, m := range r.machines() {
		var names []string
		for _, j := range m.byStart[:min(mostJobs, len(m.byStart))] {
			names = append(names, r.JobName(j))
		}
		if more := len(m.byStart) - mostJobs; more > 0 {
			names = append(names, fmt.Sprintf("and %d more%s", more, where))
		}
		rows = append(rows, []string{m.Name, strings.Join(names, ", ")})
	}
	return section(rows, most, where)
}

// withPlacements adds the columns machine and job to the rows of the purchases, and a row for each job that is served.
func (r result) withPlacements(rows [][]string) [][]string {
	width := len(rows[0])
	widen(rows, "machine", "job")
	for _, m := range r.machines() {
		for _, j := range m.byStart {
			row := append(make([]string, width), inert(m.Name), inert(r.JobName(j)))
			row[1], row[2] = r.Axis.Text(r.Jobs[j].Start, true), r.Axis.Text(r.Jobs[j].End, true)
			rows = append(rows, row)
		}
	}
	return rows
}

// A dimension is the use that a plan makes of one.
type dimension struct {
	Name        string  `json:"name"`
	Coverage    float64 `json:"coverage"`
	Utilisation float64 `json:"utilisation"`
}

func (r result) dimensions() (all []dimension) {
	for i, u := range r.usage.Dimensions {
		all = append(all, dimension{r.DimensionName(i), u.Coverage, u.Utilisation})
	}
	return all
}
