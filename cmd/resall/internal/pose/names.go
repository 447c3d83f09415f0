package pose

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/phrase"
	"golang.org/x/text/unicode/norm"
)

// ResourceName returns what the user calls a resource.
func (m *Model) ResourceName(resource int) string {
	return cmp.Or(m.Resources[resource].ID, fmt.Sprint("resource ", resource))
}

// NameKey returns what the ways to type one name have in common, whatever their letter case and Unicode form.
func NameKey(name string) string { return strings.ToLower(norm.NFKC.String(strings.TrimSpace(name))) }

// JobName returns what the user calls a job.
func (m *Model) JobName(job int) string { return cmp.Or(m.Jobs[job].ID, fmt.Sprint("job ", job)) }

// CompareInFile orders two jobs as [Model.InFileOrder] does.
func (m *Model) CompareInFile(a, b int) int {
	if m.details == nil {
		return cmp.Compare(a, b)
	}
	return cmp.Compare(m.details[a].Place, m.details[b].Place)
}

// PoolName returns what the user calls a pool.
func (m *Model) PoolName(pool int) string {
	return cmp.Or(m.Pools[pool].ID, fmt.Sprint("pool ", pool))
}

// Stretch returns an interval of a result, which with a period lies within it, in the times of the demand.
func (m *Model) Stretch(start, end int64) (int64, int64) {
	return m.Axis.Unfolded(start), m.Axis.Unfolded(start) + end - start
}

// Amount writes a demand or a capacity in the user's unit.
func (m *Model) Amount(n int64) string {
	if m.Unit == 1 {
		return strconv.FormatInt(n, 10)
	}
	return strconv.FormatFloat(float64(n)*m.Unit, 'g', 12, 64)
}

// InFileOrder returns jobs by their places among those of the file.
func (m *Model) InFileOrder(jobs []int) []int {
	if m.details == nil {
		return jobs
	}
	places := make([]int, len(jobs))
	for i, j := range jobs {
		places[i] = m.details[j].Place
	}
	slices.Sort(places)
	return places
}

// DemandSize says how many jobs or levels there are.
func (m *Model) DemandSize() string {
	if len(m.Jobs) > 0 {
		return phrase.Counted(len(m.Jobs), "job")
	}
	return phrase.Counted(len(m.Levels)+len(m.Metered), "level") + " of demand"
}
