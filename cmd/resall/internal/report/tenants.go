package report

import (
	"fmt"

	"github.com/resall/resall/cmd/resall/internal/phrase"
)

// A tenantShare is what a plan serves of a tenant's jobs.
type tenantShare struct {
	Name    string  `json:"name"`
	Jobs    int     `json:"jobs"`
	Served  int     `json:"served"`
	Asked   float64 `json:"asked"`
	OfJobs  float64 `json:"share_of_jobs"`
	OfHours float64 `json:"share_of_hours"`
}

// tenantShares returns the share of each tenant.
func (r result) tenantShares() (shares []tenantShare) {
	served := make([]bool, len(r.Jobs))
	for _, j := range r.Plan.Served {
		served[j] = true
	}
	for _, t := range r.Tenants {
		s := tenantShare{Name: t.Name, Jobs: len(t.Jobs), Asked: t.Asked, OfJobs: 1, OfHours: 1}
		var work, done float64
		for _, j := range t.Jobs {
			work += r.Work(j)
			if served[j] {
				s.Served++
				done += r.Work(j)
			}
		}
		if work > 0 {
			s.OfJobs, s.OfHours = float64(s.Served)/float64(s.Jobs), done/work
		}
		shares = append(shares, s)
	}
	return shares
}

// tenants returns the shares of the tenants as a section of the report, unless the plan has to serve every job.
func (r result) tenants() string {
	const most = 100
	if len(r.ServiceLevels) == 0 && len(r.Plan.Dropped) == 0 {
		return ""
	}
	if r.Tenants == nil {
		return section(r.serviceLevels(), most, ", which -json lists")
	}
	rows := [][]string{{"tenant", "served", "of the jobs", "of the hours", "asked"}}
	for _, s := range r.tenantShares() {
		asked := "-"
		if s.Asked > 0 {
			asked = phrase.Percent(s.Asked)
		}
		served := fmt.Sprintf("%d of %d", s.Served, s.Jobs)
		rows = append(rows, []string{s.Name, served, phrase.Percent(s.OfJobs), phrase.Percent(s.OfHours), asked})
	}
	return section(rows, most, ", which -json lists")
}

// withTenants adds the columns of the tenants' shares to the rows of the purchases, and a row for each tenant.
func (r result) withTenants(rows [][]string) [][]string {
	width := len(rows[0])
	widen(rows, "tenant", "share_of_jobs", "share_of_hours", "asked")
	for _, s := range r.tenantShares() {
		share := []string{inert(s.Name), decimal(s.OfJobs), decimal(s.OfHours), decimal(s.Asked)}
		rows = append(rows, append(make([]string, width), share...))
	}
	return rows
}

// serviceLevels returns the share that each service level asks for and gets, as rows under a header.
func (r result) serviceLevels() [][]string {
	rows := [][]string{{"service level", "asked", "served"}}
	for i, level := range r.ServiceLevels {
		served := r.usage.ServiceLevels[i]
		rows = append(rows, []string{r.LevelName(i), phrase.Percent(level.Share), phrase.Percent(served)})
	}
	return rows
}
