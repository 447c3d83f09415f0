package pose

import (
	"fmt"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read"
)

// addPools gives a model its pools, with their demand but without their resources yet. The choices are those of its
// jobs or levels.
func (m *Model) addPools(pools *read.Pools, choices []int) {
	for _, name := range pools.Names {
		m.Pools = append(m.Pools, resall.Pool{ID: name})
	}
	for i, choice := range choices {
		for _, at := range pools.Choices[choice] {
			switch pool := &m.Pools[at]; m.Kind {
			case resall.Metered:
				pool.Metered = append(pool.Metered, i)
			case resall.Curve:
				pool.Levels = append(pool.Levels, i)
			default:
				pool.Jobs = append(pool.Jobs, i)
			}
		}
	}
}

// joinPools puts the resources from the index first on into some pools.
func (m *Model) joinPools(pools []int, first int) {
	for _, pool := range pools {
		for i := first; i < len(m.Resources); i++ {
			m.Pools[pool].Resources = append(m.Pools[pool].Resources, i)
		}
	}
}

// describePools says how many of the jobs or levels accept each pool.
func (m *Model) describePools(choices []int) string {
	const most = 20
	var parts []string
	for _, pool := range m.Pools[:min(most, len(m.Pools))] {
		accepting := len(pool.Jobs) + len(pool.Levels) + len(pool.Metered)
		parts = append(parts, fmt.Sprintf("%s by %s", pool.ID, phrase.Grouped(accepting)))
	}
	if more := len(m.Pools) - most; more > 0 {
		parts = append(parts, phrase.Grouped(more)+" more pools")
	}
	open := 0
	for _, choice := range choices {
		if choice == 0 {
			open++
		}
	}
	parts = append(parts, "any by "+phrase.Grouped(open))
	return fmt.Sprintf("of %s, accepted: %s", m.DemandSize(), strings.Join(parts, ", "))
}
