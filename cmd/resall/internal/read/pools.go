package read

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/read/table"
)

// Pools holds the pools that a price list names, and the choices among them that rows make. A choice is the pools that
// a row of demand accepts, or that an offer is in. Choice 0 names none; demand that makes it accepts any resource.
type Pools struct {
	Names   []string // the names as the price list first writes them, in alphabetical order
	Choices [][]int  // the pools of each choice, as indices into Names

	index  map[string]int // the index of each name, in lower case
	ofCell map[string]int // the choice of each text that has been read, or that text has written
}

// poolNames returns the names in a cell such as "V100|T4".
func poolNames(text string) (names []string) {
	for name := range strings.SplitSeq(text, "|") {
		name = strings.TrimSpace(name)
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}

// newPools returns the pools of a price list.
func newPools(prices *sheet) *Pools {
	b := &Pools{Choices: [][]int{nil}, index: map[string]int{}, ofCell: map[string]int{"": 0}}
	written := map[string]string{}
	for _, row := range slices.Backward(prices.rows) {
		for _, name := range poolNames(prices.value(row, "pool")) {
			written[strings.ToLower(name)] = name
		}
	}
	for _, key := range slices.Sorted(maps.Keys(written)) {
		b.index[key] = len(b.Names)
		b.Names = append(b.Names, written[key])
	}
	return b
}

// choice returns the choice that a row makes, which is 0 if there are no pools.
func (r *record) choice() int {
	b := r.pools
	if b == nil {
		return 0
	}
	text := r.text("pool")
	if !r.Has("pool") && r.resource == gpu {
		text = strings.Join(r.models(r.row), "|")
		if strings.Contains(text, "|") {
			r.fail("resources", errors.New("the job has GPUs of several models; "+
				"plan for each on its own, as with -columns demand=gpu:a100"))
		}
	}
	if choice, known := b.ofCell[text]; known {
		return choice
	}
	var pools []int
	for _, name := range poolNames(text) {
		pool, known := b.index[strings.ToLower(name)]
		if !known {
			r.fail("pool", fmt.Errorf("no price has the pool %.40q; the price list has %.200s",
				name, cmp.Or(strings.Join(b.Names, ", "), "none")))
			return 0
		}
		pools = append(pools, pool)
	}
	slices.Sort(pools)
	pools = slices.Compact(pools)
	key := b.text(pools)
	if _, known := b.ofCell[key]; !known {
		b.ofCell[key] = len(b.Choices)
		b.Choices = append(b.Choices, pools)
	}
	b.ofCell[text] = b.ofCell[key]
	return b.ofCell[text]
}

// compare orders two choices by their pools, so that a problem does not depend on the order of the rows.
func (b *Pools) compare(x, y int) int {
	if x == y {
		return 0
	}
	return slices.Compare(b.Choices[x], b.Choices[y])
}

// text writes some pools as a cell would.
func (b *Pools) text(pools []int) string {
	var names []string
	for _, pool := range pools {
		names = append(names, b.Names[pool])
	}
	return strings.Join(names, "|")
}

// namesPools reports whether a file of jobs or demand says which pools it accepts, in a column or as GPU models.
func (s *sheet) namesPools() bool {
	hasModel := func(r table.Row) bool { return s.models(r) != nil }
	return s.Has("pool") || s.resource == gpu && slices.ContainsFunc(s.rows, hasModel)
}
