package pose

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read"
)

// Others stands for each tenant that a question does not name.
const Others = "*"

// A Tenant is the jobs that have one name in that column, in any letter case.
type Tenant struct {
	Name  string
	Jobs  []int
	Asked float64 // the share of them that must be served
}

// tenantsOf returns the tenants of some jobs by [NameKey], or nil if no job names one.
func tenantsOf(details []read.JobDetails) map[string]*Tenant {
	if !slices.ContainsFunc(details, func(d read.JobDetails) bool { return d.Tenant != "" }) {
		return nil
	}
	tenants := map[string]*Tenant{}
	for j, d := range details {
		key, name := NameKey(d.Tenant), cmp.Or(d.Tenant, "(none)")
		if tenants[key] == nil {
			tenants[key] = &Tenant{Name: name}
		}
		tenants[key].Name = min(tenants[key].Name, name) // whatever the order of the rows
		tenants[key].Jobs = append(tenants[key].Jobs, j)
	}
	return tenants
}

// addServiceLevels gives a model of jobs its tenants, and the service levels that its question asks for.
func (m *Model) addServiceLevels(d *read.Demand) error {
	q, tenants := m.Question, tenantsOf(d.Details)
	keys := slices.Sorted(maps.Keys(tenants))
	if len(q.Tenants) > 0 && tenants == nil {
		return d.Faultf("-serve names tenants, but no job has one; name their column with -columns tenant=HEADER")
	}
	for _, name := range slices.Sorted(maps.Keys(q.Tenants)) {
		if name != Others && tenants[name] == nil {
			for i, key := range keys {
				keys[i] = tenants[key].Name
			}
			return d.Faultf("no job has the tenant %.40q of -serve; the tenants are %.300s",
				name, strings.Join(keys, ", "))
		}
	}
	others, hasOthers := q.Tenants[Others]
	inFull := len(q.Tenants) > 0 && !hasOthers && q.Goal == ServeTenants
	if inFull {
		others = 1
	}
	if inFull && len(q.Tenants) < len(tenants) {
		d.Warnf("-serve leaves out %s, whose jobs are all served; add a share for them, as in '*=95%%'",
			phrase.Counted(len(tenants)-len(q.Tenants), "tenant"))
	}
	for _, key := range keys {
		t := tenants[key]
		if share, named := q.Tenants[key]; named {
			t.Asked = share
		} else {
			t.Asked = others
		}
		m.Tenants = append(m.Tenants, *t)
		m.addServiceLevel(t.Name, t.Jobs, t.Asked)
	}
	if q.ByHours && q.Goal == ServeShare {
		all := make([]int, len(m.Jobs))
		for j := range all {
			all[j] = j
		}
		m.addServiceLevel("all jobs", all, q.Share)
	}
	return nil
}

func (m *Model) addServiceLevel(name string, jobs []int, share float64) {
	if share == 0 {
		return
	}
	level := resall.ServiceLevel{ID: name, Jobs: jobs, Share: share}
	for i := 0; m.Question.ByHours && i < len(jobs); i++ {
		level.Weights = append(level.Weights, m.Work(jobs[i]))
	}
	m.Kind = resall.Partial
	m.ServiceLevels = append(m.ServiceLevels, level)
}

// Work returns the demand of a job times its length, in the library's units.
func (m *Model) Work(job int) float64 {
	j := m.Jobs[job]
	return float64(max(j.Demand, 1)) * float64(j.End-j.Start)
}

// LevelName returns what the user calls a service level.
func (m *Model) LevelName(level int) string {
	return cmp.Or(m.ServiceLevels[level].ID, fmt.Sprint("level ", level))
}
